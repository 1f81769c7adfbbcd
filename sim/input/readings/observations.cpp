#include "vantage/sim/input/readings/observations.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "vantage/sim/common/interner.hpp"
#include "vantage/sim/common/strings.hpp"

namespace vantage {

namespace {

/// Reads cells as readings.
class CellReader {
 public:
  explicit CellReader(const InputOptions& options) : codes_(options.missing) {
    for (const auto& code : codes_) {
      if (const auto number = parse_number(code)) numeric_codes_.push_back(*number);
    }
  }

  std::optional<double> operator()(const Table& table, Index row, Index column) {
    const auto cell = table.cell(row, column);
    if (cell.empty() || std::ranges::find(codes_, cell) != codes_.end()) return std::nullopt;
    auto value = table.try_number(row, column);
    if (!value && is_missing_reading(cell)) return std::nullopt;
    if (!value) value = censored(table, row, column);
    if (!value || std::abs(*value) > 1e100) {
      throw table.error(row, fmt::format("{} in {} is not a number; if it means no reading, give "
                                         "--missing {} (input.missing)",
                                         in_quotes(cell), table.column_name(column),
                                         shell_word(cell.size() > 20 ? "CODE" : cell)));
    }
    return std::ranges::find(numeric_codes_, *value) == numeric_codes_.end() ? value : std::nullopt;
  }

  Index below = 0;
  Index above = 0;

 private:
  std::optional<double> censored(const Table& table, Index row, Index column) {
    const auto [text, side] = without_limit_sign(table.cell(row, column));
    const auto limit =
        side == Censored::Side::neither ? std::nullopt : table.try_number(row, column, text);
    if (!limit) return limit;
    ++(side == Censored::Side::below ? below : above);
    // Half of a limit that is not positive would not be below it.
    return side == Censored::Side::below && *limit > 0 ? *limit / 2 : *limit;
  }

  const std::vector<std::string>& codes_;
  std::vector<double> numeric_codes_;
};

/// Remembers what a row's cells in some columns were found to mean.
class CellMemory {
 public:
  CellMemory(const Table& table, std::vector<Index> columns)
      : table_(table), columns_(std::move(columns)) {}

  /// `find` is called only for cells that have not been met.
  template <class Find>
  Local operator()(Index row, const Find& find) {
    if (columns_.size() != 1) joined_ = joined_cells(table_, row, columns_, '\n');
    const Local k = seen_.intern(columns_.size() == 1 ? table_.cell(row, columns_[0]) : joined_);
    if (k == count_of(meanings_)) meanings_.push_back(find());
    return meanings_[k];
  }

 private:
  const Table& table_;
  std::vector<Index> columns_;
  std::string joined_;
  Interner seen_;
  std::vector<Local> meanings_;
};

class CellGatherer {
 public:
  CellGatherer(const InputContext& context, RawReadings& observations)
      : context_(context), all_(observations), read_(context.options) {}

  void gather() {
    constexpr double kMostValues = 2e9;
    double cells = 0;
    for (const auto& [table, layout, first, rows, stations] : all_.tables)
      cells += static_cast<double>(table.rows()) * static_cast<double>(layout.series.size());
    if (cells > std::min(kMostValues, static_cast<double>(context_.room()) / 2))
      throw error_in(all_.source(),
                     fmt::format("{:.3g} cells of readings are past the limits", cells));
    all_.values.reserve(std::llround(cells));
    for (number_ = 0; number_ < count_of(all_.tables); ++number_) {
      ReadingsTable& source = all_.tables[number_];
      source.first_value = count_of(all_.values);
      if (source.layout.shape == ReadingsLayout::Shape::wide) {
        gather_wide(source);
      } else {
        gather_by_station(source);
      }
    }
    if (read_.below > 0)
      context_.log.note(fmt::format("{}: {} below a limit, taken as half of it", all_.source(),
                                    counted(read_.below, "reading")));
    if (read_.above > 0)
      context_.log.warn(
          fmt::format("{}: {} above a limit, taken as the limit; --missing leaves them out",
                      all_.source(), counted(read_.above, "reading")));
  }

 private:
  Local station_named(const std::string& id) {
    const Local station = station_ids_.intern(id);
    if (station == count_of(all_.stations)) all_.stations.push_back(id);
    return station;
  }

  Local new_stamp(const ReadingsTable& source, std::string label, Index line) {
    const TimeColumns& time = source.layout.time;
    Stamp stamp{std::move(label), number_, line};
    // A date seldom passes for a number, and trying is slow.
    if (stamp.label.find_first_of(":/") == std::string::npos &&
        stamp.label.find('-', 1) == std::string::npos)
      stamp.number = parse_table_number(stamp.label, source.table.decimal_mark()).value;
    if (!stamp.number) stamp.number = parse_number(stamp.label);
    stamp.year_first = time.year >= 0;
    stamp.utc = time.utc || source.table.facts.first_time.has_value();
    all_.stamps.push_back(std::move(stamp));
    return static_cast<Local>(all_.stamps.size() - 1);
  }

  /// One stamp serves all tables that write a time alike.
  Local shared_stamp(const ReadingsTable& source, const std::string& label, Index line) {
    if (all_.tables.size() == 1) return new_stamp(source, label, line);
    const Local k = labels_.intern(label + (source.layout.time.utc ? "Z" : ""));
    if (k == count_of(stamp_of_label_)) stamp_of_label_.push_back(new_stamp(source, label, line));
    return stamp_of_label_[k];
  }

  std::string row_label(const ReadingsTable& source, Index row) {
    const TimeColumns& time = source.layout.time;
    if (time.whole < 0 && time.year < 0) return std::to_string(++unlabelled_);
    std::string label = time.label(source.table, row);
    if (label.empty()) throw source.table.error(row, "this row has no time");
    // Without a day, a year of two digits could not be told from one.
    if (time.month >= 0 && time.day < 0 && source.layout.series.front().time.empty() &&
        label.find('-') == 2)
      label += "-01";
    return label;
  }

  void add(ReadingsTable& source, Index row, Local stamp, Local station, double value) {
    all_.values.push_back({stamp, station, value});
    source.rows.push_back(static_cast<Local>(row));
  }

  void gather_wide(ReadingsTable& source) {
    const auto& [table, layout, first, rows, station_rows] = source;
    std::vector<Local> stations;
    std::set<Local> distinct;
    for (const Series& series : layout.series) {
      stations.push_back(station_named(series.station));
      if (!distinct.insert(stations.back()).second)
        throw table.header_error(
            fmt::format("two columns are for node {}; of a header in several rows, keep only the "
                        "row that names the stations, and one column for each",
                        in_quotes(series.station)));
    }
    for (Index r = 0; r < table.rows(); ++r) {
      const Local stamp = new_stamp(source, row_label(source, r), table.line(r));
      all_.stamps[stamp].own_row = true;
      for (std::size_t s = 0; s < stations.size(); ++s) {
        if (const auto value = read_(table, r, layout.series[s].column))
          add(source, r, stamp, stations[s], *value);
      }
    }
  }

  void gather_by_station(ReadingsTable& source) {
    const Table& table = source.table;
    const ReadingsLayout& layout = source.layout;
    const bool across = layout.shape == ReadingsLayout::Shape::across;
    CellMemory station_of(table, layout.key.columns);
    CellMemory stamps_of(table, layout.time.all());
    std::vector<Local> stamps;  // for each row's time in turn, those of the series; -1 until needed
    std::vector<Index> last_row;
    const auto new_stamps = [&] {
      stamps.resize(stamps.size() + layout.series.size(), -1);
      return static_cast<Local>(stamps.size() - layout.series.size());
    };
    for (Index r = 0; r < table.rows(); ++r) {
      const Local station = station_of(r, [&] {
        return station_named(layout.key.empty() ? layout.station
                                                : layout.key.id(context_, table, r));
      });
      if (station >= count_of(last_row)) last_row.resize(station + 1, -1);
      if (last_row[station] < 0 || has_moved(source, last_row[station], r))
        source.station_rows.emplace_back(r, station);
      last_row[station] = r;
      const Local first = stamps_of(r, new_stamps);
      for (std::size_t s = 0; s < layout.series.size(); ++s) {
        const Series& series = layout.series[s];
        const auto value = read_(table, r, series.column);
        Local& stamp = stamps[first + s];
        // A blank under 31 may be a day that the month lacks.
        if (stamp < 0 && (value || across || series.time.empty())) {
          stamp = across ? shared_stamp(source, series.time, table.header_line())
                         : shared_stamp(source, row_label(source, r) + series.time, table.line(r));
        }
        if (value) add(source, r, stamp, station, *value);
      }
    }
  }

  static bool has_moved(const ReadingsTable& source, Index before, Index row) {
    return std::ranges::any_of(source.layout.coordinates.columns, [&](Index c) {
      return source.table.cell(before, c) != source.table.cell(row, c);
    });
  }

  const InputContext& context_;
  RawReadings& all_;
  CellReader read_;
  Local number_ = 0;  ///< of the table in hand
  Interner station_ids_;
  Interner labels_;
  std::vector<Local> stamp_of_label_;
  Index unlabelled_ = 0;
};

}  // namespace

std::string RawReadings::source() const {
  const std::string& first = tables.front().table.source();
  return tables.size() == 1 ? first : fmt::format("{} and {} more", first, tables.size() - 1);
}

std::pair<const ReadingsTable*, Index> RawReadings::origin(Index value) const {
  const ReadingsTable& source =
      std::ranges::upper_bound(tables, value, {}, &ReadingsTable::first_value)[-1];
  return {&source, source.rows[value - source.first_value]};
}

void gather_cells(const InputContext& context, RawReadings& observations) {
  CellGatherer(context, observations).gather();
}

}  // namespace vantage
