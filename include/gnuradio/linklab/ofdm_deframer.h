// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/linklab/api.h>
#include <gnuradio/linklab/ofdm_layout.h>

namespace gr::linklab {

/*!
 * \brief The last stage of the OFDM receiver: carriers to payload symbols.
 *
 * Input: complex carriers, frame by frame. Output: complex symbols, without the reference
 * rows, and without the padding that the tag "payload_symbols" marks.
 *
 * \param layout the frame
 * \param differential give the phase step from the row before
 * \param soft_values if not 0, a second input and output of floats is cut alike. If
 * coherent, it has one reliability for each carrier; if differential, so many LLRs for
 * each step
 */
class LINKLAB_API ofdm_deframer : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<ofdm_deframer>;

    static sptr make(const ofdm_layout& layout, bool differential, int soft_values = 0);
};

} // namespace gr::linklab
