#include "vantage/sim/input/tables/readings.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>
#include <unordered_map>

#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/text/dates.hpp"

namespace vantage {

namespace {

constexpr double kGap = std::numeric_limits<double>::quiet_NaN();
constexpr double kMostCells = 1e9;

/// Finds a node by its id, or by its id in another case if that is no other node's.
class IdMatcher {
 public:
  explicit IdMatcher(const std::vector<std::string>& ids) {
    for (Index i = 0; i < count_of(ids); ++i) {
      exact_.emplace(ids[i], i);
      const auto [entry, fresh] = folded_.emplace(lowered(ids[i]), i);
      if (!fresh) entry->second = -1;
    }
  }
  Index find(const std::string& id) const {
    if (const auto found = exact_.find(id); found != exact_.end()) return found->second;
    const auto found = folded_.find(lowered(id));
    return found == folded_.end() ? -1 : found->second;
  }

 private:
  std::unordered_map<std::string, Index> exact_;
  std::unordered_map<std::string, Index> folded_;
};

struct Times {
  TimeKind kind = TimeKind::label;
  std::vector<std::string> labels;
  std::vector<double> values;
};

/// The labels as dates, as far as they are.
std::vector<double> leading_dates(const std::vector<std::string>& labels, DateOrder order) {
  std::vector<double> days;
  for (const auto& label : labels) {
    const auto day = parse_date(label, order);
    if (!day) break;
    days.push_back(*day);
  }
  return days;
}

Times read_times(const Table& table, const std::vector<Index>& columns,
                 const InputOptions& options) {
  Times times;
  for (Index r = 0; r < table.rows(); ++r) {
    std::string label =
        columns.empty() ? std::to_string(r + 1) : unguarded(table.cell(r, columns.front()));
    if (columns.size() > 1) label += " " + std::string(table.cell(r, columns.back()));
    if (label.empty()) throw table.error(r, "this row has no time");
    times.labels.push_back(std::move(label));
  }
  const auto day_first = leading_dates(
      times.labels, options.date_order == "mdy" ? DateOrder::month_first : DateOrder::day_first);
  const auto month_first =
      options.date_order.empty() ? leading_dates(times.labels, DateOrder::month_first) : day_first;
  const auto& dates = month_first.size() > day_first.size() ? month_first : day_first;
  if (count_of(dates) == table.rows()) {
    if (day_first.size() == month_first.size() && day_first != month_first) {
      const Index r = std::ranges::mismatch(day_first, month_first).in1 - day_first.begin();
      throw table.error(
          r, in_quotes(times.labels[r]) +
                 " may have the day or the month first; set input.date_order to dmy or mdy");
    }
    return {TimeKind::date, std::move(times.labels), dates};
  }
  for (Index r = 0; r < table.rows() && columns.size() == 1; ++r) {
    const auto number = table.try_number(r, columns.front());
    if (!number) break;
    times.values.push_back(*number);
  }
  if (count_of(times.values) == table.rows())
    return {TimeKind::number, std::move(times.labels), std::move(times.values)};
  if (const Index r = std::max(count_of(dates), count_of(times.values)); r > 0) {
    throw table.error(
        r, in_quotes(times.labels[r]) + " is not a time like those of the rows before it");
  }
  std::unordered_map<std::string, double> order;
  for (const auto& label : times.labels)
    times.values.push_back(order.emplace(label, order.size()).first->second);
  return times;
}

class CellReader {
 public:
  CellReader(const Table& table, const InputOptions& options)
      : table_(table), codes_(options.missing) {
    for (const auto& code : codes_) {
      if (const auto number = parse_number(code)) numeric_codes_.push_back(*number);
    }
  }
  double operator()(Index row, Index column) const {
    const auto cell = table_.cell(row, column);
    if (is_missing_code(cell) || std::ranges::find(codes_, cell) != codes_.end()) return kGap;
    const auto value = table_.try_number(row, column);
    if (!value || std::abs(*value) > 1e100) {
      throw table_.error(
          row,
          fmt::format("{} in {} is not a number; if it means no reading, add it to input.missing",
                      in_quotes(cell), table_.column_name(column)));
    }
    return std::ranges::find(numeric_codes_, *value) == numeric_codes_.end() ? *value : kGap;
  }

 private:
  const Table& table_;
  const std::vector<std::string>& codes_;
  std::vector<double> numeric_codes_;
};

/// The time column, and the clock's as well where the date has one of its own.
std::vector<Index> time_columns(const Table& table, const IdMatcher& ids,
                                const InputOptions& options) {
  const Index named = table.column_for("time", options);
  if (named < 0 || (!options.columns.contains("time") && ids.find(table.header()[named]) >= 0)) {
    return ids.find(table.header().front()) < 0 ? std::vector<Index>{0} : std::vector<Index>{};
  }
  const Index clock = header_key(table.header()[named]) == "date" ? table.find_column("time") : -1;
  return clock < 0 ? std::vector{named} : std::vector{named, clock};
}

void make_room(const Table& table, Readings& readings) {
  const Index rows = count_of(readings.history.times);
  const Index nodes = count_of(readings.present);
  if (static_cast<double>(rows) * static_cast<double>(nodes) > kMostCells) {
    throw table.header_error(fmt::format("{} times of {} nodes are over the limit of {:.0f} cells",
                                         rows, nodes, kMostCells));
  }
  readings.history.values = RowMatrix::Constant(rows, nodes, kGap);
}

/// Returns the ids that are no node's.
std::vector<std::string> read_wide(const Table& table, const std::vector<Index>& when,
                                   const IdMatcher& ids, const CellReader& value,
                                   Readings& readings) {
  make_room(table, readings);
  std::vector<std::string> strangers;
  std::vector<std::pair<Index, Index>> columns;
  for (Index c = 0; c < table.columns(); ++c) {
    if (std::ranges::find(when, c) != when.end()) continue;
    const Index node = ids.find(table.header()[c]);
    if (node < 0) {
      strangers.push_back(table.header()[c]);
      continue;
    }
    if (readings.present[node])
      throw table.header_error(
          fmt::format("two columns are for node {}", in_quotes(table.header()[c])));
    readings.present[node] = true;
    columns.emplace_back(c, node);
  }
  for (Index r = 0; r < table.rows(); ++r) {
    for (const auto& [c, node] : columns) readings.history.values(r, node) = value(r, c);
  }
  return strangers;
}

std::vector<std::string> read_long(const Table& table, Index station, Index value_column,
                                   const IdMatcher& ids, const CellReader& value,
                                   Readings& readings) {
  const auto times = std::exchange(readings.history.times, {});
  const auto labels = std::exchange(readings.time_labels, {});
  std::map<double, Index> row_of;  // at first the table's row, and then the history's
  for (Index r = 0; r < table.rows(); ++r) row_of.emplace(times[r], r);
  for (auto& [time, row] : row_of) {
    readings.time_labels.push_back(labels[std::exchange(row, count_of(readings.history.times))]);
    readings.history.times.push_back(time);
  }
  make_room(table, readings);
  std::set<std::string> strangers;
  for (Index r = 0; r < table.rows(); ++r) {
    const std::string id = table.id(r, station);
    const Index node = ids.find(id);
    if (node < 0) {
      strangers.insert(id);
      continue;
    }
    readings.present[node] = true;
    double& cell = readings.history.values(row_of.at(times[r]), node);
    const double reading = value(r, value_column);
    if (std::isnan(reading)) continue;
    if (!std::isnan(cell) && cell != reading) {
      throw table.error(r, fmt::format("node {} already has another value at {}", in_quotes(id),
                                       in_quotes(labels[r])));
    }
    cell = reading;
  }
  return {strangers.begin(), strangers.end()};
}

Index long_value_column(const Table& table, const std::vector<Index>& when, Index station,
                        const InputOptions& options) {
  if (const Index named = table.column_for("value", options); named >= 0) return named;
  std::vector<Index> others;
  for (Index c = 0; c < table.columns(); ++c) {
    if (c != station && std::ranges::find(when, c) == when.end()) others.push_back(c);
  }
  if (others.size() != 1)
    throw table.header_error(
        "cannot tell which column holds the readings; name it with input.columns.value");
  return others.front();
}

/// A value made of nines that lies far outside the others probably stands for a gap.
void warn_of_sentinels(const std::string& source, const RowMatrix& values, Log& log) {
  constexpr std::array kCodes{-9.0,    -99.0,   -99.9,    -99.99,   -999.0, -999.9, -999.99,
                              -9999.0, -9999.9, -99999.0, -32768.0, 99.9,   999.0,  999.9,
                              9999.0,  9999.9,  99999.0,  32767.0,  65535.0};
  std::map<double, Index> counts;
  double low = std::numeric_limits<double>::infinity();
  double high = -low;
  for (const double value : entries(values)) {
    if (std::ranges::find(kCodes, value) != kCodes.end()) {
      ++counts[value];
    } else if (!std::isnan(value)) {
      low = std::min(low, value);
      high = std::max(high, value);
    }
  }
  for (const auto& [code, count] : counts) {
    if (code > high + (high - low) / 2 || code < low - (high - low) / 2 || (code < 0 && low >= 0)) {
      log.warn(
          fmt::format("{0}: {1} occurs {2} time(s), far from the other values; if it means no "
                      "reading, set input.missing to {1}",
                      source, code, count));
    }
  }
}

}  // namespace

void Readings::sort() {
  std::vector<Index> order(history.times.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](Index t) { return history.times[t]; });
  const auto labels = time_labels;
  for (Index t = 0; t < count_of(order); ++t) time_labels[t] = labels[order[t]];
  history.values = RowMatrix(history.values(order, Eigen::all));
  std::ranges::sort(history.times);
}

Readings read_readings(const Text& text, const std::vector<std::string>& ids,
                       const InputOptions& options, Log& log) {
  const IdMatcher matcher(ids);
  const auto is_header = [&](const std::vector<std::string>& fields) {
    const Index known = std::ranges::count_if(
        fields, [&](const std::string& f) { return matcher.find(unguarded(f)) >= 0; });
    if (has_role(fields, "time", options)) return known > 0 || has_role(fields, "station", options);
    return 2 * known > count_of(fields) && !parse_number(fields.front()) &&
           !parse_date(fields.front(), DateOrder::day_first);
  };
  const Table table = parse_table(text, options, {is_header, {}}, log);
  const auto when = time_columns(table, matcher, options);
  Times times = read_times(table, when, options);
  Readings readings{{std::move(times.values), {}},
                    times.kind,
                    "time",
                    std::move(times.labels),
                    std::vector<bool>(ids.size(), false)};
  if (when.size() == 1 && !table.header()[when.front()].empty())
    readings.time_header = table.header()[when.front()];

  const CellReader value(table, options);
  const bool wide = std::ranges::any_of(
      table.header(), [&](const std::string& name) { return matcher.find(name) >= 0; });
  const Index station = wide ? -1 : table.column_for("station", options);
  auto strangers = station < 0
                       ? read_wide(table, when, matcher, value, readings)
                       : read_long(table, station, long_value_column(table, when, station, options),
                                   matcher, value, readings);
  std::ranges::transform(strangers, strangers.begin(), in_quotes);
  if (std::ranges::count(readings.present, true) == 0) {
    if (strangers.empty())
      throw table.header_error("the table has times and no column of readings");
    throw table.header_error(
        fmt::format("no id here is a node's: found {}, but nodes are like {}; for one reading a "
                    "row, name the column of ids with input.columns.station",
                    listed(strangers, 3), in_quotes(ids.front())));
  }
  if (!strangers.empty())
    log.warn(
        fmt::format("{}: left out, as no node has that id: {}", text.source, listed(strangers)));
  if (const std::set distinct(readings.history.times.begin(), readings.history.times.end());
      distinct.size() < readings.time_labels.size()) {
    log.warn(fmt::format("{}: {} row(s) repeat an earlier time; all are kept", text.source,
                         readings.time_labels.size() - distinct.size()));
  }
  warn_of_sentinels(text.source, readings.history.values, log);
  return readings;
}

void warn_of_thin_history(const std::string& source, const Readings& readings,
                          const std::vector<std::string>& ids, Log& log) {
  std::vector<std::string> absent;
  std::vector<std::string> constant;
  for (Index i = 0; i < count_of(ids); ++i) {
    const Vector column = readings.history.values.col(i);
    if (column.size() - column.array().isNaN().count() < kLeastReadings) {
      absent.push_back(in_quotes(ids[i]));
    } else if (column.maxCoeff<Eigen::PropagateNumbers>() ==
               column.minCoeff<Eigen::PropagateNumbers>()) {
      constant.push_back(in_quotes(ids[i]));
    }
  }
  if (absent.size() == ids.size()) {
    throw error_at(source, 1,
                   fmt::format("no node has the {} readings that learning needs", kLeastReadings));
  }
  if (!absent.empty()) {
    log.warn(fmt::format(
        "{}: no history (under {} readings), so estimated from neighbours in the graph: {}", source,
        kLeastReadings, listed(absent)));
  }
  if (!constant.empty())
    log.warn(
        fmt::format("{}: constant readings, as from a stuck sensor: {}", source, listed(constant)));
}

}  // namespace vantage
