// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/digital/constellation.h>
#include <gnuradio/linklab/api.h>
#include <gnuradio/sync_block.h>

namespace gr::linklab {

/*!
 * \brief Turns symbol labels into constellation points.
 *
 * Input: bytes, one label each; bits above the label are ignored. Output: complex.
 * Label k becomes point k, or point symbol_map[k] if the constellation has a Symbol Map,
 * as in the stock Constellation Modulator.
 *
 * \param constellation any one-dimensional stock constellation of 2, 4, ... 256 points
 */
class LINKLAB_API mapper : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<mapper>;

    static sptr make(digital::constellation_sptr constellation);
};

} // namespace gr::linklab
