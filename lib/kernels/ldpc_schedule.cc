// SPDX-License-Identifier: GPL-3.0-or-later
// A vector holds neighbouring checks of one layer, so a codeword needs no others to fill
// it. Only where z is much shorter than a vector do several codewords share one.
//
// A column is never rotated back: a layer writes it in the order of its own checks, and
// the next layer reads it at the difference of their shifts. The first vector is written
// again after the end, so a read never wraps. Lanes past the end thus repeat the first
// checks, and need no mask. A layer must read all before it writes.
#include "kernels/ldpc.h"

#include <algorithm>

namespace gr::linklab::kernels {

static ldpc_schedule make_schedule(const ldpc_code& code, size_t lanes)
{
    ldpc_schedule plan{};
    plan.group = 1;
    while (3 * code.z <= lanes && 2 * plan.group * code.z <= lanes)
        plan.group *= 2;
    plan.width = code.z * plan.group;
    plan.vectors = (plan.width + lanes - 1) / lanes;
    plan.stride = (plan.vectors + (code.z > 1)) * lanes;

    plan.turns.resize(code.columns);
    std::vector<size_t> weights(code.columns);
    for (const auto& layer : code.layers)
        for (const auto [column, shift] : layer) {
            plan.turns[column] = shift * plan.group;
            weights[column]++;
            plan.edges++;
        }
    // A column in many layers was probably just written, and will soon be read again.
    // It goes last, as a rule reads its circulants forwards and writes them backwards.
    auto layers = code.layers;
    for (auto& layer : layers)
        std::stable_sort(layer.begin(), layer.end(), [&](circulant a, circulant b) {
            return weights[a.column] < weights[b.column];
        });

    std::vector<uint32_t> turns = plan.turns;
    const auto list_reads = [&](const std::vector<circulant>& layer, auto& reads) {
        for (size_t vector = 0; vector < plan.vectors; vector++)
            for (const auto [column, shift] : layer) {
                const size_t item = vector * lanes + shift * plan.group;
                reads.push_back(column * plan.stride +
                                (item + plan.width - turns[column]) % plan.width);
            }
    };
    for (const auto& layer : layers)
        list_reads(layer, plan.checks);
    for (const auto& layer : layers) {
        list_reads(layer, plan.reads);
        for (const auto [column, shift] : layer) {
            turns[column] = shift * plan.group;
            plan.writes.push_back(column * plan.stride);
        }
    }
    return plan;
}

size_t ldpc_code::most_degree() const
{
    size_t degree = 0;
    for (const auto& layer : layers)
        degree = std::max(degree, layer.size());
    return degree;
}

const ldpc_schedule& ldpc_code::schedule(size_t lanes) const
{
    const std::lock_guard<std::mutex> guard(d_mutex);
    if (!d_schedules.count(lanes))
        d_schedules[lanes] = make_schedule(*this, lanes);
    return d_schedules[lanes];
}

} // namespace gr::linklab::kernels
