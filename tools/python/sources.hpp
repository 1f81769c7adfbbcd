#pragma once

#include <pybind11/numpy.h>

#include "vantage/sim/input/tables/typed_sources.hpp"

namespace vantage {

using NumberArray =
    pybind11::array_t<double, pybind11::array::c_style | pybind11::array::forcecast>;

/// The class that Python knows as Source. pybind11 would take a bare variant apart.
struct PythonSource {
  TypedSource value;
};

/// Defines Source, and the functions that make one from NumPy's arrays.
void bind_sources(pybind11::module_& module);

}  // namespace vantage
