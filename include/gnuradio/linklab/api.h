// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <gnuradio/attributes.h>

#ifdef gnuradio_linklab_EXPORTS
#define LINKLAB_API __GR_ATTR_EXPORT
#else
#define LINKLAB_API __GR_ATTR_IMPORT
#endif

namespace gr::linklab {

//! As a seed: draw a stream that no other block in this process has.
constexpr int64_t automatic_seed = -1;

} // namespace gr::linklab
