#pragma once

#include "vantage/sim/output/folder/shared_file.hpp"

namespace vantage {

/// Writes NumPy's .npy format, version 1.0, of little-endian doubles in C order. Each rank gives
/// some rows. With `columns` of -1 the array has one dimension. Collective.
void write_npy(SharedFile& file, Index rows, Index columns, std::span<const double> mine);

/// Reads such a file, which must have that shape. Throws InputError.
RowMatrix read_npy(const Path& path, Index rows, Index columns);

}  // namespace vantage
