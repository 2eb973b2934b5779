// SPDX-License-Identifier: GPL-3.0-or-later
// Integer arguments take 1e6, and answer 2.5 with a ValueError that names them. pybind11
// alone raises a TypeError for both, and truncates a NumPy float.
#pragma once

#include <limits>
#include <pybind11/pybind11.h>

//! Any real number, given where an integer is wanted.
struct whole_number {
    pybind11::object number;

    template <typename Integer>
    Integer as(const std::string& name) const
    {
        using limits = std::numeric_limits<Integer>;
        const auto refusal = [&](const std::string& complaint) {
            return pybind11::value_error(name + " must be " + complaint + ", not " +
                                         std::string(pybind11::str(number)));
        };
        if (number.attr("__mod__")(1).not_equal(pybind11::int_(0)))
            throw refusal("a whole number");
        const pybind11::int_ whole(number);
        if (whole < pybind11::int_(limits::min()) ||
            whole > pybind11::int_(limits::max()))
            throw refusal("within " + std::to_string(limits::digits) + " bits");
        return whole.cast<Integer>();
    }
};

template <>
struct pybind11::detail::type_caster<whole_number> {
    PYBIND11_TYPE_CASTER(whole_number, const_name("int"));

    bool load(handle source, bool)
    {
        value.number = reinterpret_borrow<object>(source);
        return PyNumber_Check(source.ptr()) && !PyComplex_Check(source.ptr());
    }
};

template <typename T>
using from_python = std::
    conditional_t<std::is_integral_v<T> && !std::is_same_v<T, bool>, whole_number, T>;

template <typename T>
T converted(from_python<T> value, const char* name)
{
    if constexpr (std::is_same_v<from_python<T>, whole_number>)
        return value.template as<T>(name);
    else
        return value;
}

//! `function` with such integers. `arguments` has a pybind11::arg for each parameter.
template <typename Result, typename... Parameters, typename... Arguments>
auto with_whole_numbers(Result (*function)(Parameters...), const Arguments&... arguments)
{
    return [function, names = std::make_tuple(arguments.name...)](
               from_python<Parameters>... values) {
        return std::apply(
            [&](auto... name) {
                return function(converted<Parameters>(values, name)...);
            },
            names);
    };
}
