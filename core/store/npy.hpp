#pragma once

#include "vantage/core/store/files/shared_file.hpp"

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

/// Writes NumPy's .npy format, version 1.0, of little-endian doubles in C order. Each rank gives
/// some rows. With `columns` of -1 the array has one dimension. Collective.
void write_npy(SharedFile& file, Index rows, Index columns, std::span<const double> mine);

/// Reads such a file, which must have that shape. Throws InputError.
RowMatrix read_npy(const Path& path, Index rows, Index columns);

}  // namespace vantage
