#include "vantage/core/store/npy.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <sstream>

namespace vantage {

namespace {

static_assert(std::endian::native == std::endian::little, "stored arrays are little-endian");

constexpr std::string_view kMagic("\x93NUMPY\x01\x00", 8);

std::string shape_text(Index rows, Index columns) {
  return columns < 0 ? fmt::format("({},)", rows) : fmt::format("({}, {})", rows, columns);
}

/// What stands between `open` and `close` after a key of the header's dictionary.
std::optional<std::string_view> value_of(std::string_view header, std::string_view key, char open,
                                         std::string_view close) {
  const auto at = header.find(key);
  const auto begin = at == header.npos ? at : header.find(open, at + key.size());
  const auto end = begin == header.npos ? begin : header.find_first_of(close, begin + 1);
  if (end == header.npos) return std::nullopt;
  return header.substr(begin + 1, end - begin - 1);
}

/// The lengths in a Python tuple's text, such as "3, 4" or "3,".
std::optional<std::vector<Index>> shape_of(std::string text) {
  std::ranges::replace(text, ',', ' ');
  std::istringstream words(text);
  std::vector<Index> shape;
  while (!(words >> std::ws).eof()) {
    if (!(words >> shape.emplace_back()) || shape.back() < 0) return std::nullopt;
  }
  return shape;
}

}  // namespace

NumpyHeader numpy_header(std::string_view source, std::string_view bytes) {
  constexpr std::size_t kLengthAt = 8;
  const auto damaged = [&] {
    return error_in(source, "this is not a .npy file, or it is damaged");
  };
  if (!bytes.starts_with(kNumpyMagic) || bytes.size() < kLengthAt + 4) throw damaged();
  const std::size_t length_bytes = bytes[kNumpyMagic.size()] == 1 ? 2 : 4;  // by the version
  std::size_t length = 0;
  bytes.copy(reinterpret_cast<char*>(&length), length_bytes, kLengthAt);
  const std::size_t start = kLengthAt + length_bytes;
  if (start + length > bytes.size()) throw damaged();
  const std::string_view text = bytes.substr(start, length);
  const auto type = value_of(text, "'descr'", '\'', "'");
  const auto order = value_of(text, "'fortran_order'", ':', ",}");
  const auto tuple = value_of(text, "'shape'", '(', ")");
  const auto shape = tuple ? shape_of(std::string(*tuple)) : std::nullopt;
  if (!type || !order || !shape) throw damaged();
  return {std::string(*type), order->find("True") != order->npos, *shape,
          static_cast<Index>(start + length)};
}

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
