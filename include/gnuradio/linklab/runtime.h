// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/linklab/api.h>
#include <gnuradio/top_block.h>
#include <string>
#include <vector>

namespace gr::linklab {

/*!
 * The SIMD instruction sets that the kernels can use on this CPU, the one in use first.
 * Set the environment variable LINKLAB_SIMD to one of them to leave out those before it.
 */
LINKLAB_API std::vector<std::string> simd_targets();

//! Blocks made from now on with an automatic seed derive it from `seed`, in their order.
LINKLAB_API void restart_automatic_seeds(uint64_t seed);

/*!
 * Runs a finite flowgraph in the calling thread, by calling its blocks in turn.
 *
 * No thread is woken, so the buffers can be small enough to stay in the processor's
 * cache. Messages are not delivered, and tags pass only blocks that pass them on
 * themselves. Returns false if the flowgraph has stalled, as it does where one path lags
 * another by more than a buffer. It cannot be run again.
 */
LINKLAB_API bool run_in_one_thread(const top_block_sptr& graph, size_t buffer_bytes);

} // namespace gr::linklab
