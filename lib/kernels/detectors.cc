// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/detectors.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/detectors.cc"
#include <hwy/foreach_target.h>

#include "kernels/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::linklab::kernels::HWY_NAMESPACE {

/*
 * Least squares on [H; sigma I] x = [y; 0] by modified Gram-Schmidt. Inverting H^H H
 * would square the condition number, and floats would then put a floor under the BER.
 * The lower block, kept without its sigma, ends as the inverse U of the unit triangular
 * factor: with orthogonal columns q_j of energy e_j, x = U c for c_j = q_j^H y / e_j, and
 * (H^H H + sigma^2 I)^-1 = U diag(1 / e_j) U^H gives the bias.
 */
void solve_linear(const_planes h,
                  size_t tx,
                  size_t rx,
                  const_planes y,
                  float noise_variance,
                  size_t n,
                  planes out)
{
    const fvec sigma2 = splat(noise_variance * tx), to_unit = splat(std::sqrt(float(tx)));
    for (size_t i = 0; i < n; i += lanes) {
        // Column tx is the right-hand side.
        cvec upper[max_antennas + 1][max_antennas], lower[max_antennas + 1][max_antennas];
        fvec bias[max_antennas], channel_power = hn::Zero(df);
        for (size_t t = 0; t <= tx; t++) {
            for (size_t r = 0; r < rx; r++) {
                upper[t][r] = load_mixed((t < tx ? h[r * tx + t] : y[r]) + i, n - i);
                if (t < tx)
                    channel_power += norm(upper[t][r]);
            }
            for (size_t k = 0; k < tx; k++)
                lower[t][k] = splat(cf32(k == t));
        }
        // What is left of a dependent column is rounding error; leave it out.
        const fvec floor = hn::MulAdd(channel_power, splat(1e-13f), splat(1e-30f));

        for (size_t j = 0; j < tx; j++) {
            fvec lower_energy = hn::Zero(df);
            for (size_t k = 0; k < j; k++)
                lower_energy += norm(lower[j][k]);
            fvec signal_energy = lower_energy * sigma2;
            for (size_t r = 0; r < rx; r++)
                signal_energy += norm(upper[j][r]);
            const fvec inverse_energy = inverse(signal_energy + sigma2, floor);

            // 1 - sigma^2 / e_j, without the subtraction that a weak stream would not
            // survive.
            bias[j] = signal_energy * inverse_energy;
            for (size_t k = 0; k < j; k++)
                bias[k] =
                    hn::NegMulAdd(norm(lower[j][k]), sigma2 * inverse_energy, bias[k]);

            for (size_t t = j + 1; t <= tx; t++) {
                cvec overlap = czero();
                for (size_t k = 0; k < j; k++)
                    overlap = conj_mul_add(lower[j][k], lower[t][k], overlap);
                overlap = scale(overlap, sigma2);
                for (size_t r = 0; r < rx; r++)
                    overlap = conj_mul_add(upper[j][r], upper[t][r], overlap);
                overlap = scale(overlap, inverse_energy);
                for (size_t r = 0; r < rx; r++)
                    upper[t][r] = mul_sub(overlap, upper[j][r], upper[t][r]);
                for (size_t k = 0; k <= j; k++)
                    lower[t][k] = mul_sub(overlap, lower[j][k], lower[t][k]);
            }
        }
        // The right-hand side's lower block is now -x.
        for (size_t t = 0; t < tx; t++) {
            const fvec factor = to_unit * inverse(bias[t]);
            store_mixed(scale(lower[tx][t], hn::Neg(factor)), out[t] + i, n - i);
        }
    }
}

/*
 * The commonest case in closed form, which does not square the condition number either.
 * With D = det H, stream t is (conj(D) adj(H) y + sigma^2 H^H y)_t, over its gain
 * |D|^2 + sigma^2 |h_t|^2.
 */
void solve_two_by_two(
    const_planes h, const_planes y, float noise_variance, size_t n, planes out)
{
    for_each_vector(n, [=](size_t i, auto left) HWY_ATTR {
        const cvec a = load_mixed(h[0] + i, left), b = load_mixed(h[1] + i, left);
        const cvec c = load_mixed(h[2] + i, left), d = load_mixed(h[3] + i, left);
        const cvec y0 = load_mixed(y[0] + i, left), y1 = load_mixed(y[1] + i, left);
        const fvec energy[] = { norm(a) + norm(c), norm(b) + norm(d) };
        const cvec determinant = mul_sub(b, c, mul(a, d));
        // The least sigma outweighs the rounding errors of a singular channel.
        const fvec sigma2 =
            hn::MulAdd(energy[0] + energy[1], splat(1e-13f), splat(2 * noise_variance));
        const cvec nulled[] = { mul_sub(b, y1, mul(d, y0)), mul_sub(c, y0, mul(a, y1)) };
        const cvec matched[] = { conj_mul_add(c, y1, mul(conj(a), y0)),
                                 conj_mul_add(d, y1, mul(conj(b), y0)) };
        for (size_t t = 0; t < 2; t++) {
            const cvec sum =
                conj_mul_add(determinant, nulled[t], scale(matched[t], sigma2));
            const fvec gain = hn::MulAdd(sigma2, energy[t], norm(determinant));
            const fvec factor = inverse(gain, splat(1e-37f)) * splat(float(M_SQRT2));
            store_mixed(scale(sum, factor), out[t] + i, left);
        }
    });
}

void detect_linear(const_planes h,
                   size_t tx,
                   size_t rx,
                   const_planes y,
                   float noise_variance,
                   size_t n,
                   planes out)
{
    if (tx == 2 && rx == 2)
        solve_two_by_two(h, y, noise_variance, n, out);
    else
        solve_linear(h, tx, rx, y, noise_variance, n, out);
}

//! Walks the tree of candidates, one transmit antenna per level.
struct ml_search {
    size_t tx, rx, count;
    const cf32* points;
    cvec columns[max_antennas][max_antennas];
    fvec last_column_energy;
    fvec best_distance, best_index;

    void descend(size_t level, const cvec* residual, size_t index)
    {
        if (level + 1 == tx)
            return try_last_antenna(residual, index);
        for (size_t p = 0; p < count; p++) {
            cvec next[max_antennas];
            for (size_t r = 0; r < rx; r++)
                next[r] = mul_sub(columns[level][r], splat(points[p]), residual[r]);
            descend(level + 1, next, index * count + p);
        }
    }

    // |r - h p|^2 = |r - h z|^2 + |h|^2 |z - p|^2, where z is the projection of r on h.
    void try_last_antenna(const cvec* residual, size_t index)
    {
        const cvec* column = columns[tx - 1];
        cvec projection = czero();
        for (size_t r = 0; r < rx; r++)
            projection = conj_mul_add(column[r], residual[r], projection);
        projection = scale(projection, inverse(last_column_energy));
        fvec rest = hn::Zero(df);
        for (size_t r = 0; r < rx; r++)
            rest += norm(mul_sub(column[r], projection, residual[r]));
        if (hn::AllFalse(df, rest < best_distance))
            return;
        for (size_t p = 0; p < count; p++) {
            const fvec distance = hn::MulAdd(
                norm(sub(projection, splat(points[p]))), last_column_energy, rest);
            const fmask nearer = distance < best_distance;
            best_index =
                hn::IfThenElse(nearer, splat(float(index * count + p)), best_index);
            best_distance = hn::IfThenElse(nearer, distance, best_distance);
        }
    }
};

void detect_ml(const_planes h,
               size_t tx,
               size_t rx,
               const_planes y,
               const cf32* points,
               size_t count,
               size_t n,
               planes out)
{
    ml_search search{ tx, rx, count, points, {}, {}, {}, {} };
    const fvec share = splat(1 / std::sqrt(float(tx)));
    for (size_t i = 0; i < n; i += lanes) {
        cvec received[max_antennas];
        search.last_column_energy = hn::Zero(df);
        for (size_t r = 0; r < rx; r++) {
            received[r] = load(y[r] + i, n - i);
            for (size_t t = 0; t < tx; t++)
                search.columns[t][r] = scale(load(h[r * tx + t] + i, n - i), share);
            search.last_column_energy += norm(search.columns[tx - 1][r]);
        }
        search.best_distance = splat(HUGE_VALF);
        search.best_index = hn::Zero(df);
        search.descend(0, received, 0);

        uint32_t winners[lanes];
        hn::StoreU(hn::BitCast(du, hn::ConvertTo(di, search.best_index)), du, winners);
        for (size_t lane = 0; lane < std::min(lanes, n - i); lane++)
            for (size_t t = tx; t-- > 0; winners[lane] /= count)
                out[t][i + lane] = points[winners[lane] % count];
    }
}

} // namespace gr::linklab::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::linklab::kernels {

HWY_EXPORT(detect_linear);
HWY_EXPORT(detect_ml);

void detect_linear(const_planes h,
                   size_t tx,
                   size_t rx,
                   const_planes y,
                   float noise_variance,
                   size_t n,
                   planes out)
{
    HWY_DYNAMIC_DISPATCH(detect_linear)(h, tx, rx, y, noise_variance, n, out);
}

void detect_ml(const_planes h,
               size_t tx,
               size_t rx,
               const_planes y,
               const cf32* points,
               size_t count,
               size_t n,
               planes out)
{
    HWY_DYNAMIC_DISPATCH(detect_ml)(h, tx, rx, y, points, count, n, out);
}

} // namespace gr::linklab::kernels
#endif
