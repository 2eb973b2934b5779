// SPDX-License-Identifier: GPL-3.0-or-later
#include "binding.h"

#include <gnuradio/linklab/ofdm_carrier_picker.h>
#include <gnuradio/linklab/ofdm_data_picker.h>
#include <gnuradio/linklab/ofdm_deframer.h>
#include <gnuradio/linklab/ofdm_equalizer.h>
#include <gnuradio/linklab/ofdm_estimator.h>
#include <gnuradio/linklab/ofdm_framer.h>
#include <gnuradio/linklab/ofdm_layout.h>
#include <gnuradio/linklab/ofdm_prefix_remover.h>

static ofdm_layout make_layout(whole_number fft_size,
                               whole_number carriers,
                               whole_number prefix,
                               whole_number rows,
                               bool real_samples,
                               whole_number first_carrier,
                               whole_number reference_rows)
{
    return ofdm_layout(fft_size.as<int>("fft_size"),
                       carriers.as<int>("carriers"),
                       prefix.as<int>("prefix"),
                       rows.as<int>("rows"),
                       real_samples,
                       first_carrier.as<int>("first_carrier"),
                       reference_rows.as<int>("reference_rows"));
}

BINDING_GROUP(ofdm)
{
    py::class_<ofdm_layout>(module, "ofdm_layout", doc::ofdm_layout)
        .def(py::init(&make_layout),
             "fft_size"_a = 1024,
             "carriers"_a = 400,
             "prefix"_a = 256,
             "rows"_a = 21,
             "real_samples"_a = false,
             "first_carrier"_a = -1,
             "reference_rows"_a = 1)
        .def("fft_size", &ofdm_layout::fft_size)
        .def("carriers", &ofdm_layout::carriers)
        .def("prefix", &ofdm_layout::prefix)
        .def("rows", &ofdm_layout::rows)
        .def("reference_rows", &ofdm_layout::reference_rows)
        .def("real_samples", &ofdm_layout::real_samples)
        .def("bins", &ofdm_layout::bins)
        .def("frame_symbols", &ofdm_layout::frame_symbols)
        .def("frame_samples", &ofdm_layout::frame_samples)
        .def("samples_per_symbol", &ofdm_layout::samples_per_symbol);

    BIND_BLOCK(ofdm_framer,
               "layout"_a,
               "differential"_a,
               "tx"_a = 1,
               "antenna"_a = 0,
               "row_group"_a = 1,
               "to_samples"_a = false);
    BIND_BLOCK(ofdm_data_picker,
               "layout"_a,
               "tx"_a = 1,
               "rx"_a = 1,
               "row_group"_a = 1,
               "state_per_row"_a = true,
               "state_only"_a = false);
    BIND_BLOCK(ofdm_prefix_remover, "layout"_a);
    BIND_BLOCK(ofdm_carrier_picker, "layout"_a, "from_samples"_a = false);
    BIND_BLOCK(ofdm_estimator, "layout"_a);
    BIND_BLOCK(ofdm_deframer, "layout"_a, "differential"_a, "soft_values"_a = 0);
    BIND_BLOCK(ofdm_equalizer,
               "layout"_a,
               "constellation"_a,
               "method"_a = "mmse",
               "ebn0_db"_a = 10,
               "state_taps"_a = 0,
               "estimate_error"_a = 0)
        .def("set_ebn0_db", &ofdm_equalizer::set_ebn0_db, "ebn0_db"_a);
}
