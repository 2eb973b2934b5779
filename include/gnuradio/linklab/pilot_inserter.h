// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/linklab/api.h>

namespace gr::linklab {

/*!
 * \brief Puts orthogonal pilots ahead of the data of each fade.
 *
 * Inputs and outputs: one complex stream per transmit antenna. Pilot p of antenna t is
 * exp(-2 pi j t p / pilots) / sqrt(tx), so pilots have the data's power. The channel must
 * then hold for pilots + coherence uses.
 *
 * \param tx transmit antennas, 1 to 8
 * \param pilots pilot vectors per fade, at least tx
 * \param coherence channel uses of data per fade
 */
class LINKLAB_API pilot_inserter : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<pilot_inserter>;

    static sptr make(int tx, int pilots, int coherence);
};

} // namespace gr::linklab
