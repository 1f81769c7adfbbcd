#include "vantage/sim/input/matrices/numpy_array.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>

#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/bytes/files.hpp"

namespace vantage {

namespace {

/// What stands between `open` and `close` after a key of the header's dictionary.
std::optional<std::string_view> value_of(std::string_view header, std::string_view key, char open,
                                         std::string_view close) {
  const auto at = header.find(key);
  const auto begin = at == header.npos ? at : header.find(open, at + key.size());
  const auto end = begin == header.npos ? begin : header.find_first_of(close, begin + 1);
  if (end == header.npos) return std::nullopt;
  return header.substr(begin + 1, end - begin - 1);
}

template <class T>
double number_of(const char* bytes, bool big_endian) {
  std::array<char, sizeof(T)> own{};
  std::copy_n(bytes, sizeof(T), own.begin());
  if (big_endian) std::ranges::reverse(own);
  return static_cast<double>(std::bit_cast<T>(own));
}

struct NumberType {
  std::string_view name;
  Index bytes;
  double (*read)(const char*, bool);
};
constexpr std::array kNumberTypes{
    NumberType{"f8", 8, number_of<double>}, NumberType{"f4", 4, number_of<float>},
    NumberType{"i8", 8, number_of<std::int64_t>}, NumberType{"i4", 4, number_of<std::int32_t>}};

}  // namespace

NumpyHeader numpy_header(std::string_view source, std::string_view bytes) {
  constexpr std::size_t kLengthAt = 8;
  const auto damaged = [&] {
    return error_in(source, "this is not a .npy file, or it is damaged");
  };
  if (!bytes.starts_with(kNumpyMagic) || bytes.size() < kLengthAt + 4) throw damaged();
  const bool first_version = bytes[kNumpyMagic.size()] == 1;
  const std::size_t start = kLengthAt + (first_version ? 2 : 4);
  const auto length = static_cast<std::size_t>(
      (first_version ? number_of<std::uint16_t> : number_of<std::uint32_t>)(&bytes[kLengthAt],
                                                                            false));
  if (start + length > bytes.size()) throw damaged();
  const std::string_view text = bytes.substr(start, length);
  const auto type = value_of(text, "'descr'", '\'', "'");
  const auto order = value_of(text, "'fortran_order'", ':', ",}");
  auto shape = value_of(text, "'shape'", '(', ")");
  if (!type || !order || !shape) throw damaged();
  NumpyHeader header{
      std::string(*type), trimmed(*order) == "True", {}, static_cast<Index>(start + length)};
  while (!trimmed(*shape).empty()) {
    const auto part = shape->substr(0, shape->find(','));
    shape->remove_prefix(std::min(shape->size(), part.size() + 1));
    header.shape.push_back(parse_whole(trimmed(part)).value_or(-1));
    if (header.shape.back() < 0) throw damaged();
  }
  return header;
}

Matrix numpy_matrix(std::string_view source, std::string_view bytes) {
  const NumpyHeader header = numpy_header(source, bytes);
  const auto* type = std::ranges::find_if(kNumberTypes, [&](const NumberType& known) {
    return header.type.size() == 3 && header.type.ends_with(known.name);
  });
  if (type == kNumberTypes.end()) {
    throw error_in(source,
                   fmt::format("the array's type is {}, which is not read; save it as float64",
                               in_quotes(header.type)));
  }
  if (header.shape.size() != 2) {
    throw error_in(source, fmt::format("the array has {}, and a matrix has 2",
                                       counted(count_of(header.shape), "dimension")));
  }
  const Index rows = header.shape[0];
  const Index columns = header.shape[1];
  bytes.remove_prefix(header.length);
  if (static_cast<double>(rows) * static_cast<double>(columns) * static_cast<double>(type->bytes) !=
      static_cast<double>(bytes.size())) {
    throw error_in(
        source,
        fmt::format("the file is cut short or damaged: {} bytes do not make {} by {} values",
                    bytes.size(), rows, columns));
  }
  if (bytes.empty()) throw error_in(source, "the array is empty");
  return Matrix::NullaryExpr(rows, columns, [&](Index i, Index j) {
    const Index place = header.fortran_order ? j * rows + i : i * columns + j;
    return type->read(&bytes[place * type->bytes], header.type.front() == '>');
  });
}

}  // namespace vantage
