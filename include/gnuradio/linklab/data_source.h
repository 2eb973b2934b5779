// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/linklab/api.h>
#include <gnuradio/sync_block.h>

namespace gr::linklab {

/*!
 * \brief Seeded uniform random symbols.
 *
 * Output: bytes, one symbol label in the low bits of each. Two sources with the same
 * seed give the same labels, so a receiver can have its own copy of what was sent.
 *
 * \param bits_per_symbol 1 to 8
 * \param seed 0 or more, or -1 for a stream that no other block has
 * \param symbols how many to send in each run, or -1 for no end
 */
class LINKLAB_API data_source : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<data_source>;

    static sptr
    make(int bits_per_symbol, int64_t seed = automatic_seed, int64_t symbols = -1);
};

} // namespace gr::linklab
