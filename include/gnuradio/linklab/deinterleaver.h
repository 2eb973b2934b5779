// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/linklab/channel_code.h>

namespace gr::linklab {

/*!
 * \brief Undoes the interleaver's permutation p on the LLRs of each codeword.
 *
 * \f[ L[p[i]] = y[i] \f]
 *
 * Input: float LLRs y, starting at the first bit of a codeword. Those that do not fill a
 * last codeword are dropped.
 *
 * Output: float LLRs L.
 *
 * Tags: they keep their offsets.
 *
 * \param bits_per_symbol the interleaver's
 */
class LINKLAB_API deinterleaver : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<deinterleaver>;

    static sptr make(const channel_code& code, int bits_per_symbol = 1);
};

} // namespace gr::linklab
