#pragma once

#include <cmath>
#include <string>
#include <unordered_map>
#include <vector>

#include "vantage/core/base/types.hpp"

namespace vantage {

/// A moment as a clock shows it.
struct ClockTime {
  double seconds;  ///< since 1970, on that clock
  double offset;   ///< seconds east of UTC; NaN if the clock has no zone
};

/// A column of numbers or dates, from a source that knows their type. NaN is a gap.
class TypedColumn {
 public:
  static TypedColumn of_numbers(std::vector<double> numbers);
  /// Seconds since 1970: in UTC if each has an offset, and on a clock with no zone if none has.
  static TypedColumn of_dates(std::vector<double> seconds, std::vector<double> offsets);

  /// The same for a source whose other cells in the column are text, which shows through the gaps.
  TypedColumn among_texts() &&;

  /// Whether the cell is this column's, and not text.
  bool covers(Index k) const { return !among_texts_ || !std::isnan(values_[k]); }
  bool holds_dates() const { return dates_; }
  double number(Index k) const { return values_[k]; }
  ClockTime date(Index k) const;
  /// A value as an id, a label or part of a message; empty for a gap. Each distinct value is
  /// formatted when it is first asked for, so two threads must not call this at once.
  std::string_view text(Index k) const;

 private:
  std::string formatted_date(Index k) const;

  std::vector<double> values_;
  std::vector<double> offsets_;
  bool dates_ = false;
  bool has_clock_ = false;
  bool among_texts_ = false;
  mutable std::unordered_map<double, std::string> texts_;
};

/// The shortest text that gives the number back. A whole number may be an id, and gets no exponent.
std::string exact_text(double number);

}  // namespace vantage
