// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

namespace gr::linklab {

//! Marks the start of real OFDM, which sends each symbol on a carrier and on its mirror.
constexpr char mirrored_tag[] = "mirrored_carriers";

} // namespace gr::linklab
