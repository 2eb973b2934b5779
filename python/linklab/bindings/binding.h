// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "docstrings.h"
#include "whole_number.h"
#include <gnuradio/linklab/api.h>
#include <gnuradio/sync_block.h>
#include <pybind11/complex.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

namespace py = pybind11;
using namespace pybind11::literals;
using namespace gr::linklab;

//! Binds a block, with make() as its constructor.
template <typename Block, typename... Arguments>
auto bind_block(py::module& module,
                const char* name,
                const char* doc,
                const Arguments&... arguments)
{
    using base = std::conditional_t<std::is_base_of_v<gr::sync_block, Block>,
                                    gr::sync_block,
                                    gr::block>;
    // With a virtual base, pybind11 must adjust pointers as for multiple inheritance.
    return py::class_<Block, base, std::shared_ptr<Block>>(
               module, name, doc, py::multiple_inheritance())
        .def(py::init(with_whole_numbers(&Block::make, arguments...)), arguments...);
}

#define BIND_BLOCK(name, ...) bind_block<name>(module, #name, doc::name, ##__VA_ARGS__)

using binding_group = void (*)(py::module&);

inline std::vector<binding_group>& binding_groups()
{
    static std::vector<binding_group> groups;
    return groups;
}

//! Starts a function that the module calls at import; `module` is its argument.
#define BINDING_GROUP(name)                                                              \
    static void bind_##name(py::module& module);                                         \
    static const bool name##_listed = (binding_groups().push_back(bind_##name), true);   \
    static void bind_##name(py::module& module)
