// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/ml_search.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/full_search.cc"
#include <hwy/foreach_target.h>

#include "kernels/soft-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::linklab::kernels::HWY_NAMESPACE {

//! One channel use in each lane.
struct lane_channel {
    lane_channel(const channel_uses& uses, size_t i) : tx(uses.tx), rx(uses.rx)
    {
        const fvec share = splat(1 / std::sqrt(float(tx)));
        last_column_energy = hn::Zero(df);
        for (size_t r = 0; r < rx; r++) {
            received[r] = load(uses.y[r] + i, uses.n - i);
            for (size_t t = 0; t < tx; t++)
                columns[t][r] = scale(load(uses.h[r * tx + t] + i, uses.n - i), share);
            last_column_energy += norm(columns[tx - 1][r]);
        }
    }

    void subtract(size_t t, cf32 point, const cvec* from, cvec* to) const
    {
        for (size_t r = 0; r < rx; r++)
            to[r] = mul_sub(columns[t][r], splat(point), from[r]);
    }

    cvec match_last_column(const cvec* residual) const
    {
        cvec sum = czero();
        for (size_t r = 0; r < rx; r++)
            sum = conj_mul_add(columns[tx - 1][r], residual[r], sum);
        return sum;
    }

    const size_t tx, rx;
    cvec received[max_antennas], columns[max_antennas][max_antennas];
    fvec last_column_energy;
};

//! Walks the tree of candidates, one transmit antenna per level.
struct hard_search : lane_channel {
    hard_search(const channel_uses& uses, size_t i, const std::vector<cf32>& all_points)
        : lane_channel(uses, i), points(all_points.data()), count(all_points.size())
    {
        best_distance = splat(HUGE_VALF);
        best_index = hn::Zero(df);
        descend(0, received, 0);
    }

    void descend(size_t level, const cvec* residual, size_t index)
    {
        if (level + 1 == tx)
            return try_last_antenna(residual, index);
        for (size_t p = 0; p < count; p++) {
            cvec next[max_antennas];
            subtract(level, points[p], residual, next);
            descend(level + 1, next, index * count + p);
        }
    }

    // |r - h p|^2 = |r - h z|^2 + |h|^2 |z - p|^2, where z is the projection of r on h.
    void try_last_antenna(const cvec* residual, size_t index)
    {
        const cvec* column = columns[tx - 1];
        const cvec projection =
            scale(match_last_column(residual), inverse(last_column_energy));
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

    const cf32* const points;
    const size_t count;
    fvec best_distance, best_index;
};

void search_hard(const channel_uses& uses, const std::vector<cf32>& points, planes out)
{
    for (size_t i = 0; i < uses.n; i += lanes) {
        const hard_search search(uses, i, points);
        uint32_t winners[lanes];
        hn::StoreU(hn::BitCast(du, hn::ConvertTo(di, search.best_index)), du, winners);
        for (size_t lane = 0; lane < std::min(lanes, uses.n - i); lane++)
            for (size_t t = uses.tx; t-- > 0; winners[lane] /= points.size())
                out[t][i + lane] = points[winners[lane] % points.size()];
    }
}

/*
 * The same walk, which joins the candidates that share a point of a stream: by their
 * largest log-likelihood, or if `summing` by their likelihoods over the best one's. The
 * last antenna's axes are independent given the others, and are tried apart.
 */
template <bool summing>
struct soft_search {
    //! Candidates this far below the best add nothing.
    static constexpr float reach = 30;

    soft_search(const lane_channel& lane,
                const factored_points& points,
                fvec weight,
                fvec best,
                fvec* room)
        : channel(lane),
          constellation(points),
          precision(weight),
          peak(best),
          joined(room)
    {
        std::fill_n(joined, (channel.tx + 1) * constellation.points.size(), nothing());
        total = descend(0, channel.received);
    }

    static fvec nothing() { return summing ? hn::Zero(df) : splat(-HUGE_VALF); }
    static fvec join(fvec a, fvec b) { return summing ? a + b : hn::Max(a, b); }
    static fvec both(fvec a, fvec b) { return summing ? a * b : a + b; }

    //! By point for each stream but the last, then by part for each of its factors.
    fvec* row(size_t index) const { return joined + index * constellation.points.size(); }

    fvec descend(size_t level, const cvec* residual)
    {
        if (level + 1 == channel.tx)
            return try_last_antenna(residual);
        fvec all = nothing();
        for (size_t p = 0; p < constellation.points.size(); p++) {
            cvec next[max_antennas];
            channel.subtract(level, constellation.points[p], residual, next);
            const fvec branch = descend(level + 1, next);
            row(level)[p] = join(row(level)[p], branch);
            all = join(all, branch);
        }
        return all;
    }

    fvec try_last_antenna(const cvec* residual)
    {
        const auto& factors = constellation.factors;
        const cvec matched = scale(channel.match_last_column(residual), precision);
        const fvec energy = channel.last_column_energy * precision;
        fvec branch = hn::Zero(df);
        for (size_t r = 0; r < channel.rx; r++)
            branch += norm(residual[r]);
        branch = hn::NegMulAdd(branch, precision, hn::Neg(peak));

        fvec metrics[2][256], tops[2];
        for (size_t f = 0; f < factors.size(); f++) {
            tops[f] = splat(-HUGE_VALF);
            for (size_t part = 0; part < factors[f].parts.size(); part++) {
                metrics[f][part] = closeness(matched, energy, factors[f].parts[part]);
                tops[f] = hn::Max(tops[f], metrics[f][part]);
            }
            branch += tops[f];
        }
        if (summing) {
            const fmask counts = branch > splat(-reach);
            if (hn::AllFalse(df, counts))
                return nothing();
            branch = hn::IfThenElseZero(counts, likelihood(branch));
        }

        fvec sums[2] = { splat(summing ? 1 : 0), splat(summing ? 1 : 0) };
        for (size_t f = 0; f < factors.size(); f++) {
            sums[f] = hn::Zero(df);
            for (size_t part = 0; part < factors[f].parts.size(); part++) {
                fvec& metric = metrics[f][part];
                metric = summing ? likelihood(metric - tops[f], -50) : metric - tops[f];
                sums[f] = join(sums[f], metric);
            }
        }
        for (size_t f = 0; f < factors.size(); f++) {
            const fvec others = both(branch, sums[1 - f]);
            fvec* parts = row(channel.tx - 1 + f);
            for (size_t part = 0; part < factors[f].parts.size(); part++)
                parts[part] = join(parts[part], both(others, metrics[f][part]));
        }
        return both(branch, both(sums[0], sums[1]));
    }

    //! Writes max-log LLRs, or if summing makes them exact.
    void finish(fvec* llrs) const
    {
        constexpr size_t in_order[] = { 0, 1, 2, 3, 4, 5, 6, 7 };
        const size_t last = channel.tx - 1, bits = constellation.bits;
        for (size_t index = 0; index < last + constellation.factors.size(); index++) {
            const auto* places =
                index < last ? nullptr : &constellation.factors[index - last].places;
            const size_t count = places ? places->size() : bits;
            const size_t* where = places ? places->data() : in_order;
            fvec* stream = llrs + std::min(index, last) * bits;
            if (summing)
                refine_llrs(row(index), count, where, reach - 8, stream);
            else
                max_log_llrs(row(index), count, where, stream);
        }
    }

    const lane_channel& channel;
    const factored_points& constellation;
    const fvec precision, peak;
    fvec* const joined;
    fvec total;
};

void search_soft(const channel_uses& uses,
                 const factored_points& constellation,
                 bool exact,
                 float precision,
                 planes out,
                 float* all_llrs)
{
    const size_t bits = constellation.bits;
    fvec joined[4 * 256], llrs[sphere_search_bits];
    for (size_t i = 0; i < uses.n; i += lanes) {
        const lane_channel channel(uses, i);
        // Beyond an SNR of 50 dB, the metrics' rounding errors would pass for evidence.
        fvec power = channel.last_column_energy;
        for (size_t r = 0; r < uses.rx; r++)
            power += norm(channel.received[r]);
        const fvec weight = hn::Min(splat(precision), splat(1e5f * uses.rx) / power);

        const soft_search<false> largest(
            channel, constellation, weight, hn::Zero(df), joined);
        largest.finish(llrs);
        for (size_t t = 0; t < uses.tx; t++) {
            fvec label = hn::Zero(df);
            for (size_t k = 0; k < bits; k++)
                label += label + hn::IfThenElseZero(llrs[t * bits + k] < hn::Zero(df),
                                                    splat(1.0f));
            float labels[lanes];
            hn::StoreU(label, df, labels);
            for (size_t lane = 0; lane < std::min(lanes, uses.n - i); lane++)
                out[t][i + lane] = constellation.points[size_t(labels[lane])];
        }
        if (exact)
            soft_search<true>(channel, constellation, weight, largest.total, joined)
                .finish(llrs);
        store_interleaved(
            llrs, uses.tx * bits, all_llrs + i * uses.tx * bits, uses.n - i);
    }
}

} // namespace gr::linklab::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::linklab::kernels {

HWY_EXPORT(search_hard);
HWY_EXPORT(search_soft);

void search_fully(const channel_uses& uses, const std::vector<cf32>& points, planes out)
{
    HWY_DYNAMIC_DISPATCH(search_hard)(uses, points, out);
}

void search_fully(const channel_uses& uses,
                  const factored_points& constellation,
                  bool exact,
                  float precision,
                  planes out,
                  float* llrs)
{
    HWY_DYNAMIC_DISPATCH(search_soft)(uses, constellation, exact, precision, out, llrs);
}

} // namespace gr::linklab::kernels
#endif
