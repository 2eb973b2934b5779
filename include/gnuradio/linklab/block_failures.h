// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/linklab/api.h>
#include <string>
#include <vector>

namespace gr::linklab {

/*!
 * The exceptions that have ended a block's thread since the last call; the first call
 * begins the watch. The scheduler only logs them, and its flowgraph then hangs.
 */
LINKLAB_API std::vector<std::string> take_block_failures();

} // namespace gr::linklab
