// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/linklab/psk_follower.h>

namespace gr::linklab::scope {

//! Averages what was measured on single symbols into reports.
class report_builder
{
public:
    //! `symbol` is a report of one symbol.
    void add(const psk_report& symbol);
    void close();

    std::vector<psk_report> reports; //!< for the caller to take

private:
    std::vector<psk_report> d_symbols;
};

} // namespace gr::linklab::scope
