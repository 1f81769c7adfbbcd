#include "vantage/sim/output/stores/npy.hpp"

#include <fmt/core.h>

#include <bit>

#include "vantage/sim/input/matrices/numpy_array.hpp"

namespace vantage {

namespace {

static_assert(std::endian::native == std::endian::little, "stored arrays are little-endian");

constexpr std::string_view kMagic("\x93NUMPY\x01\x00", 8);

std::string shape_text(Index rows, Index columns) {
  return columns < 0 ? fmt::format("({},)", rows) : fmt::format("({}, {})", rows, columns);
}

}  // namespace

void write_npy(SharedFile& file, Index rows, Index columns, std::span<const double> mine) {
  constexpr std::size_t kHeaderLength = 128 - kMagic.size() - 2;
  const auto description = fmt::format("{{'descr': '<f8', 'fortran_order': False, 'shape': {}, }}",
                                       shape_text(rows, columns));
  file.append_once(fmt::format("{}{}{}{:<{}}\n", kMagic, static_cast<char>(kHeaderLength), '\0',
                               description, kHeaderLength - 1));
  file.append(bytes_of(mine));
}

RowMatrix read_npy(const Path& path, Index rows, Index columns) {
  const Index size = size_of_file(path);
  constexpr Index kLongestHeader = 1 << 16;
  const NumpyHeader header =
      numpy_header(path.string(), read_range(path, 0, std::min(size, kLongestHeader)));
  const Index width = columns < 0 ? 1 : columns;
  if (header.type != "<f8" || header.fortran_order ||
      header.shape != (columns < 0 ? std::vector{rows} : std::vector{rows, columns}) ||
      static_cast<double>(size - header.length) !=
          8.0 * static_cast<double>(rows) * static_cast<double>(width)) {
    throw InputError(fmt::format("{}: expected an array of doubles of shape {}", path.string(),
                                 shape_text(rows, columns)));
  }
  RowMatrix values(rows, width);
  read_bytes(path, header.length, std::as_writable_bytes(entries(values)));
  return values;
}

}  // namespace vantage
