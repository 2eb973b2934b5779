// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/eigenmodes.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/eigenmodes.cc"
#include <hwy/foreach_target.h>

#include "kernels/soft-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::linklab::kernels::HWY_NAMESPACE {

/*
 * One-sided Jacobi SVD, one matrix per lane. Rotations make the columns of H V
 * orthogonal, so that column k is s_k u_k. A lane that has converged is left untouched
 * while others go on: precoder and receiver get the same factors however their buffers
 * are cut.
 */
struct decomposition {
    size_t tx, rx;
    cvec columns[max_antennas][2 * max_antennas]; // H V above V
    fvec power[max_antennas];                     // s_k^2

    decomposition(const mode_plan& plan, const_planes h, size_t i, size_t left)
        : tx(plan.tx), rx(plan.rx)
    {
        fvec total = hn::Zero(df);
        for (size_t t = 0; t < tx; t++) {
            for (size_t r = 0; r < rx; r++)
                columns[t][r] = load(h[r * tx + t] + i, left);
            for (size_t k = 0; k < tx; k++)
                columns[t][rx + k] = splat(cf32(k == t));
            measure(t);
            total += power[t];
        }
        constexpr int max_sweeps = 16;
        bool rotated = true;
        for (int sweep = 0; rotated && sweep < max_sweeps; sweep++) {
            rotated = false;
            for (size_t a = 0; a < tx; a++)
                for (size_t b = a + 1; b < tx; b++)
                    rotated |= orthogonalise(a, b, total * splat(1e-13f));
        }
        for (size_t a = 0; a < tx; a++)
            for (size_t b = a + 1; b < tx; b++)
                order(a, b);
    }

    void measure(size_t t)
    {
        power[t] = hn::Zero(df);
        for (size_t r = 0; r < rx; r++)
            power[t] += norm(columns[t][r]);
    }

    bool orthogonalise(size_t a, size_t b, fvec negligible_power)
    {
        cvec overlap = czero();
        for (size_t r = 0; r < rx; r++)
            overlap = conj_mul_add(columns[a][r], columns[b][r], overlap);
        const fvec overlap_power = norm(overlap);
        const fmask active = hn::And(
            overlap_power > hn::MulAdd(power[a] * power[b], splat(1e-12f), splat(1e-36f)),
            hn::Min(power[a], power[b]) > negligible_power);
        if (hn::AllFalse(df, active))
            return false;

        const fvec half_gap = (power[b] - power[a]) * splat(0.5f);
        const fvec root = hn::Sqrt(hn::MulAdd(half_gap, half_gap, overlap_power));
        const cvec tangent =
            scale(overlap, splat(1.0f) / (half_gap + hn::CopySign(root, half_gap)));
        const fvec cosine = splat(1.0f) / hn::Sqrt(norm(tangent) + splat(1.0f));
        for (size_t k = 0; k < rx + tx; k++) {
            const cvec first = columns[a][k], second = columns[b][k];
            columns[a][k] = select(
                active, scale(mul_sub(conj(tangent), second, first), cosine), first);
            columns[b][k] =
                select(active, scale(mul_add(tangent, first, second), cosine), second);
        }
        measure(a);
        measure(b);
        return true;
    }

    void order(size_t a, size_t b)
    {
        const fmask swap = power[b] > power[a];
        for (size_t k = 0; k < rx + tx; k++) {
            const cvec first = columns[a][k];
            columns[a][k] = select(swap, columns[b][k], first);
            columns[b][k] = select(swap, first, columns[b][k]);
        }
        const fvec first = power[a];
        power[a] = hn::IfThenElse(swap, power[b], first);
        power[b] = hn::IfThenElse(swap, first, power[b]);
    }
};

void precode_modes(
    const mode_plan& plan, const_planes h, const_planes symbols, size_t n, planes x)
{
    const fvec share = splat(1 / std::sqrt(float(plan.modes)));
    for (size_t i = 0; i < n; i += lanes) {
        const decomposition svd(plan, h, i, n - i);
        for (size_t t = 0; t < plan.tx; t++) {
            cvec sum = czero();
            for (size_t mode = 0; mode < plan.modes; mode++)
                sum = mul_add(svd.columns[mode][plan.rx + t],
                              load(symbols[plan.repeat ? 0 : mode] + i, n - i),
                              sum);
            store(scale(sum, share), x[t] + i, n - i);
        }
    }
}

void receive_modes(const mode_plan& plan,
                   const_planes h,
                   const_planes y,
                   size_t n,
                   planes symbols,
                   float* reliability)
{
    const fvec to_unit = splat(std::sqrt(float(plan.modes))),
               share = splat(1.0f / plan.modes);
    for (size_t i = 0; i < n; i += lanes) {
        const decomposition svd(plan, h, i, n - i);
        cvec sum = czero();
        fvec gain_sum = hn::Zero(df), live_modes = hn::Zero(df), powers[max_antennas];
        // A weaker mode is only rounding errors, which may point along a strong one.
        const fvec least_gain =
            hn::MulAdd(hn::Sqrt(svd.power[0]), splat(1e-6f), splat(1e-15f));
        for (size_t mode = 0; mode < plan.modes; mode++) {
            const fvec gain = hn::Sqrt(svd.power[mode]),
                       inverse_gain = inverse(gain, least_gain);
            cvec output = czero();
            for (size_t r = 0; r < plan.rx; r++)
                output =
                    conj_mul_add(svd.columns[mode][r], load(y[r] + i, n - i), output);
            output = scale(output, inverse_gain);
            sum = add(sum, output);
            gain_sum += gain;
            live_modes += gain * inverse_gain;
            powers[mode] = hn::IfThenElseZero(gain > least_gain, svd.power[mode] * share);
            if (!plan.repeat)
                store(scale(output, inverse_gain * to_unit), symbols[mode] + i, n - i);
        }
        if (plan.repeat) {
            store(scale(sum, inverse(gain_sum) * to_unit), symbols[0] + i, n - i);
            powers[0] = gain_sum * gain_sum * inverse(live_modes) * share;
        }
        if (reliability)
            store_interleaved(
                powers, plan.streams(), reliability + i * plan.streams(), n - i);
    }
}

} // namespace gr::linklab::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::linklab::kernels {

HWY_EXPORT(precode_modes);
HWY_EXPORT(receive_modes);

void precode_modes(
    const mode_plan& plan, const_planes h, const_planes symbols, size_t n, planes x)
{
    HWY_DYNAMIC_DISPATCH(precode_modes)(plan, h, symbols, n, x);
}

void receive_modes(const mode_plan& plan,
                   const_planes h,
                   const_planes y,
                   size_t n,
                   planes symbols,
                   float* reliability)
{
    HWY_DYNAMIC_DISPATCH(receive_modes)(plan, h, y, n, symbols, reliability);
}

} // namespace gr::linklab::kernels
#endif
