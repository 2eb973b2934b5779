// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/linklab/api.h>

namespace gr::linklab {

/*!
 * \brief Differential detection: finds the phase steps that the differential encoder
 * sent.
 *
 * \f[ z[k] = y[k] y^*[k - w] \f]
 *
 * Input: complex symbols y, in the encoder's frames.
 *
 * Output: complex phase steps z for the slicer, without the reference symbols.
 *
 * Tags: they stay with their data. Those on a reference go to the frame's first step.
 *
 * \param rows steps of each stream in a frame
 * \param width w, the number of interleaved streams
 */
class LINKLAB_API differential_decoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<differential_decoder>;

    static sptr make(int rows = 1024, int width = 1);
};

} // namespace gr::linklab
