// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/linklab/api.h>

namespace gr::linklab {

/*!
 * \brief Keeps a radio's sink running until the end of a stream is on the air.
 *
 * A driver may queue seconds of samples, and drops them when its sink stops. This block
 * copies its inputs, appends zeros that push the end through the driver's buffers, and
 * ends only when all of that has had the time to be sent.
 *
 * Inputs and outputs: one complex stream per channel.
 *
 * \param channels 1 to 8
 * \param sample_rate_hz the radio's
 * \param zeros how many samples to append
 */
class LINKLAB_API stream_tail : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<stream_tail>;

    static sptr make(int channels, double sample_rate_hz, int zeros);
};

} // namespace gr::linklab
