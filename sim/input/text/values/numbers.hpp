#pragma once

#include <optional>
#include <string_view>

namespace vantage {

/// What a table's cells show of how it writes numbers.
struct DecimalEvidence {
  bool only_point = false;  ///< a number that can only have a decimal point
  bool point = false;       ///< that, or one that has a point and no comma
  bool comma = false;       ///< a number that can only have a decimal comma

  void take(std::string_view cell);
};

enum class DecimalMark { point, comma, unknown };

/// A number that may have a decimal comma, grouped thousands or a typographic minus. `ambiguous` is
/// set for one like 1,234 that the mark does not settle.
struct TableNumber {
  std::optional<double> value;
  bool ambiguous = false;
};
TableNumber parse_table_number(std::string_view text, DecimalMark mark);

/// Degrees, from degrees-minutes-seconds or a hemisphere letter: 48°51'18"N, W 3 00 12, 3.5E.
/// `hemispheres` is "NS" or "EW".
std::optional<double> parse_angle(std::string_view text, std::string_view hemispheres);

/// Whether a cell is one of the usual ways to write "no value".
bool is_missing_code(std::string_view text);
/// The same, or one of the marks that agencies use in a column of readings, such as M.
bool is_missing_reading(std::string_view text);

/// A reading beyond an instrument's range, such as <0.5, without its sign; or any other without
/// the mark of a footnote, as in 24.1* or 52s.
struct Censored {
  enum class Side { neither, below, above };
  std::string_view text;
  Side side = Side::neither;
};
Censored without_limit_sign(std::string_view text);

}  // namespace vantage
