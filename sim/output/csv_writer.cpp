#include "vantage/sim/output/csv_writer.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>

#include "vantage/sim/input/text/values/cells.hpp"

namespace vantage {

CsvWriter::CsvWriter(Index expected_bytes) { text_.reserve(expected_bytes); }

CsvWriter& CsvWriter::raw(std::string_view cells) {
  text_ += cells;
  text_ += ',';
  return *this;
}

CsvWriter& CsvWriter::text(std::string_view value) {
  const bool plain = std::ranges::all_of(
      value, [](unsigned char c) { return c >= 'A' || (c >= '0' && c <= '9'); });
  return plain ? raw(value) : raw(csv_text(value));
}

CsvWriter& CsvWriter::whole(Index value) {
  std::array<char, 24> digits{};
  return raw({digits.data(), std::to_chars(digits.begin(), digits.end(), value).ptr});
}

CsvWriter& CsvWriter::number(double value) {
  if (!std::isfinite(value)) return raw("");
  std::array<char, 32> digits{};
  return raw({digits.data(), std::to_chars(digits.begin(), digits.end(), value).ptr});
}

CsvWriter& CsvWriter::coordinates(Space space, const Point& point) {
  for (int d = 0; d < coordinate_count(space); ++d) number(point[d]);
  return *this;
}

CsvWriter& CsvWriter::coordinate_names(Space space) {
  if (space == Space::none) return *this;
  return raw(space == Space::globe ? "lon,lat" : (space == Space::plane ? "x,y" : "x,y,z"));
}

}  // namespace vantage
