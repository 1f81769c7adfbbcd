#include "vantage/sim/output/stores/npy.hpp"

#include <fmt/core.h>

#include <bit>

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
  std::string header(kMagic.size() + 2, '\0');
  read_bytes(path, 0, std::as_writable_bytes(std::span(header)));
  if (!header.starts_with(kMagic))
    throw InputError(path.string() + ": this is not a .npy file of version 1.0");
  header.resize(header.size() + static_cast<unsigned char>(header[8]) +
                256UL * static_cast<unsigned char>(header[9]));
  read_bytes(path, 0, std::as_writable_bytes(std::span(header)));
  const Index width = columns < 0 ? 1 : columns;
  const auto says = [&](const std::string& part) { return header.find(part) != std::string::npos; };
  if (!says("'<f8'") || !says("'fortran_order': False") || !says(shape_text(rows, columns)) ||
      static_cast<double>(size - count_of(header)) !=
          8.0 * static_cast<double>(rows) * static_cast<double>(width)) {
    throw InputError(fmt::format("{}: expected an array of doubles of shape {}", path.string(),
                                 shape_text(rows, columns)));
  }
  RowMatrix values(rows, width);
  read_bytes(path, count_of(header), std::as_writable_bytes(entries(values)));
  return values;
}

}  // namespace vantage
