// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/linklab/api.h>
#include <gnuradio/linklab/frame_format.h>

namespace gr::linklab {

/*!
 * \brief Puts the preamble, header, pilots and trailer around the data of each frame.
 *
 * Inputs and outputs: one complex stream per transmit antenna, at one item per channel
 * use and a total power of 1. Frames are numbered from 0.
 *
 * \param format the frame
 * \param seed the frame source's, for the header
 */
class LINKLAB_API frame_builder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<frame_builder>;

    static sptr make(const frame_format& format, int seed = 0);
};

} // namespace gr::linklab
