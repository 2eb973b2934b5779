// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/linklab/api.h>

namespace gr::linklab {

/*!
 * \brief Differential detection: out[k] = in[k] conj(in[k - width]).
 *
 * Input: complex frames from the differential encoder. Output: complex phase steps for
 * the slicer, without the reference rows.
 *
 * \param rows data rows after each reference row
 * \param width symbols in a row: the number of interleaved streams
 */
class LINKLAB_API differential_decoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<differential_decoder>;

    static sptr make(int rows = 1024, int width = 1);
};

} // namespace gr::linklab
