#include "vantage/sim/input/readings/layout/shapes.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/readings/layout/quantities.hpp"
#include "vantage/sim/input/readings/layout/time_columns.hpp"
#include "vantage/sim/input/readings/layout/time_parts.hpp"
#include "vantage/sim/input/readings/layout/value_column.hpp"
#include "vantage/sim/input/readings/layout/wide.hpp"
#include "vantage/sim/input/text/values/cells.hpp"
#include "vantage/sim/input/text/values/dates.hpp"

namespace vantage {

namespace {

using Shape = ReadingsLayout::Shape;

class ShapeFinder {
 public:
  ShapeFinder(const Columns& columns, const IdMatcher* known, const FileStation& file)
      : options_(columns.options()),
        columns_(columns),
        sample_(columns.sample()),
        known_(known),
        file_(file) {}

  ReadingsLayout find() && {
    if (sample_.facts.first_time || has_dates_across()) return across();
    layout_.time = find_time_columns(columns_, known_);
    if (states_file() || !is_wide_by_ids()) {
      find_places();
      if (layout_.time.all().empty() && has_labels_across()) return across();
      if (find_station()) return tall();
      require_fixed_places();
    }
    for (const Index c : layout_.coordinates.columns) std::erase(taken_, c);
    return wide_layout(columns_, known_, layout_.time, taken_);
  }

 private:
  bool is_known(const std::string& id) const { return known_ != nullptr && known_->knows(id); }
  bool states_file() const {
    return !options_.station_from.empty() && !options_.inherited.contains("station_from");
  }
  bool is_taken(Index c) const { return std::ranges::count(taken_, c) > 0; }

  /// Coordinates that were named for the table of points need not be here.
  void find_places() {
    const bool named_elsewhere =
        std::ranges::any_of(std::array{"lon", "lat", "x", "y", "z"}, [&](const char* role) {
          return options_.columns.contains(role) && !columns_.has_named(role);
        });
    if (known_ == nullptr || !named_elsewhere) layout_.coordinates = find_coordinates(columns_);
    taken_ = layout_.taken();
  }

  bool has_dates_across() const {
    const Index dates = std::ranges::count_if(sample_.header(), [&](const std::string& header) {
      return !parse_number(header) && !date_of_header(header).empty() && !is_known(header);
    });
    return dates >= 2 && (2 * dates >= columns_.count() || dates >= 8);
  }

  /// Each row is another station, and no column holds times.
  bool has_labels_across() const {
    StationKey key = find_named_station_key(columns_, layout_.coordinates, known_, taken_);
    const Index numbers = std::ranges::count_if(sample_.header(), [](const std::string& header) {
      return parse_number(header) || !date_of_header(header).empty();
    });
    if (key.empty() && numbers >= 3 && !columns_.mostly(0, is_number_cell) &&
        std::ranges::all_of(sample_.header().begin() + 1, sample_.header().end(),
                            [](const std::string& header) {
                              return !parse_number(header) || is_date(header) ||
                                     (header.size() == 4 && header >= "1700" && header < "2200");
                            }))
      key = {{0}};
    return !key.empty() && columns_.distinct(key.columns) == sample_.rows() &&
           columns_.count() - count_of(taken_) > 3 && (numbers >= 3 || known_ != nullptr);
  }

  /// Some header is a node's id, and no column that is headed as stations are holds such ids.
  bool is_wide_by_ids() const {
    if (std::ranges::none_of(sample_.header(), [&](const std::string& h) { return is_known(h); }))
      return false;
    return std::ranges::none_of(columns_.suggested("station"), [&](Index c) {
      return !is_known(sample_.header()[c]) &&
             columns_.mostly(c, [&](auto cell) { return is_known(std::string(cell)); }) &&
             (layout_.time.all().empty() || columns_.header(c).key() != "id");
    });
  }

  bool take_file() {
    layout_.key = {};
    layout_.station = file_.id;
    layout_.station_from = file_.from;
    return true;
  }

  bool take_named_key() {
    layout_.key = find_named_station_key(columns_, layout_.coordinates, known_, taken_);
    const bool counts_rows = layout_.key.columns.size() == 1 && !columns_.has_named("station") &&
                             columns_.header(layout_.key.columns[0]).key() == "id" &&
                             sample_.rows() > 2 && known_ == nullptr &&
                             columns_.distinct(layout_.key.columns) == sample_.rows();
    if (counts_rows) taken_.push_back(std::exchange(layout_.key, {}).columns[0]);
    // With no header, a first column that repeats a part of the file's name is the id.
    if (layout_.key.empty() && !sample_.has_header() && !is_taken(0) &&
        !options_.declines("station") && columns_.distinct({0}) == 1 &&
        sample_.cell(0, 0).size() > 2 && file_.id.find(sample_.cell(0, 0)) != std::string::npos)
      layout_.key = {{0}};
    return !layout_.key.empty();
  }

  /// A column, or else the place, that tells apart the rows of one time.
  bool take_distinguishing_key() {
    const auto& place = layout_.coordinates.columns;
    auto others = taken_;
    for (const auto* role : {"parameter", "unit", "quality"})
      std::ranges::copy(columns_.suggested(role), std::back_inserter(others));
    const Index column = find_distinguishing_column(columns_, layout_.time.all(), others);
    if (column >= 0 && (place.empty() || columns_.distinct({column}) == columns_.distinct(place))) {
      layout_.key = {{column}};
    } else if (!place.empty() && columns_.distinct(place) > 1 &&
               columns_.distinct(place) < sample_.rows() &&
               (layout_.coordinates.space == Space::globe ||
                columns_.distinct(layout_.time.all()) < sample_.rows())) {
      layout_.key = {place, layout_.coordinates};
    }
    return !layout_.key.empty();
  }

  /// Whether the table has one series, or the options choose one of its columns as the values.
  bool has_value_column() const {
    return columns_.has_named("value") ||
           (file_.is_one_of_several && (!columns_.suggested("value", kKnownHeader).empty() ||
                                        column_of_variable(sample_, options_.variable()) >= 0));
  }

  bool find_station() {
    if (states_file()) return take_file();
    if (options_.declines("station") && options_.names("station")) return false;
    if (take_named_key()) {
      // A column that never changes may name the table, and not its stations.
      const StationKey named = layout_.key;
      if (columns_.has_named("station") || columns_.distinct(named.columns) > 1 ||
          !sample_.facts.roles.empty())
        return true;
      layout_.key = {};
      if (file_.overlaps_others || !take_distinguishing_key()) layout_.key = named;
      return true;
    }
    const auto& place = layout_.coordinates.columns;
    if (is_known(file_.id) || file_.overlaps_others ||
        (!place.empty() && columns_.distinct(place) == 1))
      return take_file();
    if (take_distinguishing_key()) return true;
    return (has_value_column() ||
            (file_.is_one_of_several && !quantities_among(sample_.header()).empty())) &&
           take_file();
  }

  /// Coordinates that differ in every row would pass for two stations' readings.
  void require_fixed_places() const {
    const bool timed = !layout_.time.all().empty();
    if (layout_.coordinates.space == Space::none || options_.declines("station") ||
        (timed && layout_.coordinates.space != Space::globe && columns_.count() > 5))
      return;
    if (timed && columns_.header(layout_.coordinates.columns[0]).key().size() > 3 &&
        layout_.coordinates.space != Space::globe)
      return;
    throw sample_.header_error(
        timed ? "each row is at another place, as from a moving sensor, so there are no stations; "
                "if the coordinates' columns are stations, give --column station=none"
              : "this is one value at each place, and no history; give it as --points, with a "
                "--kernel for the field");
  }

  ReadingsLayout tall() {
    layout_.shape = Shape::tall;
    if (layout_.time.all().empty()) {
      const Index first = layout_.key.columns == std::vector<Index>{0} ? 1 : 0;
      if (columns_.has_named("time") || first >= columns_.count() ||
          (first == 1 && !sample_.has_header()) ||
          (first == 1 && columns_.header(1).rank("time") > kWordedHeader))
        throw sample_.header_error(
            "no column holds dates or is headed as times are; name it with --time-column");
      layout_.time.whole = first;
    }
    layout_.name = find_name_column(columns_, layout_.key);
    taken_ = layout_.taken();
    layout_.series = time_parts(columns_, layout_);
    layout_.time.is_day = !layout_.series.empty();
    return std::move(layout_);
  }

  ReadingsLayout across() {
    layout_.shape = Shape::across;
    layout_.time = {};
    find_places();
    const auto& header = sample_.header();
    const auto is_time = [&](Index c) {
      return sample_.facts.first_time
                 ? c >= *sample_.facts.first_time
                 : !date_of_header(header[c]).empty() || parse_number(header[c]);
    };
    std::vector<Index> times;
    for (Index c = 0; c < columns_.count(); ++c) {
      if (is_time(c)) times.push_back(c);
    }
    auto others = times;
    others.insert(others.end(), taken_.begin(), taken_.end());
    layout_.key = find_named_station_key(columns_, layout_.coordinates, known_, others);
    if (layout_.key.empty() && std::ranges::count(others, 0) == 0) layout_.key = {{0}};
    if (layout_.key.empty() && layout_.coordinates.space != Space::none)
      layout_.key = {layout_.coordinates.columns, layout_.coordinates};
    if (layout_.key.empty())
      throw sample_.header_error(
          "the headers are times, and no column names the stations; name it with --column "
          "station=NAME");
    layout_.name = find_name_column(columns_, layout_.key);
    taken_ = layout_.taken();
    const bool labelled = times.empty() && !sample_.facts.first_time;
    for (Index c = 0; c < columns_.count(); ++c) {
      if (is_taken(c) || !(labelled ? columns_.holds_numbers(c) : is_time(c)) || header[c].empty())
        continue;
      const std::string date = date_of_header(header[c]);
      layout_.series.push_back({c, "", date.empty() ? header[c] : date});
    }
    return std::move(layout_);
  }

  const InputOptions& options_;
  const Columns& columns_;
  const Table& sample_;
  const IdMatcher* known_;
  const FileStation& file_;
  ReadingsLayout layout_;
  std::vector<Index> taken_;
};

}  // namespace

std::string date_of_header(const std::string& header) {
  if (is_date(header)) return header;
  return header.starts_with('X') && is_date(header.substr(1)) ? header.substr(1)
                                                              : "";  // as R writes it
}

std::optional<ReadingsLayout> declared_layout(const InputOptions& options, const Table& table) {
  if (!table.facts.wide) return std::nullopt;
  for (const RowCondition& condition : options.where) {
    if (!options.inherited.contains("where") && table.find_column(condition.column) > 0)
      return std::nullopt;
  }
  for (const std::string role : {"time", "station", "value"}) {
    const auto named = options.columns.find(role);
    if (named != options.columns.end() && !options.inherited.contains("columns." + role) &&
        table.find_column(named->second.substr(0, named->second.find('+'))) > 0)
      return std::nullopt;
  }
  ReadingsLayout layout;
  layout.time.whole = 0;
  for (Index c = 1; c < table.columns(); ++c) layout.series.push_back({c, table.header()[c]});
  return layout;
}

ReadingsLayout find_shape(const Columns& columns, const IdMatcher* known, const FileStation& file) {
  return ShapeFinder(columns, known, file).find();
}

}  // namespace vantage
