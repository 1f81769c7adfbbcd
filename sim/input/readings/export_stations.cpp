#include "vantage/sim/input/readings/export_stations.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/readings/raw/station_identity.hpp"
#include "vantage/sim/input/stations/clean_stations.hpp"
#include "vantage/sim/input/text/values/cells.hpp"

namespace vantage {

namespace {

/// The stations that have a reading, in the order of the nodes.
std::vector<Local> reporting_stations(const InputContext& context, const RawReadings& all) {
  const auto counts = all.count_by_station(context.comm);
  const std::vector<bool> reports(counts.begin(), counts.end());
  std::vector<Local> stations;
  std::vector<std::string> silent;
  std::set<std::string> heard;
  for (Local s = 0; s < count_of(reports); ++s) {
    if (reports[s]) stations.push_back(s);
    if (reports[s] && all.tables.size() > 1) heard.insert(unpadded_id(all.stations[s]));
  }
  for (Local s = 0; s < count_of(reports); ++s) {
    if (!reports[s] && !heard.contains(unpadded_id(all.stations[s])))
      silent.push_back(all.stations[s]);
  }
  if (stations.empty()) throw error_in(all.source(), "there are no readings");
  if (!silent.empty()) {
    context.log.note(fmt::format("{}: left out {} with no readings: {}", all.source(),
                                 counted(count_of(silent), "station"), listed_in_quotes(silent)));
  }
  // By id, so that the order of a file's rows and columns cannot change a design.
  std::ranges::sort(stations, {}, [&](Local s) {
    const std::string& id = all.stations[s];
    return std::pair(parse_whole(id).value_or(std::numeric_limits<Index>::max()),
                     std::string_view(id));
  });
  return stations;
}

/// A row that describes a station.
struct Description {
  const ReadingsTable* source = nullptr;
  Index row = 0;
  std::optional<Point> point = {};
  double time = -HUGE_VAL;
};

/// For each station, its latest row that has a place, or else its latest; and the space of their
/// points.
Space describe_stations(const InputContext& context, const RawReadings& all,
                        std::vector<Description>& descriptions) {
  Space space = Space::none;
  std::set<std::string> moved;
  for (const ReadingsTable& source : all.tables) {
    const Table& rows = source.descriptions;
    const Positions positions = read_positions(context, rows, source.layout.coordinates);
    if (space != Space::none && positions.space != Space::none && positions.space != space)
      throw rows.header_error(
          "its coordinates are not of the kind that the earlier files have; --crs names a "
          "reference system");
    if (positions.space != Space::none) space = positions.space;
    for (Index row = 0; row < rows.rows(); ++row) {
      const auto [station, stamp] = source.described[row];
      Description& latest = descriptions[station];
      Description other{&source, row,
                        positions.points.empty() ? std::nullopt : positions.points[row],
                        stamp < 0 ? -HUGE_VAL : all.stamps[stamp].time};
      const auto rank = [](const Description& d) {
        return std::tuple(d.point.has_value(), d.point != Point{}, d.time);
      };
      if (latest.source == nullptr || rank(other) >= rank(latest)) std::swap(latest, other);
      if (other.point && other.point != latest.point) moved.insert(all.stations[station]);
    }
  }
  if (!moved.empty())
    context.log.note(fmt::format("{}: at more than one place, of which the latest counts: {}",
                                 all.source(), listed_in_quotes({moved.begin(), moved.end()})));
  return space;
}

/// The columns that are not readings, in a table that has stations in its rows.
std::vector<Index> attribute_columns(const ReadingsTable& source) {
  std::vector<bool> series(source.table.columns());
  for (const Series& one : source.layout.series) series[one.column] = true;
  std::vector<Index> columns;
  for (Index c = 0; c < count_of(series) && source.layout.shape != ReadingsLayout::Shape::wide;
       ++c) {
    if (!series[c]) columns.push_back(c);
  }
  return columns;
}

StationRows station_rows_of(const InputContext& context, const RawReadings& all,
                            const std::vector<Local>& stations) {
  std::vector<Description> descriptions(all.stations.size());
  const Space space = describe_stations(context, all, descriptions);
  const auto placed = std::ranges::find_if(all.tables, [](const ReadingsTable& source) {
    return source.layout.coordinates.space != Space::none;
  });
  const ReadingsTable& model = placed == all.tables.end() ? all.tables.front() : *placed;
  const auto columns = attribute_columns(model);
  std::vector<std::string> header;
  CoordinateColumns where = model.layout.coordinates;
  header.reserve(columns.size());
  for (const Index c : columns) header.push_back(model.table.header()[c]);
  for (Index& c : where.columns) c = std::ranges::find(columns, c) - columns.begin();
  if (header.empty()) header.emplace_back("id");

  StationRows rows{
      Table(model.table.source(), header, model.table.header_line()), where, {space, {}}};
  rows.table.set_decimal_mark(model.table.decimal_mark());
  rows.table.facts.row_name = model.table.facts.row_name;
  for (const Local station : stations) {
    const auto& [source, row, point, time] = descriptions[station];
    std::vector<std::string_view> cells;
    for (const Index c : source != nullptr ? columns : std::vector<Index>()) {
      const auto& own = source->table.header();
      const Index at =
          source == &model ? c : std::ranges::find(own, model.table.header()[c]) - own.begin();
      cells.push_back(source->descriptions.cell(row, at));
    }
    rows.table.add_row(
        cells, source != nullptr ? source->descriptions.line(row) : model.table.header_line());
    rows.ids.push_back(all.stations[station]);
    rows.names.push_back(source != nullptr && source->layout.name >= 0
                             ? unguarded(source->descriptions.cell(row, source->layout.name))
                             : "");
    if (space != Space::none) rows.positions.points.push_back(point);
  }
  return rows;
}

/// The tables and values of several variables as those of one, for their stations alone.
RawReadings pooled(const std::vector<RawReadings>& variables) {
  RawReadings all;
  std::map<std::string, Local> numbers;
  for (const RawReadings& variable : variables) {
    std::vector<Local> renumbered;
    for (const auto& id : variable.stations) {
      const auto [entry, fresh] = numbers.emplace(id, static_cast<Local>(all.stations.size()));
      if (fresh) all.stations.push_back(id);
      renumbered.push_back(entry->second);
    }
    for (const ReadingsTable& own : variable.tables) {
      ReadingsTable source{own.table.without_rows(),
                           own.layout,
                           own.all_rows,
                           own.first_value + count_of(all.values),
                           {},
                           own.descriptions,
                           own.described};
      for (auto& [station, stamp] : source.described) {
        station = renumbered[station];
        if (stamp >= 0) stamp += static_cast<Local>(all.stamps.size());
      }
      all.tables.push_back(std::move(source));
    }
    all.stamps.insert(all.stamps.end(), variable.stamps.begin(), variable.stamps.end());
    for (const Observation& value : variable.values)
      all.values.push_back({value.stamp, renumbered[value.station], value.value});
  }
  return all;
}

}  // namespace

NodeList stations_of_observations(const InputContext& context,
                                  std::vector<RawReadings>& variables) {
  RawReadings several = variables.size() > 1 ? pooled(variables) : RawReadings();
  RawReadings& observations = variables.size() > 1 ? several : variables.front();
  unite_padded_ids(context, observations);
  const auto stations = reporting_stations(context, observations);
  std::optional<StationRows> rows;
  context.comm.agree([&] { rows = station_rows_of(context.alone(), observations, stations); });
  const Layout parts = Layout::even(context.comm, rows.value().table.rows());
  std::vector<bool> mine(parts.total());
  std::fill(mine.begin() + parts.begin(), mine.begin() + parts.end(), true);
  rows.value().keep(mine);
  return clean_stations(context, std::move(rows).value(), RowOrigin::exported, false);
}

void borrow_names(NodeList& list, const RawReadings& observations) {
  std::vector<std::string> ids;
  std::vector<std::string> names;
  for (const ReadingsTable& source : observations.tables) {
    for (Index row = 0; row < source.descriptions.rows() && source.layout.name >= 0; ++row) {
      ids.push_back(observations.stations[source.described[row].station]);
      names.push_back(unguarded(source.descriptions.cell(row, source.layout.name)));
    }
  }
  if (list.has_names() || ids.empty()) return;
  const IdMatcher matcher(ids);
  std::vector<std::string> own(list.layout().owned());
  for (Index r = 0; r < count_of(own); ++r) {
    if (const Index k = matcher.match(list.id(r)).index; k >= 0) own[r] = names[k];
  }
  list.set_names(std::move(own));
}

}  // namespace vantage
