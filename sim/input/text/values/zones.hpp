#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace vantage {

/// The seconds east of UTC of an abbreviation such as Z, CEST or PDT, in any case.
std::optional<double> offset_of_abbreviation(std::string_view name);

/// Whether several zones share the abbreviation, as they do CST.
bool is_shared_abbreviation(std::string_view name);

/// Whether the system's time zone database has a name such as Europe/Paris.
bool is_zone_name(const std::string& name);

/// The seconds east of UTC when the clocks of a zone show `local_seconds` since 1970. The zone is a
/// name, an abbreviation or an offset such as +09:00. `again` picks the second time that they show
/// it, in autumn. Empty for an unknown zone.
std::optional<double> offset_on_clock(const std::string& zone, double local_seconds, bool again);

/// The same at an instant in UTC.
std::optional<double> offset_at_instant(const std::string& zone, double seconds);

}  // namespace vantage
