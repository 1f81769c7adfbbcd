#include "vantage/sim/input/matrices/numpy_array.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>

#include "vantage/core/store/files/files.hpp"
#include "vantage/sim/common/strings.hpp"

namespace vantage {

namespace {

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
