// SPDX-License-Identifier: GPL-3.0-or-later
#include "binding.h"

#include <gnuradio/linklab/bfsk_demodulator.h>
#include <gnuradio/linklab/bfsk_modulator.h>
#include <gnuradio/linklab/data_source.h>
#include <gnuradio/linklab/differential_decoder.h>
#include <gnuradio/linklab/differential_encoder.h>
#include <gnuradio/linklab/mapper.h>
#include <gnuradio/linklab/matched_filter.h>
#include <gnuradio/linklab/phase_estimator.h>
#include <gnuradio/linklab/pulse_shaper.h>
#include <gnuradio/linklab/rrc_taps.h>
#include <gnuradio/linklab/slicer.h>

BINDING_GROUP(modems)
{
    BIND_BLOCK(
        data_source, "bits_per_symbol"_a, "seed"_a = automatic_seed, "symbols"_a = -1);
    BIND_BLOCK(mapper, "constellation"_a, "real_samples"_a = false);
    BIND_BLOCK(slicer, "constellation"_a, "real_samples"_a = false);
    BIND_BLOCK(
        differential_encoder, "rows"_a = 1024, "width"_a = 1, "scrambled"_a = false);
    BIND_BLOCK(differential_decoder, "rows"_a = 1024, "width"_a = 1);
    BIND_BLOCK(bfsk_modulator, "samples_per_symbol"_a, "tone_spacing"_a = 1);
    BIND_BLOCK(bfsk_demodulator,
               "samples_per_symbol"_a,
               "tone_spacing"_a = 1,
               "ebn0_db"_a = 10,
               "bits_per_symbol"_a = 1)
        .def("set_ebn0_db", &bfsk_demodulator::set_ebn0_db, "ebn0_db"_a);
    BIND_BLOCK(
        phase_estimator, "constellation"_a, "window_symbols"_a, "weighted"_a = false);

    BIND_BLOCK(pulse_shaper,
               "samples_per_symbol"_a,
               "rolloff"_a = 0.35,
               "span"_a = 12,
               "burst_symbols"_a = 0)
        .def("set_rolloff", &pulse_shaper::set_rolloff, "rolloff"_a);
    BIND_BLOCK(matched_filter,
               "samples_per_symbol"_a,
               "rolloff"_a = 0.35,
               "span"_a = 12,
               "burst_symbols"_a = 0)
        .def("set_rolloff", &matched_filter::set_rolloff, "rolloff"_a);
    module.def(
        "rrc_taps",
        with_whole_numbers(&rrc_taps, "samples_per_symbol"_a, "rolloff"_a, "span"_a),
        "samples_per_symbol"_a,
        "rolloff"_a = 0.35,
        "span"_a = 12,
        doc::rrc_taps);
}
