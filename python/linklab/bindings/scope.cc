// SPDX-License-Identifier: GPL-3.0-or-later
#include "binding.h"

#include <gnuradio/linklab/fsk_follower.h>
#include <gnuradio/linklab/psk_follower.h>
#include <gnuradio/linklab/qam_follower.h>

BINDING_GROUP(scope)
{
    py::class_<psk_report>(module, "psk_report", doc::psk_report)
        .def_readonly("starts_burst", &psk_report::starts_burst)
        .def_readonly("order", &psk_report::order)
        .def_readonly("symbols", &psk_report::symbols)
        .def_readonly("time", &psk_report::time)
        .def_readonly("carrier", &psk_report::carrier)
        .def_readonly("symbol_rate", &psk_report::symbol_rate)
        .def_readonly("error_power", &psk_report::error_power)
        .def_readonly("noise_power", &psk_report::noise_power)
        .def_readonly("deviation", &psk_report::deviation);

    BIND_BLOCK(psk_follower,
               "order"_a = 0,
               "rolloff"_a = 0.35,
               "dc_frequency"_a = 0,
               "equalize"_a = false,
               "variant"_a = "plain")
        .def("take_reports", &psk_follower::take_reports);
    BIND_BLOCK(qam_follower,
               "order"_a = 16,
               "rolloff"_a = 0.35,
               "dc_frequency"_a = 0,
               "equalize"_a = true)
        .def("take_reports", &qam_follower::take_reports);
    BIND_BLOCK(fsk_follower,
               "order"_a = 2,
               "deviation"_a = 0.25,
               "sps"_a = 8,
               "dc_frequency"_a = 0)
        .def("take_reports", &fsk_follower::take_reports);
}
