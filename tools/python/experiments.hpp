#pragma once

#include <pybind11/pybind11.h>

#include "vantage/core/model/model.hpp"
#include "vantage/sim/settings/user_method.hpp"

namespace vantage {

/// Python functions by their names, as _native.pyi describes them. The caller keeps them alive.
UserMethods user_methods_of(const pybind11::dict& functions);

/// Adds the eigenvectors and the posterior to the class of models.
void bind_posterior(pybind11::class_<Model>& model);

}  // namespace vantage
