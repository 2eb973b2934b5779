// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/diversity.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/diversity.cc"
#include <hwy/foreach_target.h>

#include "kernels/soft-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::linklab::kernels::HWY_NAMESPACE {

void apply_channel(
    const_planes h, size_t tx, size_t rx, const_planes x, size_t n, planes y)
{
    // Two transmit antennas at a time, so that the pointers stay in registers.
    for (size_t r = 0; r < rx; r++) {
        for (size_t t = 0; t < tx; t += 2) {
            const size_t next = std::min(t + 1, tx - 1);
            const cf32 *h0 = h[r * tx + t], *h1 = h[r * tx + next];
            const cf32 *x0 = x[t], *x1 = x[next];
            cf32* out = y[r];
            for_each_vector(n, [=](size_t i, auto left) HWY_ATTR {
                cvec sum = t > 0 ? load_mixed(out + i, left) : czero();
                sum = mul_add(load_mixed(h0 + i, left), load_mixed(x0 + i, left), sum);
                if (next > t)
                    sum =
                        mul_add(load_mixed(h1 + i, left), load_mixed(x1 + i, left), sum);
                store_mixed(sum, out + i, left);
            });
        }
    }
}

//! The commonest combiner, without the choices of the general one.
void combine_maximal_ratio(
    const_planes h, size_t rx, const_planes y, size_t n, cf32* out, float* power)
{
    for_each_vector(n, [=](size_t i, auto left) HWY_ATTR {
        cvec sum = czero();
        fvec gain = hn::Zero(df);
        for (size_t r = 0; r < rx; r++) {
            const cvec fade = load_mixed(h[r] + i, left);
            sum = conj_mul_add(fade, load_mixed(y[r] + i, left), sum);
            gain += norm(fade);
        }
        store_mixed(scale(sum, inverse(gain)), out + i, left);
        if (power)
            store(df, unmix(gain), power + i, left);
    });
}

void combine(combining method,
             const_planes h,
             size_t rx,
             const_planes y,
             size_t n,
             cf32* out,
             float* power)
{
    if (method == combining::maximal_ratio)
        return combine_maximal_ratio(h, rx, y, n, out, power);
    const bool cophase =
        method == combining::equal_gain || method == combining::phase_only;
    for (size_t i = 0; i < n; i += lanes) {
        cvec sum = czero();
        fvec gain = hn::Zero(df); // what multiplies the symbol in `sum`
        for (size_t r = 0; r < rx; r++) {
            const cvec fade = load(h[r] + i, n - i), sample = load(y[r] + i, n - i);
            const fvec fade_power = norm(fade);
            if (cophase) {
                const fvec amplitude = hn::Sqrt(fade_power);
                sum = conj_mul_add(scale(fade, inverse(amplitude)), sample, sum);
                gain += amplitude;
            } else {
                const fmask stronger = fade_power > gain;
                sum = select(stronger, conj_mul_add(fade, sample, czero()), sum);
                gain = hn::IfThenElse(stronger, fade_power, gain);
            }
        }
        store(method == combining::phase_only ? sum : scale(sum, inverse(gain)),
              out + i,
              n - i);
        if (power)
            store(df, cophase ? gain * gain / splat(float(rx)) : gain, power + i, n - i);
    }
}

void encode_alamouti(const cf32* symbols, size_t pairs, planes out)
{
    constexpr float half = M_SQRT1_2;
    size_t i = 0;
#if HWY_TARGET != HWY_SCALAR
    // Each 128 bits hold a pair: (s0, s1) becomes (s0, -conj s1) and (s1, conj s0).
    alignas(16) static constexpr float signs[] = { half, half, -half, half,
                                                   half, half, half,  -half };
    const fvec first = hn::LoadDup128(df, signs), second = hn::LoadDup128(df, signs + 4);
    for (; i + lanes / 2 <= 2 * pairs; i += lanes / 2) {
        const fvec pair = hn::LoadU(df, reinterpret_cast<const float*>(symbols + i));
        hn::StoreU(pair * first, df, reinterpret_cast<float*>(out[0] + i));
        hn::StoreU(
            hn::Shuffle1032(pair) * second, df, reinterpret_cast<float*>(out[1] + i));
    }
#endif
    for (; i < 2 * pairs; i += 2) {
        const cf32 s0 = symbols[i] * half, s1 = symbols[i + 1] * half;
        out[0][i] = s0, out[0][i + 1] = -std::conj(s1);
        out[1][i] = s1, out[1][i + 1] = std::conj(s0);
    }
}

void decode_alamouti(const_planes h,
                     size_t rx,
                     const_planes first_use,
                     const_planes second_use,
                     size_t n,
                     planes out,
                     float* reliability)
{
    for_each_vector(n, [=](size_t i, auto left) HWY_ATTR {
        cvec s0 = czero(), s1 = czero();
        fvec gain = hn::Zero(df);
        for (size_t r = 0; r < rx; r++) {
            const cvec h0 = load_mixed(h[2 * r] + i, left);
            const cvec h1 = load_mixed(h[2 * r + 1] + i, left);
            const cvec y0 = load_mixed(first_use[r] + i, left);
            const cvec y1 = conj(load_mixed(second_use[r] + i, left));
            s0 = mul_add(h1, y1, conj_mul_add(h0, y0, s0));
            s1 = mul_sub(h0, y1, conj_mul_add(h1, y0, s1));
            gain += norm(h0) + norm(h1);
        }
        const fvec to_unit = inverse(gain) * splat(float(M_SQRT2));
        store_mixed(scale(s0, to_unit), out[0] + i, left);
        store_mixed(scale(s1, to_unit), out[1] + i, left);
        if (reliability) {
            const fvec each = unmix(gain * splat(0.5f)), pair[] = { each, each };
            store_interleaved(pair, 2, reliability + 2 * i, left);
        }
    });
}

void decode_moving_alamouti(const_planes h,
                            size_t rx,
                            const_planes first_use,
                            const_planes second_use,
                            size_t n,
                            planes out,
                            float* reliability)
{
    const const_planes later = h + 2 * rx;
    for (size_t i = 0; i < n; i += lanes) {
        cvec matched[] = { czero(), czero() }, overlap = czero();
        fvec energy[] = { hn::Zero(df), hn::Zero(df) };
        const auto hear = [&](const cvec& a, const cvec& b, const cvec& y) HWY_ATTR {
            matched[0] = conj_mul_add(a, y, matched[0]);
            matched[1] = conj_mul_add(b, y, matched[1]);
            overlap = conj_mul_add(a, b, overlap);
            energy[0] += norm(a);
            energy[1] += norm(b);
        };
        for (size_t r = 0; r < rx; r++) {
            hear(load(h[2 * r] + i, n - i),
                 load(h[2 * r + 1] + i, n - i),
                 load(first_use[r] + i, n - i));
            hear(conj(load(later[2 * r + 1] + i, n - i)),
                 sub(czero(), conj(load(later[2 * r] + i, n - i))),
                 conj(load(second_use[r] + i, n - i)));
        }
        fvec gains[2];
        for (size_t t = 0; t < 2; t++) {
            const cvec leak = scale(t ? conj(overlap) : overlap, inverse(energy[1 - t]));
            const fvec gain = hn::Max(hn::NegMulAdd(norm(leak), energy[1 - t], energy[t]),
                                      hn::Zero(df));
            store(scale(mul_sub(leak, matched[1 - t], matched[t]),
                        inverse(gain) * splat(float(M_SQRT2))),
                  out[t] + i,
                  n - i);
            gains[t] = gain * splat(0.5f);
        }
        if (reliability)
            store_interleaved(gains, 2, reliability + 2 * i, n - i);
    }
}

} // namespace gr::linklab::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::linklab::kernels {

HWY_EXPORT(apply_channel);
HWY_EXPORT(combine);
HWY_EXPORT(encode_alamouti);
HWY_EXPORT(decode_alamouti);
HWY_EXPORT(decode_moving_alamouti);

void apply_channel(
    const_planes h, size_t tx, size_t rx, const_planes x, size_t n, planes y)
{
    HWY_DYNAMIC_DISPATCH(apply_channel)(h, tx, rx, x, n, y);
}

void combine(combining method,
             const_planes h,
             size_t rx,
             const_planes y,
             size_t n,
             cf32* out,
             float* power)
{
    HWY_DYNAMIC_DISPATCH(combine)(method, h, rx, y, n, out, power);
}

void encode_alamouti(const cf32* symbols, size_t pairs, planes out)
{
    HWY_DYNAMIC_DISPATCH(encode_alamouti)(symbols, pairs, out);
}

void decode_alamouti(const_planes h,
                     size_t rx,
                     const_planes first_use,
                     const_planes second_use,
                     size_t n,
                     planes out,
                     float* reliability,
                     bool moving)
{
    (moving ? HWY_DYNAMIC_DISPATCH(decode_moving_alamouti)
            : HWY_DYNAMIC_DISPATCH(decode_alamouti))(
        h, rx, first_use, second_use, n, out, reliability);
}

} // namespace gr::linklab::kernels
#endif
