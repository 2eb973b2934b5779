// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/linklab/channel_code.h>

namespace gr::linklab {

/*!
 * \brief Undoes the interleaver on the LLRs of each codeword: L[p[i]] = y[i].
 *
 * Input and output: floats. LLRs that do not fill a last codeword are dropped. Tags keep
 * their offsets.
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
