#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace vantage {

/// Spellings of one unit, such as µg/m³ and UG/M3, have one key.
std::string unit_key(std::string_view unit);

/// Whether a text is a unit, and not some remark.
bool looks_like_unit(std::string_view text);

struct UnitConversion {
  double factor = 1;
  double offset = 0;

  double operator()(double value) const { return value * factor + offset; }
  bool operator==(const UnitConversion&) const = default;
};

/// None unless the two are the same, or are related by definition.
std::optional<UnitConversion> conversion_between(std::string_view from, std::string_view to);

}  // namespace vantage
