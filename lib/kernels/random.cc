// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/random.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/random.cc"
#include <hwy/foreach_target.h>

#include "kernels/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::linklab::kernels::HWY_NAMESPACE {

constexpr size_t bank_size = generator_bank::size;

//! The generators of a bank that fit one vector, held in registers.
class generators
{
public:
    generators(generator_bank& bank, size_t first) : d_bank(bank), d_first(first)
    {
        for (size_t word = 0; word < 4; word++)
            d_state[word] = hn::LoadU(du, bank.state[word] + first);
    }

    HWY_INLINE void save()
    {
        for (size_t word = 0; word < 4; word++)
            hn::StoreU(d_state[word], du, d_bank.state[word] + d_first);
    }

    HWY_INLINE uvec next()
    {
        auto& s = d_state;
        const uvec result = hn::RotateRight<32 - 7>(s[0] + s[3]) + s[0];
        const uvec shifted = hn::ShiftLeft<9>(s[1]);
        s[2] ^= s[0];
        s[3] ^= s[1];
        s[1] ^= s[2];
        s[0] ^= s[3];
        s[2] ^= shifted;
        s[3] = hn::RotateRight<32 - 11>(s[3]);
        return result;
    }

private:
    generator_bank& d_bank;
    size_t d_first;
    uvec d_state[4];
};

void draw_bytes(generator_bank& bank, uint8_t mask, size_t n, uint8_t* out)
{
    const uvec word_mask = hn::Set(du, mask * 0x01010101u);
    for (size_t first = 0; first < bank_size; first += lanes) {
        generators random(bank, first);
        for (size_t word = first; word < n / 4; word += bank_size) {
            const uvec words = random.next() & word_mask; // `out` may have any alignment
            std::memcpy(out + 4 * word, &words, sizeof words);
        }
        random.save();
    }
}

// Chebyshev interpolants, lowest power first. Each is within 7e-8 of its function.
// -2 ln(1 + f) / f for sqrt(1/2) <= 1 + f < sqrt(2)
constexpr float log_terms[] = { -1.99999995f,  0.999999928f,  -0.666683866f,
                                0.500027044f,  -0.399118667f, 0.331559858f,
                                -0.299548026f, 0.285385164f,  -0.170666262f };
// sin(pi x / 2) / x and cos(pi x / 2) in powers of x^2, for |x| <= 1
constexpr float sine_terms[] = {
    1.57079632f, -0.64596376f, 0.0796899183f, -0.00467414384f, 0.000151671704f
};
constexpr float cosine_terms[] = {
    0.999999953f, -1.2336982f, 0.253650674f, -0.0208105152f, 0.000858134467f
};

//! Horner's rule on every `stride`-th term from `first`.
template <size_t first = 0, size_t stride = 1, size_t count>
HWY_INLINE fvec polynomial(const float (&terms)[count], fvec x)
{
    if constexpr (first + stride >= count)
        return splat(terms[first]);
    else
        return hn::MulAdd(
            polynomial<first + stride, stride>(terms, x), x, splat(terms[first]));
}

HWY_INLINE fvec to_float(uvec bits) { return hn::ConvertTo(df, hn::BitCast(di, bits)); }

//! -2 ln(u) for u = scaled / 2^39 in (0, 1]
HWY_INLINE fvec minus_two_log(fvec scaled)
{
    const auto root_half = hn::Set(di, 0x3f3504f3);
    const auto bits = hn::BitCast(di, scaled) - root_half;
    const fvec exponent = hn::ConvertTo(df, hn::ShiftRight<23>(bits) - hn::Set(di, 39));
    const fvec f =
        hn::BitCast(df, (bits & hn::Set(di, 0x7fffff)) + root_half) - splat(1.0f);
    const fvec even = polynomial<0, 2>(log_terms, f * f);
    const fvec odd = polynomial<1, 2>(log_terms, f * f);
    return hn::MulAdd(hn::MulAdd(odd, f, even), f, exponent * splat(float(-2 * M_LN2)));
}

/*
 * Of 64 random bits, 39 make the radius, 24 an angle on the right half of the circle, and
 * one mirrors it. The two values are independent, so they need not be stored side by
 * side. The stages run as separate short loops, which the processor can overlap better
 * than one long chain of dependent operations.
 */
void draw_normals(
    generator_bank& bank, const float* in, float sigma, size_t steps, float* out)
{
    constexpr size_t batch_steps = 32, step_vectors = bank_size / lanes;
    fvec radius[batch_steps * step_vectors];
    uvec angle[batch_steps * step_vectors];
    const auto draw = [&](generators& random, size_t i) HWY_ATTR {
        const uvec a = random.next(), b = random.next();
        const fvec low_bits = to_float(b & hn::Set(du, 0xff)) + splat(0.5f);
        radius[i] = hn::MulAdd(to_float(hn::ShiftRight<1>(a)), splat(256.0f), low_bits);
        angle[i] = hn::OrAnd(hn::AndNot(hn::Set(du, 0xff), b), a, hn::Set(du, 1));
    };
    for (size_t done = 0; done < steps; done += batch_steps) {
        const size_t count = std::min(batch_steps, steps - done) * step_vectors;
        // Two vectors of generators at a time, as each waits for its own last state.
        for (size_t part = 0; part < step_vectors; part += 2) {
            generators even(bank, part * lanes),
                odd(bank, (part + 1) * lanes % bank_size);
            for (size_t i = part; i < count; i += step_vectors) {
                draw(even, i);
                if (step_vectors > 1)
                    draw(odd, i + 1);
            }
            odd.save();
            even.save();
        }
        for (size_t i = 0; i < count; i++)
            radius[i] = minus_two_log(radius[i]);
        for (size_t i = 0; i < count; i++) {
            const fvec length = hn::Sqrt(radius[i]);
            const fvec x = to_float(angle[i] | hn::Set(du, 0x81)) * splat(0x1p-31f);
            const fvec mirror = hn::BitCast(df, hn::ShiftLeft<31>(angle[i]));
            const fvec cosine = polynomial(cosine_terms, x * x) * hn::Xor(length, mirror);
            const fvec sine = polynomial(sine_terms, x * x) * (x * length);
            size_t at =
                (done + i / step_vectors) * 2 * bank_size + i % step_vectors * lanes;
            for (const fvec normal : { cosine, sine }) {
                const fvec signal = in ? hn::LoadU(df, in + at) : hn::Zero(df);
                hn::StoreU(hn::MulAdd(normal, splat(sigma), signal), df, out + at);
                at += bank_size;
            }
        }
    }
}

void add_scaled(const float* in, const float* normals, float sigma, size_t n, float* out)
{
    for (size_t i = 0; i < n; i += lanes) {
        const fvec signal = in ? load(df, in + i, n - i) : hn::Zero(df);
        store(df,
              hn::MulAdd(load(df, normals + i, n - i), splat(sigma), signal),
              out + i,
              n - i);
    }
}

} // namespace gr::linklab::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::linklab::kernels {

HWY_EXPORT(draw_bytes);
HWY_EXPORT(draw_normals);
HWY_EXPORT(add_scaled);

uint64_t split_mix(uint64_t& state)
{
    uint64_t word = state += 0x9e3779b97f4a7c15;
    word = (word ^ (word >> 30)) * 0xbf58476d1ce4e5b9;
    word = (word ^ (word >> 27)) * 0x94d049bb133111eb;
    return word ^ (word >> 31);
}

generator_bank::generator_bank(uint64_t key)
{
    for (auto& words : state)
        for (auto& word : words)
            word = static_cast<uint32_t>(split_mix(key) >> 32);
}

void byte_stream::fill(size_t n, uint8_t* out)
{
    for (size_t done = 0; done < n;) {
        if (const size_t whole = (n - done) / batch * batch; whole && d_used == batch) {
            HWY_DYNAMIC_DISPATCH(draw_bytes)(d_bank, d_mask, whole, out + done);
            done += whole;
            continue;
        }
        if (d_used == batch) {
            HWY_DYNAMIC_DISPATCH(draw_bytes)(d_bank, d_mask, batch, d_batch);
            d_used = 0;
        }
        const size_t count = std::min(n - done, batch - d_used);
        std::memcpy(out + done, d_batch + d_used, count);
        d_used += count;
        done += count;
    }
}

void normal_stream::add(const float* in, float sigma, size_t n, float* out)
{
    for (size_t done = 0; done < n;) {
        const float* signal = in ? in + done : nullptr;
        if (d_spare_count > 0) {
            const size_t count = std::min(n - done, d_spare_count);
            const float* spare = d_spare + step - d_spare_count;
            HWY_DYNAMIC_DISPATCH(add_scaled)(signal, spare, sigma, count, out + done);
            d_spare_count -= count;
            done += count;
        } else if (const size_t steps = (n - done) / step) {
            HWY_DYNAMIC_DISPATCH(draw_normals)(d_bank, signal, sigma, steps, out + done);
            done += steps * step;
        } else {
            HWY_DYNAMIC_DISPATCH(draw_normals)(d_bank, nullptr, 1, 1, d_spare);
            d_spare_count = step;
        }
    }
}

void normal_stream::add(const cf32* in, float rms, size_t n, cf32* out)
{
    add(reinterpret_cast<const float*>(in),
        rms * float(M_SQRT1_2),
        2 * n,
        reinterpret_cast<float*>(out));
}

} // namespace gr::linklab::kernels
#endif
