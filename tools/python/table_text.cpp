#include "vantage/tools/python/table_text.hpp"

#include <cmath>

#include "vantage/core/base/interrupt.hpp"
#include "vantage/sim/output/csv_writer.hpp"

namespace vantage {

namespace {

/// No spreadsheet sees this text, so it takes no guard against formulas.
void put_text(CsvWriter& csv, std::string text) {
  for (auto at = text.find('"'); at != std::string::npos; at = text.find('"', at + 2))
    text.insert(at, 1, '"');
  csv.raw(text.find_first_of(",;\"\n\r\t#%|") == std::string::npos ? text : '"' + text + '"');
}

/// A whole number may be an id, which must not get an exponent.
void put_number(CsvWriter& csv, double value) {
  constexpr double kLargestWhole = 9e15;
  if (std::isinf(value)) {
    csv.raw(value > 0 ? "inf" : "-inf");
  } else if (value == std::floor(value) && std::abs(value) < kLargestWhole) {
    csv.whole(static_cast<Index>(value));
  } else {
    csv.number(value);
  }
}

}  // namespace

std::string table_text(const std::vector<std::string>& header,
                       const std::map<Index, std::vector<std::string>>& texts,
                       const Eigen::Map<const RowMatrix>& numbers) {
  CsvWriter csv;
  for (const auto& name : header) put_text(csv, name);
  csv.end_row();
  for (Index r = 0; r < numbers.rows(); ++r) {
    check_interrupt();
    auto text = texts.begin();
    for (Index c = 0, k = 0; c < count_of(header); ++c) {
      if (text != texts.end() && text->first == c) {
        put_text(csv, text++->second.at(r));
      } else {
        put_number(csv, numbers(r, k++));
      }
    }
    csv.end_row();
  }
  return csv.str();
}

}  // namespace vantage
