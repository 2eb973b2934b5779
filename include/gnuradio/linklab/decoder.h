// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/linklab/channel_code.h>

namespace gr::linklab {

/*!
 * \brief Decodes each n LLRs, L = ln(P(0) / P(1)), into k data bits.
 *
 * Input: floats, starting at the first bit of a codeword. Output: bytes, one data bit
 * each. A codeword is decoded as soon as it is whole, and its result does not depend on
 * any other. LLRs that do not fill a last codeword are dropped. Tags keep their place in
 * proportion to the rates.
 *
 * \param bits_per_symbol the encoder's; it only matters with `interleave`
 * \param interleave also does the work of the deinterleaver block
 */
class LINKLAB_API decoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<decoder>;

    static sptr
    make(const channel_code& code, int bits_per_symbol = 1, bool interleave = false);
};

} // namespace gr::linklab
