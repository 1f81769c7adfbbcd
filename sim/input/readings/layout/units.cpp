#include "vantage/sim/input/readings/layout/units.hpp"

#include <algorithm>
#include <array>

#include "vantage/sim/common/strings.hpp"

namespace vantage {

namespace {

struct KnownUnit {
  std::string_view keys;
  std::string_view base;  ///< the unit that the conversion is to
  UnitConversion to_base = {};
};

constexpr double kFoot = 0.3048;

constexpr auto kUnits =
    std::to_array<KnownUnit>({{"c celsius centigrade", "c"},
                              {"k kelvin", "c", {1, -273.15}},
                              {"f fahrenheit", "c", {5.0 / 9, -160.0 / 9}},
                              {"ppb ppbv partsperbillion nmol/mol", "ppb"},
                              {"ppm ppmv partspermillion umol/mol", "ppb", {1000}},
                              {"ug/m3 ugm-3", "ug/m3"},
                              {"mg/m3 mgm-3 ug/l", "ug/m3", {1000}},
                              {"ng/m3 ngm-3", "ug/m3", {0.001}},
                              {"mg/l", "ug/m3", {1e6}},
                              {"mm millimeters millimetres", "mm"},
                              {"cm", "mm", {10}},
                              {"m meters metres", "mm", {1000}},
                              {"in inch inches", "mm", {25.4}},
                              {"ft feet", "mm", {1000 * kFoot}},
                              {"pa", "pa"},
                              {"hpa mb mbar", "pa", {100}},
                              {"kpa", "pa", {1000}},
                              {"bar", "pa", {1e5}},
                              {"m/s ms-1", "m/s"},
                              {"km/h kph kmh", "m/s", {1 / 3.6}},
                              {"mph", "m/s", {0.44704}},
                              {"kt kn knots", "m/s", {1852 / 3600.0}},
                              {"m3/s m3s-1 cms", "m3/s"},
                              {"l/s", "m3/s", {0.001}},
                              {"cfs ft3/s", "m3/s", {kFoot * kFoot * kFoot}},
                              {"% percent pct", "%"},
                              {"v volts", "v"},
                              {"mv", "v", {0.001}},
                              {"deg ° degree degrees", "deg"}});

const KnownUnit* known_unit(std::string_view unit) {
  const std::string key = unit_key(unit);
  const auto* found =
      std::ranges::find_if(kUnits, [&](const KnownUnit& u) { return is_among(key, u.keys); });
  return found == kUnits.end() ? nullptr : found;
}

}  // namespace

std::string unit_key(std::string_view unit) {
  std::string key = folded(unit);
  for (auto at = key.find("μ"); at != std::string::npos; at = key.find("μ"))
    key.replace(at, 2, "u");
  std::erase_if(key, [](char c) { return c == ' ' || c == '^' || c == '*' || c == '_'; });
  for (const std::string_view degrees : {"degrees", "degree", "deg", "°", "o"}) {
    if (key.starts_with(degrees) &&
        is_among(key.substr(degrees.size()), "c f k celsius fahrenheit kelvin"))
      return key.substr(degrees.size());
  }
  return key;
}

bool looks_like_unit(std::string_view text) {
  // A capital alone, as in "Well (C)", is more often a label.
  const bool is_letter_alone = text.size() == 1 && text[0] >= 'A' && text[0] <= 'Z' && text != "V";
  return !is_letter_alone && (known_unit(text) != nullptr ||
                              (text.size() <= 12 && text.find('/') != std::string::npos));
}

std::optional<UnitConversion> conversion_between(std::string_view from, std::string_view to) {
  if (unit_key(from) == unit_key(to)) return UnitConversion();
  const KnownUnit* a = known_unit(from);
  const KnownUnit* b = known_unit(to);
  if (a == nullptr || b == nullptr || a->base != b->base) return std::nullopt;
  return UnitConversion{a->to_base.factor / b->to_base.factor,
                        (a->to_base.offset - b->to_base.offset) / b->to_base.factor};
}

}  // namespace vantage
