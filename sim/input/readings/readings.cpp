#include "vantage/sim/input/readings/readings.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "vantage/core/data/directions.hpp"
#include "vantage/core/parallel/routing.hpp"
#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/readings/checks.hpp"
#include "vantage/sim/input/readings/matrix.hpp"
#include "vantage/sim/input/readings/screening.hpp"
#include "vantage/sim/input/readings/time/broken_times.hpp"
#include "vantage/sim/input/readings/time/clocks.hpp"
#include "vantage/sim/input/readings/time/steps.hpp"

namespace vantage {

namespace {

constexpr double kMaxCells = 1e9;

/// Each station's node, or -1. An altered spelling does not count beside the node's own.
std::vector<Index> match_stations(const InputContext& context, const RawReadings& all,
                                  const std::vector<std::string>& ids) {
  using Spelling = IdMatcher::Spelling;
  const IdMatcher matcher(ids);
  std::vector<IdMatcher::Match> matches(all.stations.size());
  std::ranges::transform(all.stations, matches.begin(),
                         [&](const auto& id) { return matcher.match(id); });
  for (const ReadingsTable& source : all.tables) {
    if (source.layout.shape != ReadingsLayout::Shape::wide) continue;
    std::map<Index, std::string> columns;
    for (const Series& series : source.layout.series) {
      const auto [node, spelling] = matcher.match(series.station);
      if (node >= 0 && spelling != Spelling::altered &&
          !columns.emplace(node, series.station).second)
        throw source.table.header_error(
            fmt::format("two columns are for node {}", in_quotes(series.station)));
    }
  }
  std::vector<Index> claims(ids.size());
  for (const auto& [node, spelling] : matches) {
    if (node >= 0) ++claims[node];
  }
  std::vector<Index> nodes;
  std::vector<std::string> altered;
  for (std::size_t s = 0; s < matches.size(); ++s) {
    const auto [node, spelling] = matches[s];
    const bool ambiguous =
        node >= 0 && spelling == Spelling::altered && claims[node] > 1 && all.tables.size() == 1;
    nodes.push_back(ambiguous ? -1 : node);
    if (nodes.back() >= 0 && spelling == Spelling::altered)
      altered.push_back(fmt::format("{} as {}", in_quotes(all.stations[s]), in_quotes(ids[node])));
  }
  if (!altered.empty())
    context.log.note(fmt::format("{}: took {}", all.source(), listed(altered, 2)));
  return nodes;
}

void report_unknown_ids(const InputContext& context, const RawReadings& all,
                        const std::vector<Index>& nodes, const std::vector<std::string>& ids) {
  std::vector<std::string> unknown_ids;
  const auto readings = all.count_by_station(context.comm);
  const bool any_node = std::ranges::any_of(nodes, [](Index node) { return node >= 0; });
  for (std::size_t s = 0; s < nodes.size(); ++s) {
    if (nodes[s] < 0 && (readings[s] > 0 || !any_node)) unknown_ids.push_back(all.stations[s]);
  }
  if (!any_node) {
    if (const ReadingsTable& first = all.tables.front(); !first.layout.station.empty()) {
      throw error_in(first.table.source(),
                     fmt::format("its station is {}, by its {}'s name, but nodes are like {}; "
                                 "rename it after its node",
                                 in_quotes(first.layout.station), first.layout.station_from,
                                 in_quotes(ids.front())));
    }
    throw all.tables.front().table.header_error(fmt::format(
        "no id here is a node's: found {}, but nodes are like {}; for one reading a row, name the "
        "column of ids with --column station=NAME (input.columns.station)",
        listed_in_quotes(unknown_ids, 3), in_quotes(ids.front())));
  }
  std::set<std::string> met;
  for (const ReadingsTable& source : all.tables)
    std::ranges::copy_if(source.layout.unknown_ids, std::back_inserter(unknown_ids),
                         [&](auto& h) { return met.insert(h).second; });
  if (context.options.needs_all_stations && !unknown_ids.empty()) {
    throw error_in(all.source(),
                   fmt::format("{} would be lost, since the model has no such station; list every "
                               "station in --points, or learn from this table without --history",
                               listed_in_quotes(unknown_ids)));
  }
  if (!unknown_ids.empty()) {
    context.log.warn(fmt::format("{}: left out, as no node has that id: {}", all.source(),
                                 listed_in_quotes(unknown_ids)));
  }
}

/// Rows of one wide table that have one time stay apart: numbers and labels may well come round
/// again, and each row of an estimation gets its answer.
void keep_repeated_rows(const InputContext& context, RawReadings& all) {
  std::map<std::tuple<Local, double>, Local> counts;
  Index repeats = 0;
  for (Stamp& stamp : all.stamps) {
    if (!stamp.own_row || stamp.broken) continue;
    stamp.repeat = counts[{stamp.table, stamp.time}]++;
    repeats += stamp.repeat > 0 ? 1 : 0;
  }
  if (repeats > 0)
    context.log.warn(
        fmt::format("{}: {} row(s) repeat an earlier time; all are kept", all.source(), repeats));
}

void align(const InputContext& context, RawReadings& all, Timeline& timeline,
           const Timeline* earlier, bool keeps_rows) {
  const bool asked = context.options.step.has_value();
  if (asked) context.mark_applied("step");
  const bool overruled = asked && !context.options.inherited.contains("step");
  if (earlier != nullptr && earlier->grid && earlier->kind == timeline.kind && !overruled) {
    timeline.grid = earlier->grid;
    timeline.offset = earlier->offset;
  } else if (asked || !keeps_rows) {
    timeline.grid = find_grid(context, all, timeline);
  }
  if (!timeline.grid) return;
  const Index moved = put_on_grid(*timeline.grid, timeline, all.stamps);
  if (moved == 0) return;
  const Step& step = timeline.grid->step;
  const std::string length =
      timeline.kind == TimeKind::date ? step_text(step) : fmt::format("{}", step.seconds);
  context.log.note(
      fmt::format("{}: moved {} onto steps of {}{}", all.source(), counted(moved, "time"), length,
                  asked || earlier != nullptr
                      ? ""
                      : ", which suit all the stations; --step names another, or none"));
}

/// The stamp that stands for each row, and each stamp's row or -1.
struct RowOrder {
  std::vector<Local> stamps;
  std::vector<Local> row_of;
};

RowOrder order_rows(const std::vector<Stamp>& stamps, const std::vector<Index>& wanted,
                    bool by_appearance) {
  std::vector<Local> order;
  for (Local k = 0; k < count_of(stamps); ++k) {
    if (wanted[k] > 0) order.push_back(k);
  }
  const auto key = [&](Local k) { return std::pair(stamps[k].time, stamps[k].repeat); };
  if (!by_appearance && !std::ranges::is_sorted(order, {}, key))
    std::ranges::stable_sort(order, {}, key);
  RowOrder rows{{}, std::vector<Local>(stamps.size(), -1)};
  for (const Local k : order) {
    if (rows.stamps.empty() || by_appearance || key(k) != key(rows.stamps.back()))
      rows.stamps.push_back(k);
    rows.row_of[k] = static_cast<Local>(rows.stamps.size() - 1);
  }
  return rows;
}

std::vector<ColumnRange> column_ranges(const RowMatrix& values) {
  std::vector<ColumnRange> ranges(values.cols());
  for (Index t = 0; t < values.rows(); ++t) {
    for (Index i = 0; i < values.cols(); ++i) {
      const double value = values(t, i);
      if (std::isnan(value)) continue;
      ColumnRange& range = ranges[i];
      range = {range.readings + 1, std::min(range.min, value), std::max(range.max, value),
               range.sum + value};
    }
  }
  return ranges;
}

}  // namespace

Readings arrange_readings(const InputContext& context, RawReadings all,
                          const std::vector<std::string>& ids, ReadingsUse use,
                          const Timeline* earlier, std::optional<double> centre) {
  if (use == ReadingsUse::history) drop_reset_times(context, all);
  const auto nodes = match_stations(context, all, ids);
  const bool is_filled = use == ReadingsUse::estimation && context.options.only_learns;
  report_unknown_ids(context, all, nodes, ids);
  const TimeColumns& time = all.tables.front().layout.time;
  Readings readings{{},           {{}, all.unit}, "time",        {}, std::vector<bool>(ids.size()),
                    all.source(), all.variable,   all.date_order};
  if (time.all().size() == 1 && !all.tables.front().table.header()[time.all()[0]].empty())
    readings.time_header = all.tables.front().table.header()[time.all()[0]];
  readings.codes = all.codes;
  readings.is_wide_text = all.tables.front().layout.shape == ReadingsLayout::Shape::wide &&
                          !all.tables.front().table.facts.wide;
  readings.circular = use == ReadingsUse::history ? are_directions(context, all)
                                                  : context.options.circular.value_or(false);
  for (const Index node : nodes) {
    if (node < 0 || readings.present[node]) continue;
    readings.present[node] = true;
    readings.named.push_back(node);
  }

  bool keeps_rows =
      use == ReadingsUse::estimation && all.tables.size() == 1 && all.stamps.front().own_row;
  split_repeated_hours(context, all);
  readings.record.timeline = settle_zones(context, all, earlier);
  align(context, all, readings.record.timeline, earlier, keeps_rows);
  const bool binned = readings.record.timeline.grid.has_value();
  keeps_rows &= !binned;
  if (const Timeline& timeline = readings.record.timeline;
      is_filled && timeline.grid && context.options.step &&
      !add_missing_steps(*timeline.grid, timeline, kMaxCells / static_cast<double>(ids.size()),
                         all.stamps))
    throw error_in(all.source(), "a row for every step is past the limits; give a longer --step");
  if (keeps_rows || (all.time_kind != TimeKind::date && !binned)) keep_repeated_rows(context, all);

  std::vector<Local> column_of(ids.size(), -1);
  Local columns = 0;
  for (std::size_t i = 0; i < ids.size(); ++i) {
    if (use != ReadingsUse::estimation || readings.present[i]) column_of[i] = columns++;
  }
  std::vector<Local> columns_of_stations(nodes.size());
  std::ranges::transform(nodes, columns_of_stations.begin(),
                         [&](Index node) { return node < 0 ? -1 : column_of[node]; });
  all.unite_stations(columns_of_stations);
  std::vector<Index> wanted(all.stamps.size());
  std::ranges::transform(all.stamps, wanted.begin(), [&](const Stamp& stamp) {
    return use != ReadingsUse::history && !stamp.broken;
  });
  for (const Observation& value : all.values) {
    if (value.station >= 0) wanted[value.stamp] = 1;
  }
  context.comm.sum_each(wanted);
  const RowOrder rows = order_rows(all.stamps, wanted, keeps_rows);
  const double cells = static_cast<double>(rows.stamps.size()) * columns;
  const double most = context.comm.size() *
                      context.comm.min(std::min(kMaxCells, static_cast<double>(context.room())));
  if (cells > most) {
    throw error_in(
        all.source(),
        fmt::format(
            "{} times of {} nodes are over the limit of {:.0f} cells; --step makes fewer times",
            rows.stamps.size(), columns, most));
  }
  for (const Local k : rows.stamps) {
    const Stamp& stamp = all.stamps[k];
    readings.history.times.push_back(all.time_kind == TimeKind::date ? stamp.time / kSecondsPerDay
                                                                     : stamp.time);
    readings.time_labels.push_back(stamp.label);
  }
  readings.history.values =
      matrix_of(context, all,
                {count_of(rows.stamps), rows.row_of, Layout::even(context.comm, columns), binned,
                 readings.circular});
  screen(context, all, use, readings);
  if (readings.circular) unwrap_directions(context.comm, readings.history.values, centre);
  readings.ranges = context.comm.gather(column_ranges(readings.history.values));
  return readings;
}

void move_to_nodes(Readings& readings, const Nodes& nodes) {
  constexpr Index kCellsAtOnce = 1 << 20;
  const Layout columns = Layout::even(nodes.comm(), count_of(readings.ranges));
  std::vector<Index> listed;
  std::vector<Index> homes;
  for (Index i = 0; i < nodes.owned(); ++i) {
    if (nodes.positions[i] >= columns.total()) continue;
    listed.push_back(i);
    homes.push_back(nodes.positions[i]);
  }
  const Routing routing(columns, homes);
  const RowMatrix& values = readings.history.values;
  RowMatrix moved = RowMatrix::Constant(values.rows(), nodes.owned(), std::nan(""));
  const Index height = std::max<Index>(1, kCellsAtOnce / columns.total());
  for (Index first = 0; first < values.rows(); first += height) {
    const Index rows = std::min(height, values.rows() - first);
    const Matrix part = values.middleRows(first, rows);
    const auto fetched = routing.fetch<double>(entries(part), rows);
    moved.middleRows(first, rows)(Eigen::all, listed) =
        Matrix::Map(fetched.data(), rows, count_of(listed));
  }
  readings.history.values = std::move(moved);
}

}  // namespace vantage
