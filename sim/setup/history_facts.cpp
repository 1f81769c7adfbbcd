// What a history shows before anything is learned from it.
#include <fmt/core.h>

#include <algorithm>

#include "vantage/core/learn/reporting.hpp"
#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/setup/inputs.hpp"

namespace vantage {

namespace {

/// Whether an attribute is set, for all nodes by position. Collective.
std::vector<Index> flags_by_position(const Nodes& nodes, const std::vector<double>& attribute) {
  std::vector<Index> flags(nodes.total(), 0);
  for (Index i = 0; i < count_of(attribute); ++i)
    flags[nodes.positions[i]] = attribute[i] > 0 ? 1 : 0;
  nodes.comm().sum_each(flags);
  return flags;
}

bool still_reports(const Reporting& reporting, Index position) {
  return std::ranges::binary_search(reporting.stations, position) &&
         !std::ranges::binary_search(reporting.closed, position);
}

void warn_of_stopped(const Inputs& inputs, const Readings& readings,
                     const std::vector<Stopped>& stopped, bool adds, Log& log) {
  constexpr Index kMostNamed = 20;
  const auto ids = inputs.list.all_ids();
  const auto existing = flags_by_position(inputs.nodes(), inputs.attributes.existing);
  const auto given = flags_by_position(inputs.nodes(), inputs.attributes.given);
  const auto forbidden = flags_by_position(inputs.nodes(), inputs.attributes.forbidden);
  std::vector<std::string> dropped;
  std::vector<std::string> staying;
  for (const auto& [node, last_row] : stopped) {
    const bool stays = existing[node] + given[node] > 0;
    if (!stays && forbidden[node] > 0) continue;
    const auto column = readings.history.values.col(node).array();
    (stays ? staying : dropped)
        .push_back(fmt::format("{} (last {}; {:.2g}% of the times)", in_quotes(ids[node]),
                               readings.time_labels[last_row],
                               100 * (!column.isNaN()).cast<double>().mean()));
  }
  if (!dropped.empty()) {
    log.warn(fmt::format("{}: stopped reporting, and so {}: {}; --stopped keep (design.stopped) {}",
                         readings.source, adds ? "candidates for a new sensor" : "not chosen",
                         listed(dropped, kMostNamed),
                         adds ? "counts on them" : "makes them candidates"));
  }
  if (!staying.empty()) {
    log.warn(
        fmt::format("{}: stopped reporting, but counted on as existing or given sites: {}; "
                    "--stopped keep (design.stopped) confirms it",
                    readings.source, listed(staying, kMostNamed)));
  }
}

}  // namespace

Reporting judge_reporting(const Scenario& scenario, const Inputs& inputs, Log& log) {
  constexpr double kLongSilenceDays = 90;
  const Readings& readings = inputs.history.value();
  const RowMatrix& values = readings.history.values;
  const Vector chances = reporting_chances(values, values.rows(), values.rows());
  Reporting reporting{Vector::Ones(inputs.nodes().total()), {}, stations_of(readings.history)};
  reporting.chances.head(chances.size()) =
      values.array().isNaN().colwise().all().transpose().select(1, chances);
  if (scenario.design.keeps_stopped) return reporting;
  const auto stopped = stopped_columns(
      readings.history,
      readings.record.timeline.kind == TimeKind::date ? kLongSilenceDays : kInfinity);
  for (const Stopped& station : stopped) reporting.closed.push_back(station.column);
  if (!stopped.empty()) warn_of_stopped(inputs, readings, stopped, scenario.design.adds, log);
  return reporting;
}

void keep_stations(const Scenario& scenario, Inputs& inputs, Log& log) {
  const Nodes& nodes = inputs.nodes();
  std::vector<double>& existing = inputs.attributes.existing;
  const bool named = nodes.comm().any(!existing.empty());
  if (!inputs.history && !named && !inputs.raster) {
    throw scenario.error("design.add",
                         "needs to know the stations: give a history, name them with --existing "
                         "(design.existing), or list them alone and add --grid");
  }
  existing.resize(nodes.owned(), 0.0);
  for (Index i = 0; i < nodes.owned(); ++i) {
    const Index position = nodes.positions[i];
    if (inputs.history ? still_reports(inputs.reporting, position)
                       : !named && position < nodes.total() - inputs.list.cells())
      existing[i] = 1;
  }
  const Index staying = nodes.comm().sum<Index>(std::ranges::count(existing, 1.0));
  if (staying == nodes.total() && scenario.design.repeats == 1) {
    throw scenario.error("design.add",
                         "has no candidates, since every node is a station; list more places "
                         "among the points, or add --grid STEP (graph.grid)");
  }
  log.note(fmt::format("design.add: {} stay, beside {}", counted(staying, "station"),
                       counted(nodes.total() - staying, "candidate")));
}

bool keeps_every_station(const Inputs& inputs) {
  if (!inputs.history || count_of(inputs.reporting.stations) == inputs.nodes().total())
    return false;
  const auto existing = flags_by_position(inputs.nodes(), inputs.attributes.existing);
  return std::ranges::all_of(inputs.reporting.stations, [&](Index position) {
    return existing[position] > 0 || !still_reports(inputs.reporting, position);
  });
}

ValueRange value_limits(const Scenario& scenario, const Inputs& inputs, Log& log) {
  // A quantity that only passes through 0, as a temperature does, is seldom exactly 0.
  constexpr double kManyZeros = 0.05;
  const ValueRange given = scenario.signal.limits.value_or(ValueRange());
  if (!inputs.history) return given;
  const std::string& source = inputs.history->source;
  const auto values = inputs.history->history.values.array();
  if (scenario.signal.limits) {
    if (const Index outside = (values < given.least || values > given.most).count(); outside > 0)
      log.warn(fmt::format("{}: {} outside signal.limits", source, counted(outside, "reading")));
    return given;
  }
  const double zeros =
      static_cast<double>((values == 0).count()) / static_cast<double>((!values.isNaN()).count());
  if (zeros < kManyZeros || (values < 0).any()) return {};
  log.note(
      fmt::format("{}: {:.0f}% of the readings are 0 and none is below, so no estimate is; --set "
                  "signal.limits=none lifts that",
                  source, 100 * zeros));
  return {.least = 0};
}

}  // namespace vantage
