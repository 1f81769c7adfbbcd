#pragma once

#include "vantage/core/store/npy.hpp"

namespace vantage {

/// A whole file's array of two dimensions, of real or whole numbers. Throws InputError.
Matrix numpy_matrix(std::string_view source, std::string_view bytes);

}  // namespace vantage
