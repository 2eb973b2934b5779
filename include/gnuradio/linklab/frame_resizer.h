// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/linklab/api.h>

namespace gr::linklab {

/*!
 * \brief Fills each frame up with pseudo-random bytes, or cuts its end off.
 *
 * A radio frame has room for more than its whole codewords. Random labels there keep the
 * signal's power and spectrum.
 *
 * \param item_size in bytes
 * \param in_items per frame on the input
 * \param out_items per frame on the output
 * \param bits_per_byte how many low bits of a filling byte are used, 1 to 8
 */
class LINKLAB_API frame_resizer : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<frame_resizer>;

    static sptr make(int item_size, int in_items, int out_items, int bits_per_byte = 8);
};

} // namespace gr::linklab
