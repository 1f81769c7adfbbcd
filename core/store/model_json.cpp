#include "vantage/core/store/model_json.hpp"

#include <algorithm>
#include <cmath>

namespace vantage {

namespace {

constexpr std::array<std::string_view, 4> kZones{"unknown", "local", "utc", "offsets"};

}  // namespace

Json limits_json(const ValueRange& limits) { return {{"min", limits.min}, {"max", limits.max}}; }

ValueRange limits_of(const Json& json) {
  ValueRange limits;
  if (!json.at("min").is_null()) limits.min = json["min"];
  if (!json.at("max").is_null()) limits.max = json["max"];
  limits.inferred = json.value("inferred", false);
  return limits;
}

Json transform_json(const Transform& transform) {
  return {{"kind", Transform::kKinds[static_cast<int>(transform.kind)]},
          {"centre", transform.centre},
          {"shift", transform.shift}};
}

std::optional<Transform> transform_of(const Json& json) {
  const auto kind = named_value<Transform::Kind>(Transform::kKinds, json.at("kind"));
  if (!kind) return std::nullopt;
  return Transform{*kind, json.at("centre"), json.at("shift")};
}

Json intervals_json(const IntervalModel& intervals) {
  return {{"weights", std::vector(intervals.weights.begin(), intervals.weights.end())},
          {"level", intervals.level},
          {"spread", intervals.spread},
          {"degrees_of_freedom", intervals.degrees_of_freedom},
          {"skew_weight", intervals.skew_weight},
          {"max_factor", intervals.max_factor}};
}

IntervalModel intervals_of(const Json& json) {
  const auto weights = json.at("weights").get<std::vector<double>>();
  return {Vector::Map(weights.data(), count_of(weights)),
          json.at("level"),
          json.at("spread"),
          json.at("degrees_of_freedom"),
          json.at("skew_weight"),
          json.at("max_factor")};
}

Json history_json(const ReadingsRecord& history) {
  const Timeline& timeline = history.timeline;
  Json json{{"zone", kZones[static_cast<int>(timeline.zone)]},
            {"offset", timeline.offset},
            {"unit", history.unit}};
  if (const auto& grid = timeline.grid)
    json["grid"] = {{"length", grid->step.seconds},
                    {"months", grid->step.months},
                    {"start", grid->start},
                    {"mark", grid->mark}};
  return json;
}

std::optional<ReadingsRecord> history_of(const Json& json) {
  const auto* zone = std::ranges::find(kZones, json.at("zone").get<std::string>());
  ReadingsRecord history{
      {TimeKind::label, static_cast<Timeline::Zone>(zone - kZones.begin()), json.at("offset")},
      json.at("unit")};
  bool possible = zone != kZones.end() && std::abs(history.timeline.offset) < 1e5;
  if (json.contains("grid")) {
    const Json& stored = json["grid"];
    const StepGrid grid{
        {stored.at("length"), stored.at("months")}, stored.at("start"), stored.at("mark")};
    possible &= grid.step.months >= 0 && grid.step.months <= 1200 &&
                (grid.step.months > 0 || grid.step.seconds > 0);
    history.timeline.grid = grid;
  }
  return possible ? std::optional(history) : std::nullopt;
}

Json kernel_json(const Variogram& kernel) {
  return {{"kind", Variogram::kKinds[static_cast<int>(kernel.kind)]},
          {"range", kernel.range},
          {"variance", kernel.variance},
          {"nugget", kernel.nugget},
          {"smoothness", kernel.smoothness},
          {"mean", or_null(kernel.mean)}};
}

std::optional<Variogram> kernel_of(const Json& json) {
  const auto kind = named_value<Variogram::Kind>(Variogram::kKinds, json.at("kind"));
  if (!kind) return std::nullopt;
  const Json& mean = json.at("mean");
  const Variogram kernel{{*kind, json.at("range"), json.at("smoothness")},
                         json.at("variance"),
                         json.at("nugget"),
                         mean.is_null() ? std::nullopt : std::optional(mean.get<double>())};
  const bool possible = kernel.range > 0 && kernel.variance > 0 && kernel.nugget >= 0 &&
                        kernel.smoothness >= Variogram::kMinSmoothness &&
                        kernel.smoothness <= Variogram::kMaxSmoothness;
  return possible ? std::optional(kernel) : std::nullopt;
}

Json raster_json(const Raster& raster) {
  return {{"first", raster.first}, {"step", raster.step}, {"size", raster.size}};
}

std::optional<Raster> raster_of(const Json& json) {
  const Raster raster{json.at("first"), json.at("step"), json.at("size")};
  const bool possible = std::ranges::min(raster.step) > 0 && std::ranges::min(raster.size) > 0 &&
                        std::ranges::max(raster.size) <= Raster::kMaxCells &&
                        raster.cells() <= Raster::kMaxCells;
  return possible ? std::optional(raster) : std::nullopt;
}

}  // namespace vantage
