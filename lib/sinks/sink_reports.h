// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/linklab/error_counts.h>
#include <pmt/pmt.h>
#include <string>

namespace gr::linklab {

//! The rates, their intervals and what was lost, in one line.
std::string counts_in_words(const error_counts& bits, const error_counts& codewords);

//! The same as a dictionary. `codewords` is null if none are counted.
pmt::pmt_t
counts_as_message(const error_counts& bits, const error_counts* codewords, bool locked);

} // namespace gr::linklab
