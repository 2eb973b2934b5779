// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/linklab/fading_channel.h>
#include <gnuradio/sync_block.h>

namespace gr::linklab {

/*!
 * \brief The state that a fading channel will put out, for a transmitter that must know
 * it in advance.
 *
 * Output: the same items as the channel's state port, without end. The source takes the
 * channel's settings and seed as they are now, and does not follow later changes.
 *
 * \param channel the block to foretell
 */
class LINKLAB_API fading_state_source : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<fading_state_source>;

    static sptr make(fading_channel::sptr channel);
};

} // namespace gr::linklab
