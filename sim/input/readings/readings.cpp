#include "vantage/sim/input/readings/readings.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/readings/doubts.hpp"
#include "vantage/sim/input/readings/time/clocks.hpp"
#include "vantage/sim/input/readings/time/steps.hpp"
#include "vantage/sim/input/tables/filter.hpp"

namespace vantage {

namespace {

constexpr double kMostCells = 1e9;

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
    const bool doubtful =
        node >= 0 && spelling == Spelling::altered && claims[node] > 1 && all.tables.size() == 1;
    nodes.push_back(doubtful ? -1 : node);
    if (nodes.back() >= 0 && spelling == Spelling::altered)
      altered.push_back(fmt::format("{} as {}", in_quotes(all.stations[s]), in_quotes(ids[node])));
  }
  if (!altered.empty())
    context.log.note(fmt::format("{}: took {}", all.source(), listed(altered, 2)));
  return nodes;
}

void report_strangers(const InputContext& context, const RawReadings& all,
                      const std::vector<Index>& nodes, const std::vector<std::string>& ids) {
  std::vector<std::string> strangers;
  std::vector<bool> reports(nodes.size());
  for (const Observation& value : all.values) reports[value.station] = true;
  const bool any_node = std::ranges::any_of(nodes, [](Index node) { return node >= 0; });
  for (std::size_t s = 0; s < nodes.size(); ++s) {
    if (nodes[s] < 0 && (reports[s] || !any_node)) strangers.push_back(all.stations[s]);
  }
  if (!any_node) {
    throw all.tables.front().table.header_error(fmt::format(
        "no id here is a node's: found {}, but nodes are like {}; for one reading a row, name the "
        "column of ids with --column station=NAME (input.columns.station)",
        listed_in_quotes(strangers, 3), in_quotes(ids.front())));
  }
  std::set<std::string> met;
  for (const ReadingsTable& source : all.tables)
    std::ranges::copy_if(source.layout.strangers, std::back_inserter(strangers),
                         [&](auto& h) { return met.insert(h).second; });
  if (!strangers.empty()) {
    context.log.warn(fmt::format("{}: left out, as no node has that id: {}", all.source(),
                                 listed_in_quotes(strangers)));
  }
}

/// Rows of one wide table that have one time stay apart: numbers and labels may well come round
/// again, and each row of an estimation gets its answer.
void keep_repeated_rows(const InputContext& context, RawReadings& all) {
  std::map<std::tuple<Local, double>, Local> counts;
  Index repeats = 0;
  for (Stamp& stamp : all.stamps) {
    if (!stamp.own_row) continue;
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
                      : ", which the stations nearly share; --step names another, or none"));
}

/// The stamp that stands for each row, and each stamp's row or -1.
struct RowOrder {
  std::vector<Local> stamps;
  std::vector<Local> row_of;
};

RowOrder order_rows(const std::vector<Stamp>& stamps, const std::vector<bool>& wanted,
                    bool by_appearance) {
  std::vector<Local> order;
  for (Local k = 0; k < count_of(stamps); ++k) {
    if (wanted[k]) order.push_back(k);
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

/// Says which column tells apart the readings of one station and time, from the two rows.
std::string difference_between(const RawReadings& all, Index first, Index second) {
  const auto [source, row] = all.origin(second);
  const auto [other, earlier] = all.origin(first);
  const Table& table = source->table;
  const bool one_file = all.tables.size() == 1 && table.facts.row_name.empty();
  std::string text =
      fmt::format("as at {} and {}",
                  one_file ? fmt::format("lines {}", table.line(earlier))
                           : other->table.place(other->table.line(earlier)),
                  other == source ? std::to_string(table.line(row)) : table.place(table.line(row)));
  std::vector<bool> taken(table.columns());
  for (const Index c : source->layout.taken()) taken[c] = true;
  for (const Series& series : source->layout.series) taken[series.column] = true;
  for (Index c = 0; c < table.columns() && other == source; ++c) {
    constexpr Index kFewValues = 20;
    if (taken[c] || table.cell(row, c) == table.cell(earlier, c) ||
        count_of(column_values(table, c, kFewValues)) == kFewValues)
      continue;
    return text + fmt::format("; {} tells them apart, and {} keeps one", table.column_name(c),
                              where_flag(table, c, table.cell(earlier, c)));
  }
  return text + "; --where keeps some rows";
}

/// Fills the matrix with the mean of what each node reports for each row.
void fill_values(const InputContext& context, const RawReadings& all, const RowOrder& rows,
                 bool binned, RowMatrix& matrix) {
  std::unordered_map<Index, std::pair<double, double>>
      repeats;  // by cell: the sum and count of the later ones
  Index count = 0;
  std::optional<Index> differing;
  for (Index v = 0; v < count_of(all.values); ++v) {
    const auto [stamp, node, value] = all.values[v];
    if (node < 0) continue;
    double& cell = matrix(rows.row_of[stamp], node);
    if (std::isnan(cell)) {
      cell = value;
      continue;
    }
    auto& [sum, later] = repeats[&cell - matrix.data()];
    sum += value - cell;
    ++later;
    ++count;
    if (!differing && value != cell) differing = v;
  }
  for (const auto& [cell, repeat] : repeats)
    matrix.data()[cell] += repeat.first / (repeat.second + 1);
  if (count == 0) return;
  const std::string text =
      fmt::format("{}: {} more for a station and time", all.source(), counted(count, "reading"));
  if (!differing) return context.log.note(text + ", with the same values, counted once");
  if (binned) return context.log.note(text + ", averaged");
  const Observation& second = all.values[*differing];
  const auto first = std::ranges::find_if(all.values, [&](const Observation& value) {
    return value.station == second.station && rows.row_of[value.stamp] == rows.row_of[second.stamp];
  });
  context.log.warn(fmt::format("{}, averaged, {}", text,
                               difference_between(all, first - all.values.begin(), *differing)));
}

/// Whether some station has two readings under one stamp, before any step joins stamps.
bool has_repeats(const RawReadings& all) {
  std::vector<std::uint64_t> keys;
  keys.reserve(all.values.size());
  for (const Observation& value : all.values) {
    if (value.station >= 0)
      keys.push_back(static_cast<std::uint64_t>(value.station) << 32 | value.stamp);
  }
  if (!std::ranges::is_sorted(keys)) std::ranges::sort(keys);
  return std::ranges::adjacent_find(keys) != keys.end();
}

}  // namespace

Readings arrange_readings(const InputContext& context, RawReadings all,
                          const std::vector<std::string>& ids, ReadingsUse use,
                          const Timeline* earlier) {
  const auto nodes = match_stations(context, all, ids);
  report_strangers(context, all, nodes, ids);
  const TimeColumns& time = all.tables.front().layout.time;
  Readings readings{{},           {{}, all.unit}, "time",        {}, std::vector<bool>(ids.size()),
                    all.source(), all.variable,   all.date_order};
  if (time.all().size() == 1 && !all.tables.front().table.header()[time.all()[0]].empty())
    readings.time_header = all.tables.front().table.header()[time.all()[0]];
  for (const Index node : nodes) {
    if (node >= 0) readings.present[node] = true;
  }

  bool keeps_rows =
      use == ReadingsUse::estimation && all.tables.size() == 1 && all.stamps.front().own_row;
  split_repeated_hours(context, all);
  readings.record.timeline = settle_zones(context, all, earlier);
  align(context, all, readings.record.timeline, earlier, keeps_rows);
  const bool binned = readings.record.timeline.grid.has_value();
  keeps_rows &= !binned;
  if (keeps_rows || (all.time_kind != TimeKind::date && !binned)) keep_repeated_rows(context, all);

  std::vector<Local> column_of(ids.size(), -1);
  Local columns = 0;
  for (std::size_t i = 0; i < ids.size(); ++i) {
    if (use != ReadingsUse::estimation || readings.present[i]) column_of[i] = columns++;
  }
  std::vector<bool> wanted(all.stamps.size(), use != ReadingsUse::history);
  for (Observation& value : all.values) {
    value.station = nodes[value.station] < 0 ? -1 : column_of[nodes[value.station]];
    if (value.station >= 0) wanted[value.stamp] = true;
  }
  warn_of_far_values(context, all);
  const RowOrder rows = order_rows(all.stamps, wanted, keeps_rows);
  const double cells = static_cast<double>(rows.stamps.size()) * columns;
  if (cells > std::min(kMostCells, static_cast<double>(context.room()))) {
    throw error_in(
        all.source(),
        fmt::format(
            "{} times of {} nodes are over the limit of {:.0f} cells; --step makes fewer times",
            rows.stamps.size(), columns,
            std::min(kMostCells, static_cast<double>(context.room()))));
  }
  for (const Local k : rows.stamps) {
    const Stamp& stamp = all.stamps[k];
    readings.history.times.push_back(all.time_kind == TimeKind::date ? stamp.time / kSecondsPerDay
                                                                     : stamp.time);
    readings.time_labels.push_back(stamp.label);
  }
  readings.history.values = RowMatrix::Constant(count_of(rows.stamps), columns, std::nan(""));
  fill_values(context, all, rows, binned && !has_repeats(all), readings.history.values);
  return readings;
}

}  // namespace vantage
