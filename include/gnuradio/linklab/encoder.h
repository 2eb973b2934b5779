// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/linklab/channel_code.h>

namespace gr::linklab {

/*!
 * \brief Encodes each k data bits u into a codeword c = u G of n bits.
 *
 * Input: bytes, one data bit each. Output: bytes, each a label for the mapper that holds
 * `bits_per_symbol` coded bits, the first as its most significant. A symbol may span two
 * codewords. At the end of a stream, zeros fill the last codeword and the last label.
 * Tags keep their place in proportion to the rates.
 *
 * \param bits_per_symbol 1 to 8
 * \param interleave also does the work of the interleaver block
 */
class LINKLAB_API encoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<encoder>;

    static sptr
    make(const channel_code& code, int bits_per_symbol = 1, bool interleave = false);
};

} // namespace gr::linklab
