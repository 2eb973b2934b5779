// SPDX-License-Identifier: GPL-3.0-or-later
#include "binding.h"

#include <gnuradio/linklab/decoder.h>
#include <gnuradio/linklab/deinterleaver.h>
#include <gnuradio/linklab/encoder.h>
#include <gnuradio/linklab/fec_definitions.h>
#include <gnuradio/linklab/interleaver.h>
#include <gnuradio/linklab/llr_error_sink.h>

//! The memory of a flat array of `count` items. pybind11's own arrays are not used, as
//! its older versions misread those of NumPy 2.
template <typename T>
static T* items_of(const py::buffer_info& array, size_t count)
{
    if (array.ndim != 1 || size_t(array.size) != count || array.itemsize != sizeof(T) ||
        (count > 1 && array.strides[0] != sizeof(T)))
        throw py::value_error("the array does not have the size of the codewords");
    return static_cast<T*>(array.ptr);
}

static void encode_into(const channel_code& code, py::buffer data, py::buffer coded)
{
    const auto in = data.request(), out = coded.request(true);
    const size_t words = in.size / code.data_bits();
    const py::gil_scoped_release others_may_run;
    code.encode(items_of<uint8_t>(in, words * code.data_bits()),
                words,
                items_of<uint8_t>(out, words * code.coded_bits()));
}

static void decode_into(const channel_code& code, py::buffer llrs, py::buffer data)
{
    const auto in = llrs.request(), out = data.request(true);
    const size_t words = in.size / code.coded_bits();
    const py::gil_scoped_release others_may_run;
    code.decode(items_of<float>(in, words * code.coded_bits()),
                words,
                items_of<uint8_t>(out, words * code.data_bits()));
}

BINDING_GROUP(codes)
{
    // linklab.codes checks the arguments, and is the public way to these.
    py::class_<channel_code>(module, "channel_code", doc::channel_code)
        .def(py::init<const channel_code&>())
        .def_static("_hamming", &channel_code::hamming)
        .def_static("_convolutional", &channel_code::convolutional)
        .def_static("_wifi_ldpc", &channel_code::wifi_ldpc)
        .def_static("_nr_ldpc", &channel_code::nr_ldpc)
        .def_static("_nr_polar", &channel_code::nr_polar)
        .def_static("_ldpc", &channel_code::ldpc)
        .def_property_readonly("data_bits", &channel_code::data_bits)
        .def_property_readonly("coded_bits", &channel_code::coded_bits)
        .def("_encode_into", &encode_into)
        .def("_decode_into", &decode_into)
        .def("_fec_encoder", &fec_encoder)
        .def("_fec_decoder", &fec_decoder)
        .def("_interleaver_orders", &channel_code::interleaver_orders);

    BIND_BLOCK(encoder, "code"_a, "bits_per_symbol"_a = 1, "interleave"_a = false);
    BIND_BLOCK(decoder, "code"_a, "bits_per_symbol"_a = 1, "interleave"_a = false);
    BIND_BLOCK(interleaver, "code"_a, "bits_per_symbol"_a = 1);
    BIND_BLOCK(deinterleaver, "code"_a, "bits_per_symbol"_a = 1);
    BIND_BLOCK(llr_error_sink, "bits_per_symbol"_a, "bits"_a = 0)
        .def("bits", &llr_error_sink::bits)
        .def("errors", &llr_error_sink::errors);
}
