// SPDX-License-Identifier: GPL-3.0-or-later
#include "binding.h"

#include <gnuradio/linklab/runtime.h>

PYBIND11_MODULE(linklab_python, module)
{
    // The base classes and the constellation type are registered there.
    py::module::import("gnuradio.gr");
    py::module::import("gnuradio.digital");

    module.attr("__version__") = LINKLAB_VERSION;
    module.def("simd_targets", &simd_targets);
    module.def("restart_automatic_seeds", &restart_automatic_seeds, "seed"_a);

    for (const auto bind : binding_groups())
        bind(module);
}
