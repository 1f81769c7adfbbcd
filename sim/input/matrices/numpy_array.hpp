#pragma once

#include <string>
#include <vector>

#include "vantage/core/base/types.hpp"

namespace vantage {

constexpr std::string_view kNumpyMagic = "\x93NUMPY";

/// What a .npy file says of its array.
struct NumpyHeader {
  std::string type;  ///< such as <f8
  bool fortran_order = false;
  std::vector<Index> shape;
  Index length = 0;  ///< in bytes, after which the values start
};

/// From the file's first bytes. Throws InputError.
NumpyHeader numpy_header(std::string_view source, std::string_view bytes);

/// A whole file's array of two dimensions, of real or whole numbers. Throws InputError.
Matrix numpy_matrix(std::string_view source, std::string_view bytes);

}  // namespace vantage
