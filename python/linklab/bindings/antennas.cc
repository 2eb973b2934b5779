// SPDX-License-Identifier: GPL-3.0-or-later
#include "binding.h"

#include <gnuradio/linklab/alamouti_decoder.h>
#include <gnuradio/linklab/alamouti_encoder.h>
#include <gnuradio/linklab/combiner.h>
#include <gnuradio/linklab/mimo_detector.h>
#include <gnuradio/linklab/pilot_estimator.h>
#include <gnuradio/linklab/pilot_inserter.h>
#include <gnuradio/linklab/spatial_multiplexer.h>
#include <gnuradio/linklab/svd_precoder.h>
#include <gnuradio/linklab/svd_receiver.h>

BINDING_GROUP(antennas)
{
    BIND_BLOCK(combiner, "rx"_a = 1, "method"_a = "mrc", "coherence"_a = 1);
    BIND_BLOCK(spatial_multiplexer, "tx"_a);
    BIND_BLOCK(alamouti_encoder);
    BIND_BLOCK(alamouti_decoder, "rx"_a = 1, "coherence"_a = 2);
    BIND_BLOCK(svd_precoder, "tx"_a, "rx"_a, "method"_a = "svd", "coherence"_a = 1);
    BIND_BLOCK(svd_receiver, "tx"_a, "rx"_a, "method"_a = "svd", "coherence"_a = 1);
    BIND_BLOCK(pilot_inserter, "tx"_a, "pilots"_a, "coherence"_a);

    BIND_BLOCK(mimo_detector,
               "constellation"_a,
               "tx"_a,
               "rx"_a,
               "method"_a = "lmmse",
               "coherence"_a = 1,
               "ebn0_db"_a = 10,
               "bits_per_symbol"_a = 0,
               "demapper"_a = "exact")
        .def("set_ebn0_db", &mimo_detector::set_ebn0_db, "ebn0_db"_a);

    BIND_BLOCK(pilot_estimator,
               "tx"_a,
               "rx"_a,
               "pilots"_a,
               "coherence"_a,
               "method"_a = "lmmse",
               "ebn0_db"_a = 10,
               "bits_per_symbol"_a = 1,
               "branch_gains"_a = std::vector<float>(),
               "whiten"_a = false)
        .def("set_ebn0_db", &pilot_estimator::set_ebn0_db, "ebn0_db"_a);
}
