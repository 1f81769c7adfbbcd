#pragma once

#include <string>
#include <string_view>

namespace vantage {

/// What a cell looks like, before it is known what its column means.
enum class CellKind { missing, number, date, text };

/// A number may be in any of the usual notations, an angle, or a limit such as <0.5. A date of
/// digits alone is a number.
CellKind kind_of_cell(std::string_view cell);

/// Whether a cell is a date in some order of day, month and year, digits alone included.
bool is_date(std::string_view cell);

/// A header such as 69928_00060 from its underscore on, and any other whole.
std::string_view without_serial_number(std::string_view header);

/// An id as a CSV field that no spreadsheet takes for a formula, and its inverse for a field's
/// text.
std::string csv_text(std::string_view text);
std::string unguarded(std::string_view text);

}  // namespace vantage
