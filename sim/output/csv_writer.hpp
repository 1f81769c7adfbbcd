#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "vantage/core/graph/geometry.hpp"

namespace vantage {

/// Builds CSV text. Numbers are written so that they read back exactly.
class CsvWriter {
 public:
  explicit CsvWriter(Index expected_bytes = 0);

  CsvWriter& text(std::string_view value);
  CsvWriter& whole(Index value);
  /// A value that is not finite leaves its cell empty.
  CsvWriter& number(double value);
  CsvWriter& number(const std::optional<double>& value) { return value ? number(*value) : raw(""); }
  CsvWriter& flag(bool value) { return raw(value ? "true" : "false"); }
  CsvWriter& coordinates(Space space, const Point& point);
  CsvWriter& coordinate_names(Space space);
  /// Text that needs no quoting, which may hold several cells.
  CsvWriter& raw(std::string_view cells);
  void end_row() { text_.back() = '\n'; }

  const std::string& str() const { return text_; }

 private:
  std::string text_;
};

}  // namespace vantage
