// SPDX-License-Identifier: GPL-3.0-or-later
#include "binding.h"

#include <gnuradio/linklab/runtime.h>

PYBIND11_MODULE(linklab_python, module)
{
    py::module::import("gnuradio.gr"); // for the base classes

    module.attr("__version__") = LINKLAB_VERSION;
    module.def("simd_targets", &simd_targets);
    module.def("restart_automatic_seeds", &restart_automatic_seeds, "seed"_a);

    for (const auto bind : binding_groups())
        bind(module);

    // For the constellation type. It comes last because pybind11 finds a block's base by
    // trying every block class in the order of registration, at each call.
    py::module::import("gnuradio.digital");
}
