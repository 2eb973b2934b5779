// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/random.h"
#include "kernels/targets.h"
#include "support/arguments.h"
#include "support/seeds.h"
#include <atomic>
#include <gnuradio/linklab/runtime.h>

namespace gr::linklab {

namespace {

uint64_t mixed(uint64_t word) { return kernels::split_mix(word); }

std::atomic<uint64_t> next_automatic_root{ mixed(~uint64_t{ 0 }) };

} // namespace

std::vector<std::string> simd_targets() { return kernels::simd_targets(); }

void restart_automatic_seeds(uint64_t seed) { next_automatic_root = mixed(~seed); }

seed_keys::seed_keys(int64_t seed)
    : d_root(seed == automatic_seed ? next_automatic_root++ : static_cast<uint64_t>(seed))
{
    checked_count("seed", seed, automatic_seed, INT64_MAX);
}

seed_keys seed_keys::of_run(uint64_t run) const
{
    seed_keys later = *this;
    later.d_root = mixed(mixed(d_root) - run);
    return later;
}

uint64_t seed_keys::key(drawn_for use, uint64_t antenna) const
{
    return mixed(mixed(mixed(d_root) + static_cast<uint64_t>(use)) + antenna);
}

} // namespace gr::linklab
