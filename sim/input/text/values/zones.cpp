#include "vantage/sim/input/text/values/zones.hpp"

#include <cctz/time_zone.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/text/values/dates.hpp"

namespace vantage {

namespace {

std::optional<cctz::time_zone> load_zone(const std::string& name) {
  // cctz takes a path for a name as well, so only the form Area/Place gets through.
  const auto fits = [](char c) {
    return is_letter(c) || is_digit(c) || c == '/' || c == '_' || c == '-' || c == '+';
  };
  const auto area = std::string_view(name).substr(0, name.find('/'));
  cctz::time_zone zone;
  if (area.size() == name.size() || !std::ranges::all_of(name, fits) ||
      !is_among(area,
                "Africa America Antarctica Arctic Asia Atlantic Australia Brazil Canada Chile Etc "
                "Europe Indian Mexico Pacific US") ||
      !cctz::load_time_zone(name, &zone))
    return std::nullopt;
  return zone;
}

/// Of an abbreviation, +09:00 or UTC+9.
std::optional<double> fixed_offset(const std::string& zone) {
  if (zone.empty() || is_digit(zone.front())) return std::nullopt;
  const auto time = parse_date("2000-01-01 00:00 " + zone, DateOrder::ymd);
  return time ? time->offset : std::nullopt;
}

}  // namespace

std::optional<double> offset_of_abbreviation(std::string_view name) {
  static const std::map<std::string, double, std::less<>> kHours{
      {"z", 0},      {"utc", 0},   {"ut", 0},    {"gmt", 0},    {"wet", 0},   {"west", 1},
      {"bst", 1},    {"cet", 1},   {"mez", 1},   {"wat", 1},    {"cest", 2},  {"mesz", 2},
      {"eet", 2},    {"sast", 2},  {"cat", 2},   {"eest", 3},   {"msk", 3},   {"eat", 3},
      {"pkt", 5},    {"ist", 5.5}, {"ict", 7},   {"wib", 7},    {"hkt", 8},   {"sgt", 8},
      {"awst", 8},   {"jst", 9},   {"kst", 9},   {"acst", 9.5}, {"aest", 10}, {"acdt", 10.5},
      {"aedt", 11},  {"nzst", 12}, {"nzdt", 13}, {"ndt", -2.5}, {"brt", -3},  {"adt", -3},
      {"nst", -3.5}, {"ast", -4},  {"edt", -4},  {"est", -5},   {"cdt", -5},  {"cst", -6},
      {"mdt", -6},   {"mst", -7},  {"pdt", -7},  {"pst", -8},   {"akdt", -8}, {"akst", -9},
      {"hdt", -9},   {"hst", -10}};
  const auto found = kHours.find(lowered(name));
  return found == kHours.end() ? std::nullopt : std::optional(3600 * found->second);
}

bool is_shared_abbreviation(std::string_view name) {
  return is_among(lowered(name), "ast cst ist");
}

bool is_zone_name(const std::string& name) { return load_zone(name).has_value(); }

std::optional<double> offset_on_clock(const std::string& zone, double local_seconds, bool again) {
  const auto rules = load_zone(zone);
  if (!rules) return fixed_offset(zone);
  const Index shown = std::llround(std::floor(local_seconds));
  const auto found = rules->lookup(cctz::civil_second(1970) + shown);
  return static_cast<double>(shown - (again ? found.post : found.pre).time_since_epoch().count());
}

std::optional<double> offset_at_instant(const std::string& zone, double seconds) {
  const auto rules = load_zone(zone);
  if (!rules) return fixed_offset(zone);
  const cctz::seconds instant(std::llround(std::floor(seconds)));
  return rules->lookup(cctz::time_point<cctz::seconds>(instant)).offset;
}

}  // namespace vantage
