// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/linklab/api.h>

namespace gr::linklab {

/*!
 * \brief Puts orthogonal pilots ahead of the data of each fade.
 *
 * \f[ p_t[k] = \frac{\exp(-j 2 \pi t k / P)}{\sqrt{\mathrm{tx}}}, \qquad 0 \le k < P \f]
 *
 * These pilots of antenna t have the data's power. Give the channel a coherence of pilots
 * + coherence.
 *
 * Inputs and outputs: one complex stream per transmit antenna.
 *
 * Tags: they stay with their data. Those on a fade's first symbol go to its first pilot.
 *
 * \param tx transmit antennas, 1 to 8
 * \param pilots P, the symbol periods of pilots per fade; at least tx
 * \param coherence symbol periods of data per fade
 */
class LINKLAB_API pilot_inserter : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<pilot_inserter>;

    static sptr make(int tx, int pilots, int coherence);
};

} // namespace gr::linklab
