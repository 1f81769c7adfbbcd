#pragma once

#include "vantage/core/data/raster.hpp"
#include "vantage/core/data/timeline.hpp"
#include "vantage/core/model/variogram.hpp"
#include "vantage/core/store/json.hpp"

// The parts of model.json. A reader gives nothing for an impossible value, and throws
// Json::exception for a missing one. This header is not installed.

namespace vantage {

constexpr std::array<std::string_view, 3> kTimeKinds{"label", "number", "date"};
constexpr std::array<std::string_view, 4> kSpaceNames{"none", "plane", "volume", "globe"};

/// The value of an enumeration whose name the JSON is.
template <class Enum, class Names>
std::optional<Enum> named_value(const Names& names, const Json& json) {
  const auto found = std::ranges::find(names, json.get<std::string>());
  return found == names.end() ? std::nullopt
                              : std::optional(static_cast<Enum>(found - names.begin()));
}

Json limits_json(const ValueRange& limits);
ValueRange limits_of(const Json& json);

/// All but the kind of the times.
Json transform_json(const Transform& transform);
std::optional<Transform> transform_of(const Json& json);

Json intervals_json(const IntervalModel& intervals);
IntervalModel intervals_of(const Json& json);

Json history_json(const ReadingsRecord& history);
std::optional<ReadingsRecord> history_of(const Json& json);

Json kernel_json(const Variogram& kernel);
std::optional<Variogram> kernel_of(const Json& json);

Json raster_json(const Raster& raster);
std::optional<Raster> raster_of(const Json& json);

}  // namespace vantage
