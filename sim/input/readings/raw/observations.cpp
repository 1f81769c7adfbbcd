#include "vantage/sim/input/readings/raw/observations.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "vantage/sim/common/interner.hpp"
#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/readings/raw/cell_reader.hpp"

namespace vantage {

namespace {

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

/// Whether a station's place or name differs between two rows.
bool has_changed(const Table& table, const ReadingsLayout& layout, Index before, Index row) {
  const auto differs = [&](Index c) { return table.cell(before, c) != table.cell(row, c); };
  return std::ranges::any_of(layout.coordinates.columns, differs) ||
         (layout.name >= 0 && differs(layout.name));
}

/// Where a time first stands, and its value if the source gives it a type.
struct StampOrigin {
  Index line;
  Index series;
  std::optional<ClockTime> date = {};
  std::optional<double> number = {};
};

/// Reads this rank's rows of one table. Its stamps and stations are numbered for those rows alone.
class PartReader {
 public:
  /// `rows_before` counts the rows with no time that came before this part.
  PartReader(const InputContext& context, ReadingsTable& source, CellReader& read,
             std::vector<Observation>& values, Index rows_before)
      : context_(context),
        source_(source),
        table_(source.table),
        layout_(source.layout),
        read_(read),
        values_(values),
        unlabelled_(rows_before) {}

  void read() { layout_.shape == ReadingsLayout::Shape::wide ? read_wide() : read_by_station(); }

  std::vector<std::string> stations;
  std::vector<std::string> labels;
  std::vector<StampOrigin> origins;  ///< of each label
  std::vector<Index> describing_rows;
  std::vector<StationMention> described;
  std::vector<FaultyObservation> flagged;

 private:
  Local new_stamp(std::string label, Index line, Index series) {
    labels.push_back(std::move(label));
    origins.push_back({line, series});
    return static_cast<Local>(labels.size() - 1);
  }

  Local row_stamp(Index row, Index series) {
    const std::string& suffix = layout_.series[series].time;
    const Local stamp = new_stamp(row_label(row) + suffix, table_.line(row), series);
    if (const TimeColumns& time = layout_.time;
        time.whole >= 0 && time.clock < 0 && time.zone < 0 && suffix.empty()) {
      origins.back().date = table_.typed_date(row, time.whole);
      origins.back().number = table_.typed_number(row, time.whole);
    }
    return stamp;
  }

  std::string row_label(Index row) {
    const TimeColumns& time = layout_.time;
    if (time.whole < 0 && time.year < 0) return std::to_string(++unlabelled_);
    std::string label = time.label(table_, row);
    // Without a day, a year of two digits could not be told from one.
    if (time.month >= 0 && time.day < 0 && layout_.series.front().time.empty() &&
        time.format.empty() && label.find('-') == 2)
      label += "-01";
    return label;
  }

  bool is_flagged(Index row, const GradeColumn& grades) {
    const auto grade = table_.cell(row, grades.column);
    if (grade != last_grade_ || grades.scale != last_scale_)
      last_is_invalid_ = grades.is_invalid(grade);
    last_grade_ = grade;
    last_scale_ = grades.scale;
    return last_is_invalid_;
  }

  void add(Index row, const Series& series, Local stamp, Local station, double value) {
    if (series.grades.column >= 0 && is_flagged(row, series.grades)) {
      flagged.push_back({{stamp, station, value}, Fault::flagged});
      return;
    }
    values_.push_back({stamp, station, value});
    source_.rows.push_back(static_cast<Local>(row));
  }

  void read_wide() {
    Interner distinct;
    for (const Series& series : layout_.series) {
      if (distinct.intern(series.station) < count_of(stations))
        throw table_.header_error(
            fmt::format("two columns are for node {}; of a header in several rows, keep only the "
                        "row that names the stations, and one column for each",
                        in_quotes(series.station)));
      stations.push_back(series.station);
    }
    source_.rows.reserve(table_.rows() * stations.size());
    for (Index r = 0; r < table_.rows(); ++r) {
      const Local stamp = row_stamp(r, 0);
      for (Local s = 0; s < count_of(stations); ++s) {
        if (const auto value = read_(table_, r, layout_.series[s].column))
          add(r, layout_.series[s], stamp, s, *value);
      }
    }
  }

  void read_by_station() {
    const bool across = layout_.shape == ReadingsLayout::Shape::across;
    CellMemory station_of(table_, layout_.key.columns);
    CellMemory stamps_of(table_, layout_.time.all());
    std::vector<Local> stamps;  // for each row's time in turn, those of the series; -1 until needed
    std::vector<Index> last_row;
    const auto new_stamps = [&] {
      stamps.resize(stamps.size() + layout_.series.size(), -1);
      return static_cast<Local>(stamps.size() - layout_.series.size());
    };
    for (Index r = 0; r < table_.rows(); ++r) {
      const Local station = station_of(r, [&] {
        stations.push_back(layout_.key.empty() ? layout_.station
                                               : layout_.key.id(context_, table_, r));
        last_row.push_back(-1);
        return static_cast<Local>(stations.size() - 1);
      });
      const bool describes =
          last_row[station] < 0 || has_changed(table_, layout_, last_row[station], r);
      last_row[station] = r;
      const Local first = stamps_of(r, new_stamps);
      for (Index s = 0; s < count_of(layout_.series); ++s) {
        const Series& series = layout_.series[s];
        const auto value = read_(table_, r, series.column);
        Local& stamp = stamps[first + s];
        // A blank under 31 may be a day that the month lacks.
        if (stamp < 0 && (value || across || series.time.empty())) {
          stamp = across ? new_stamp(series.time, table_.header_line(), s) : row_stamp(r, s);
        }
        if (value) add(r, series, stamp, station, *value);
      }
      if (!describes) continue;
      describing_rows.push_back(r);
      described.push_back({station, across ? -1
                                           : std::ranges::max(std::span(stamps).subspan(
                                                 first, layout_.series.size()))});
    }
  }

  const InputContext& context_;
  ReadingsTable& source_;
  const Table& table_;
  const ReadingsLayout& layout_;
  CellReader& read_;
  std::vector<Observation>& values_;
  Index unlabelled_;
  std::string_view last_grade_;
  GradeColumn::Scale last_scale_ = {};
  bool last_is_invalid_ = false;
};

/// Numbers the stamps and stations of all parts in the order in which the files have them.
class CellGatherer {
 public:
  CellGatherer(const InputContext& context, RawReadings& observations)
      : context_(context), comm_(context.comm), all_(observations), read_(context.options) {}

  void gather() {
    constexpr double kMaxValues = 2e9;
    double cells = 0;
    for (const ReadingsTable& source : all_.tables)
      cells += static_cast<double>(source.table.rows()) *
               static_cast<double>(source.layout.series.size());
    if (comm_.any(cells > std::min(kMaxValues, static_cast<double>(context_.room()) / 2)))
      throw error_in(all_.source(),
                     fmt::format("{:.3g} cells of readings are past the limits", comm_.sum(cells)));
    all_.values.reserve(std::llround(cells));
    for (Local number = 0; number < count_of(all_.tables); ++number) gather_table(number);
    read_.finish(context_, all_.source(), count_of(all_.values));
  }

 private:
  void gather_table(Local number) {
    ReadingsTable& source = all_.tables[number];
    source.first_value = count_of(all_.values);
    PartReader part(context_, source, read_, all_.values,
                    unlabelled_ + comm_.sum_before(source.table.rows()));
    comm_.agree([&] { part.read(); });
    if (source.layout.time.whole < 0 && source.layout.time.year < 0 &&
        source.layout.shape == ReadingsLayout::Shape::wide)
      unlabelled_ += source.all_rows;
    const auto stations = number_stations(part.stations);
    const auto stamps = number_stamps(number, part);
    for (Observation& value : std::span(all_.values).subspan(source.first_value))
      value = {stamps[value.stamp], stations[value.station], value.value};
    for (const auto& [value, fault] : part.flagged)
      all_.set_aside.push_back(
          {{stamps[value.stamp], stations[value.station], value.value}, fault});
    for (auto& [station, stamp] : part.described) {
      station = stations[station];
      stamp = stamp < 0 ? -1 : stamps[stamp];
    }
    describe(source, part);
  }

  /// This rank's part of something that was gathered.
  std::vector<Local> own_part(const std::vector<Local>& all, Index count) const {
    const auto first = all.begin() + comm_.sum_before(count);
    return {first, first + count};
  }

  std::vector<Local> number_stations(const std::vector<std::string>& mine) {
    std::vector<Local> numbers;
    for (std::string& id : comm_.gather_texts(mine)) {
      if (numbers.emplace_back(station_ids_.intern(composed(id))) == count_of(all_.stations))
        all_.stations.push_back(std::move(id));
    }
    return own_part(numbers, count_of(mine));
  }

  /// Each row of a wide table has a stamp of its own. Otherwise one serves all that write a time
  /// alike.
  std::vector<Local> number_stamps(Local table, const PartReader& part) {
    const ReadingsTable& source = all_.tables[table];
    const bool wide = source.layout.shape == ReadingsLayout::Shape::wide;
    auto labels = comm_.gather_texts(part.labels);
    const auto origins = comm_.gather(part.origins);
    std::vector<Local> numbers(labels.size());
    for (std::size_t k = 0; k < labels.size(); ++k) {
      numbers[k] = static_cast<Local>(all_.stamps.size());
      if (!wide) {
        const std::string kind = all_.tables.size() == 1  ? "\n" + std::to_string(origins[k].series)
                                 : source.layout.time.utc ? "Z"
                                                          : "";
        const Local known = labels_.intern(labels[k] + kind);
        if (known == count_of(stamp_of_label_)) stamp_of_label_.push_back(numbers[k]);
        numbers[k] = stamp_of_label_[known];
      }
      if (numbers[k] == count_of(all_.stamps))
        add_stamp({std::move(labels[k]), table, origins[k].line}, origins[k], wide);
    }
    return own_part(numbers, count_of(part.labels));
  }

  void add_stamp(Stamp stamp, const StampOrigin& origin, bool own_row) {
    const ReadingsTable& source = all_.tables[stamp.table];
    const TimeColumns& time = source.layout.time;
    // A date seldom passes for a number, and trying is slow.
    if (stamp.label.find_first_of(":/") == std::string::npos &&
        stamp.label.find('-', 1) == std::string::npos)
      stamp.number = parse_table_number(stamp.label, source.table.decimal_mark()).value;
    if (origin.number) stamp.number = origin.number;
    if (!stamp.number) stamp.number = parse_number(stamp.label);
    if (const auto written = time.format.empty() ? std::nullopt : time.date_of(stamp.label, {})) {
      stamp.typed = true;
      stamp.time = written->local_seconds();
      stamp.offset = written->offset;
    } else if (const auto& date = origin.date; date && !std::isnan(date->seconds)) {
      stamp.typed = true;
      stamp.time = date->seconds;
      if (!std::isnan(date->offset)) stamp.offset = date->offset;
    }
    stamp.year_first = time.year >= 0;
    stamp.utc = time.utc || source.table.facts.first_time.has_value();
    stamp.own_row = own_row;
    all_.stamps.push_back(std::move(stamp));
  }

  /// A part's first row of a station counts only if the station is new there, or has moved.
  void describe(ReadingsTable& source, const PartReader& part) const {
    std::vector<bool> is_series(source.table.columns());
    for (const Series& series : source.layout.series) is_series[series.column] = true;
    const Index attributes =
        is_series.rend() - std::find(is_series.rbegin(), is_series.rend(), false);
    Table& rows = source.descriptions =
        gather_table_rows(comm_, source.table, part.describing_rows, attributes);
    std::unordered_map<Local, Index> last_row;
    std::vector<bool> keep;
    for (const StationMention mention : comm_.gather(part.described)) {
      const auto [last, fresh] = last_row.try_emplace(mention.station, 0);
      keep.push_back(fresh || has_changed(rows, source.layout, last->second, count_of(keep)));
      last->second = count_of(keep) - 1;
      if (keep.back()) source.described.push_back(mention);
    }
    rows.keep_rows(keep);
  }

  const InputContext& context_;
  const Communicator& comm_;
  RawReadings& all_;
  CellReader read_;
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

Index RawReadings::remove_values(const std::function<bool(const Observation&)>& is_removed) {
  Index kept = 0;
  for (ReadingsTable& source : tables) {
    const Index first = std::exchange(source.first_value, kept);
    for (Index k = 0; k < count_of(source.rows); ++k) {
      if (is_removed(values[first + k])) continue;
      source.rows[kept - source.first_value] = source.rows[k];
      values[kept++] = values[first + k];
    }
    source.rows.resize(kept - source.first_value);
  }
  const Index removed = count_of(values) - kept;
  values.resize(kept);
  return removed;
}

void RawReadings::unite_stations(const std::vector<Local>& united) {
  for (Observation& value : values) value.station = united[value.station];
  for (FaultyObservation& faulty : set_aside)
    faulty.observation.station = united[faulty.observation.station];
  for (ReadingsTable& source : tables) {
    for (StationMention& mention : source.described) mention.station = united[mention.station];
  }
}

std::vector<Index> RawReadings::count_by_station(const Communicator& comm, Index first,
                                                 Index end) const {
  std::vector<Index> counts(stations.size(), 0);
  for (Index v = first; v < end; ++v) ++counts[values[v].station];
  comm.sum_each(counts);
  return counts;
}

void gather_cells(const InputContext& context, RawReadings& observations) {
  CellGatherer(context, observations).gather();
}

}  // namespace vantage
