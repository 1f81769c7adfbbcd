// What a history shows before anything is learned from it.
#include <fmt/core.h>

#include <algorithm>

#include "vantage/core/data/reporting.hpp"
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

void warn_of_stopped(const Inputs& inputs, const Readings& readings,
                     const std::vector<StationRecord>& stopped, bool adds, Log& log) {
  constexpr Index kMaxNamed = 20;
  const auto ids = inputs.list.all_ids();
  std::vector<std::vector<Index>> in_use{
      flags_by_position(inputs.nodes(), inputs.attributes.existing)};
  for (const auto& counts : inputs.attributes.given)
    in_use.push_back(flags_by_position(inputs.nodes(), counts));
  const auto forbidden = flags_by_position(inputs.nodes(), inputs.attributes.forbidden);
  std::vector<std::string> dropped;
  std::vector<std::string> staying;
  for (const StationRecord& record : stopped) {
    const Index node = record.position;
    const bool stays =
        std::ranges::any_of(in_use, [node](const auto& flags) { return flags[node] > 0; });
    if (!stays && forbidden[node] > 0) continue;
    if (record.readings == 0) {
      (stays ? staying : dropped).push_back(in_quotes(ids[node]) + " (always stuck)");
      continue;
    }
    (stays ? staying : dropped)
        .push_back(fmt::format("{} (last {}; {:.2g}% of the times)", in_quotes(ids[node]),
                               readings.time_labels[record.last_row],
                               100 * static_cast<double>(readings.ranges[node].readings) /
                                   static_cast<double>(readings.time_labels.size())));
  }
  if (!dropped.empty()) {
    log.warn(fmt::format("{}: stopped reporting, and so {}: {}; --stopped keep (design.stopped) {}",
                         readings.source, adds ? "candidates for a new sensor" : "not chosen",
                         listed(dropped, kMaxNamed),
                         adds ? "counts on them" : "makes them candidates"));
  }
  if (!staying.empty()) {
    log.warn(
        fmt::format("{}: stopped reporting, but counted on as existing or given sites: {}; "
                    "--stopped keep (design.stopped) confirms it",
                    readings.source, listed(staying, kMaxNamed)));
  }
}

bool varies(const Readings& readings) {
  return std::ranges::any_of(readings.ranges,
                             [](const ColumnRange& range) { return range.min < range.max; });
}

/// Names the stations that have stopped one variable of several, and the nodes that have none.
void warn_of_lacking(const Inputs& inputs, bool adds, Log& log) {
  const auto ids = inputs.list.all_ids();
  for (Index v = 0; v < count_of(inputs.variables); ++v) {
    std::vector<std::string> names;
    for (const Index position : inputs.reporting.variables[v].closed) {
      if (inputs.reporting.lacks(v, position)) names.push_back(ids[position]);
    }
    if (names.empty()) continue;
    log.warn(fmt::format(
        "{}: no longer measured at {}; --stopped keep (design.stopped) counts on it there",
        inputs.files[v].history.value().source, listed_in_quotes(names)));
  }
  std::vector<std::string> absent;
  for (Index position = 0; position < count_of(ids) - inputs.list.cells() && !adds; ++position) {
    if (!inputs.reporting.has_history(position)) absent.push_back(ids[position]);
  }
  if (!absent.empty())
    log.warn("no history of any variable, so estimated from the stations around: " +
             listed_in_quotes(absent));
}

}  // namespace

void check_reporting(const Scenario& scenario, const Inputs& inputs, Log& log) {
  const bool several = inputs.variables.size() > 1;
  for (std::size_t v = 0; v < inputs.files.size() && several; ++v) {
    if (varies(inputs.files[v].history.value())) continue;
    throw scenario.error("signal.variables",
                         fmt::format("includes {}, which never changes at any station, and so says "
                                     "nothing of where to measure; leave it out",
                                     in_quotes(inputs.variables[v].name)));
  }
  std::set<Index> unnamed(inputs.reporting.closed.begin(), inputs.reporting.closed.end());
  for (std::size_t v = 0; v < inputs.files.size(); ++v) {
    const VariableReporting& reporting = inputs.reporting.variables[v];
    std::vector<StationRecord> stopped;
    for (const Index position : reporting.closed) {
      const StationRecord* record = reporting.find(position);
      if (unnamed.erase(position) > 0)
        stopped.push_back(record != nullptr ? *record : StationRecord{position});
    }
    if (!stopped.empty())
      warn_of_stopped(inputs, inputs.files[v].history.value(), stopped, scenario.design.adds, log);
  }
  if (several) warn_of_lacking(inputs, scenario.design.adds, log);
}

void keep_stations(const Scenario& scenario, Inputs& inputs, Log& log) {
  const Nodes& nodes = inputs.nodes();
  std::vector<double>& existing = inputs.attributes.existing;
  const bool named = nodes.comm().any(!existing.empty());
  if (!inputs.has_history() && !named && !inputs.raster) {
    throw scenario.error("design.add",
                         "needs to know the stations: give a history, name them with --existing "
                         "(design.existing), or list them alone and add --grid");
  }
  existing.resize(nodes.owned(), 0.0);
  for (Index i = 0; i < nodes.owned(); ++i) {
    const Index position = nodes.positions[i];
    if (inputs.has_history() ? inputs.reporting.still_reports(position)
                             : !named && position < nodes.total() - inputs.list.cells())
      existing[i] = 1;
  }
  const Index staying = nodes.comm().sum<Index>(std::ranges::count(existing, 1.0));
  const DesignSpec& design = scenario.design;
  const Index others = nodes.total() - staying;
  const bool too_few =
      design.cost_column.empty() && std::ranges::any_of(design.budgets, [&](double sites) {
        return sites > static_cast<double>(others);
      });
  if ((others == 0 || too_few) && design.repeats == 1) {
    throw scenario.error(
        "design.add",
        fmt::format("has {} beside the stations; list more places among the points, or give a{} "
                    "--grid STEP (graph.grid)",
                    others == 0 ? "no candidates" : "only " + counted(others, "candidate"),
                    inputs.raster ? " smaller" : ""));
  }
  log.note(fmt::format("design.add: {} stay, beside {}", counted(staying, "station"),
                       counted(nodes.total() - staying, "candidate")));
}

ValueRange value_limits(const Communicator& comm, const Scenario& scenario, const History& history,
                        const std::string& source, Log& log) {
  const ValueRange given = scenario.signal.limits.value_or(ValueRange());
  const auto values = history.values.array();
  if (scenario.signal.transform.value_or(Transform::Kind::none) != Transform::Kind::none &&
      given.min < 0 && comm.any((values < 0).any())) {
    throw scenario.error("signal.transform", "needs readings that are not negative, and " + source +
                                                 " has some; --value-min 0 takes them for 0");
  }
  if (scenario.signal.limits) {
    if (const Index outside = comm.sum<Index>((values < given.min || values > given.max).count());
        outside > 0)
      log.warn(fmt::format("{}: {} outside signal.limits", source, counted(outside, "reading")));
    if (given == ValueRange()) return given;
  }
  const ValueRange limits = with_inferred_minimum(given, comm, history.values);
  if (limits.inferred) {
    log.note(
        fmt::format("{}: the readings come near 0 and none is below, so no estimate is; --set "
                    "signal.limits=none lifts that",
                    source));
  }
  return limits;
}

}  // namespace vantage
