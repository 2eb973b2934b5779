// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/linklab/api.h>
#include <gnuradio/linklab/frame_format.h>
#include <gnuradio/sync_block.h>

namespace gr::linklab {

/*!
 * \brief The pseudo-random payloads of frames 0, 1, 2 and so on.
 *
 * Output: bytes, one label each. A payload follows from the seed and the frame's number
 * alone, so a receiver that has read a header knows it.
 *
 * \param format the frame
 * \param seed 0 to 65,535
 * \param frames how many to send, or 0 for no end
 */
class LINKLAB_API frame_source : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<frame_source>;

    static sptr make(const frame_format& format, int seed = 0, int64_t frames = 0);
};

} // namespace gr::linklab
