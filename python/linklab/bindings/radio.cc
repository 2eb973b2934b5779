// SPDX-License-Identifier: GPL-3.0-or-later
#include "binding.h"

#include <gnuradio/linklab/block_failures.h>
#include <gnuradio/linklab/frame_builder.h>
#include <gnuradio/linklab/frame_format.h>
#include <gnuradio/linklab/frame_source.h>
#include <gnuradio/linklab/frame_synchronizer.h>
#include <gnuradio/linklab/stream_tail.h>

BINDING_GROUP(radio)
{
    py::class_<frame_format>(module, "frame_format", doc::frame_format)
        .def(py::init<int, int, int, int, int, int, int, int>(),
             "tx"_a,
             "segments"_a,
             "burst_uses"_a,
             "segment_uses"_a,
             "prefix"_a,
             "payload_symbols"_a,
             "bits_per_symbol"_a,
             "mode"_a)
        .def_readonly("payload_symbols", &frame_format::payload_symbols)
        .def("data_uses", &frame_format::data_uses)
        .def("frame_uses", &frame_format::frame_uses);

    py::class_<frame_statistics>(module, "frame_statistics", doc::frame_statistics)
        .def_readonly("samples", &frame_statistics::samples)
        .def_readonly("frames", &frame_statistics::frames)
        .def_readonly("frames_lost", &frame_statistics::frames_lost)
        .def_readonly("locked", &frame_statistics::locked)
        .def_readonly("esn0", &frame_statistics::esn0)
        .def_readonly("carrier_offset", &frame_statistics::carrier_offset)
        .def_readonly("clock_ppm", &frame_statistics::clock_ppm)
        .def_readonly("seed", &frame_statistics::seed)
        .def_readonly("other_mode", &frame_statistics::other_mode);

    module.def("take_block_failures", &take_block_failures);
    BIND_BLOCK(stream_tail, "channels"_a, "sample_rate_hz"_a, "zeros"_a);
    BIND_BLOCK(frame_source, "format"_a, "seed"_a = 0, "frames"_a = 0);
    BIND_BLOCK(frame_builder, "format"_a, "seed"_a = 0);
    BIND_BLOCK(frame_synchronizer,
               "format"_a,
               "rx"_a = 1,
               "samples_per_symbol"_a = 4,
               "rolloff"_a = 0.35,
               "span"_a = 12,
               "max_carrier_offset"_a = 0.06,
               "frames"_a = 0)
        .def("statistics", &frame_synchronizer::statistics)
        .def("reset", &frame_synchronizer::reset);
}
