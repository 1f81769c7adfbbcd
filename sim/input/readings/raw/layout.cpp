#include "vantage/sim/input/readings/raw/layout.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/text/values/cells.hpp"
#include "vantage/sim/input/text/values/dates.hpp"

namespace vantage {

namespace {

using Shape = ReadingsLayout::Shape;

/// The file's name without its extensions, or the sheet's.
std::string stem_of(const std::string& source) {
  if (const auto sheet = bracketed_unit(source); !sheet.empty() && source.ends_with(']'))
    return std::string(sheet);
  Path name = Path(source).filename();
  if (is_among(lowered(name.extension().string()), ".gz .bz2 .xz .zst")) name = name.stem();
  return name.stem().string();
}

/// The known id that a file's name is, or has between marks; empty if there is none, or several.
std::string known_id_in(const std::string& stem, const IdMatcher& known) {
  if (known.knows(stem)) return stem;
  std::set<std::string> found;
  const auto is_mark = [&](std::size_t at) {
    return at >= stem.size() || stem[at] == '_' || stem[at] == '-' || stem[at] == ' ' ||
           stem[at] == '.';
  };
  for (std::size_t start = 0; start < stem.size(); ++start) {
    for (std::size_t end = start + 1; end <= stem.size() && (start == 0 || is_mark(start - 1));
         ++end) {
      if (is_mark(end) && known.knows(stem.substr(start, end - start)))
        found.insert(stem.substr(start, end - start));
    }
  }
  return found.size() == 1 ? *found.begin() : "";
}

/// The number of a header such as 7, H07, day_7 or 07:00; or -1.
Index number_of_header(std::string_view header) {
  if (header.ends_with(":00")) header = header.substr(0, header.find(':'));
  const auto digit = std::min(header.size(), header.find_first_of("0123456789"));
  if (!is_among(header_key(header.substr(0, digit)) + "-", "- h- hr- hour- d- day- x- m- month-"))
    return -1;
  if (header.ends_with('h')) header.remove_suffix(1);
  return header.size() - std::min(digit, header.size()) > 2
             ? -1
             : parse_whole(header.substr(std::min(digit, header.size()))).value_or(-1);
}

bool is_day_cell(std::string_view cell) { return kind_of_cell(cell) == CellKind::date; }

class LayoutFinder {
 public:
  LayoutFinder(const InputContext& context, const Columns& columns, const LayoutHints& hints)
      : context_(context), columns_(columns), sample_(columns.sample()), hints_(hints) {}

  ReadingsLayout find() && {
    if (sample_.facts.first_time || has_dates_across()) return across();
    layout_.time = find_time_columns(columns_, hints_.known);
    if (!is_wide_by_ids()) {
      find_places();
      if (layout_.time.all().empty() && has_labels_across()) return across();
      if (find_station()) return tall();
    }
    return wide();
  }

 private:
  bool is_known(const std::string& id) const {
    return hints_.known != nullptr && hints_.known->knows(id);
  }
  bool is_taken(Index c) const { return std::ranges::count(taken_, c) > 0; }

  bool holds_numbers(Index c) const {
    bool any_text = false;
    for (Index r = 0; r < sample_.rows(); ++r) {
      const auto cell = sample_.cell(r, c);
      if (is_number_cell(cell)) return true;
      any_text |=
          !is_missing_reading(cell) && std::ranges::count(context_.options.missing, cell) == 0;
    }
    return !any_text;
  }

  /// Coordinates that were named for the table of points need not be here.
  void find_places() {
    const bool named_elsewhere =
        std::ranges::any_of(std::array{"lon", "lat", "x", "y", "z"}, [&](const char* role) {
          return context_.options.columns.contains(role) && !columns_.has_named(role);
        });
    if (hints_.known == nullptr || !named_elsewhere)
      layout_.coordinates = find_coordinates(context_, columns_);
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
    StationKey key = find_named_station_key(columns_, layout_.coordinates, hints_.known, taken_);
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
           columns_.count() - count_of(taken_) > 3 && (numbers >= 3 || hints_.known != nullptr);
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

  bool find_station() {
    layout_.key = find_named_station_key(columns_, layout_.coordinates, hints_.known, taken_);
    const bool counts_rows = layout_.key.columns.size() == 1 && !columns_.has_named("station") &&
                             columns_.header(layout_.key.columns[0]).key() == "id" &&
                             sample_.rows() > 2 && hints_.known == nullptr &&
                             columns_.distinct(layout_.key.columns) == sample_.rows();
    if (counts_rows) {
      taken_.push_back(layout_.key.columns[0]);
      layout_.key = {};
    }
    if (!layout_.key.empty()) return true;
    const bool placed = layout_.coordinates.space != Space::none;
    const bool one_place = placed && columns_.distinct(layout_.coordinates.columns) == 1;
    const std::string stem = stem_of(sample_.source());
    if (hints_.known != nullptr) layout_.station = known_id_in(stem, *hints_.known);
    if (layout_.station.empty() && (hints_.file_per_station || one_place)) layout_.station = stem;
    if (!layout_.station.empty()) return true;
    auto others = taken_;
    for (const auto* role : {"parameter", "unit", "quality"})
      std::ranges::copy(columns_.suggested(role), std::back_inserter(others));
    const Index column = find_distinguishing_column(columns_, layout_.time.all(), others);
    const bool follows_places =
        column >= 0 &&
        (!placed || columns_.distinct({column}) == columns_.distinct(layout_.coordinates.columns));
    if (follows_places) layout_.key = {{column}};
    // Two columns that are named as coordinates are, but never repeat, may be stations.
    const bool repeats = placed && columns_.distinct(layout_.coordinates.columns) < sample_.rows();
    if (!follows_places && repeats)
      layout_.key = {layout_.coordinates.columns, layout_.coordinates};
    return !layout_.key.empty();
  }

  /// Columns for the months of a row's year, the days of its month, or the hours of its day.
  std::vector<Series> parts_across() const {
    std::vector<Series> months;
    std::vector<Series> numbered;
    for (Index c = 0; c < columns_.count(); ++c) {
      const std::string& header = sample_.header()[c];
      if (is_taken(c) || !holds_numbers(c)) continue;
      if (const int month = month_of_name(header))
        months.push_back({c, "", fmt::format("{:02}", month)});
      if (const Index n = number_of_header(header); n >= 0)
        numbered.push_back({c, "", fmt::format("{:02}", n)});
    }
    const TimeColumns& time = layout_.time;
    const bool yearly = time.whole >= 0 && columns_.header(time.whole).rank("year") <= kKnownHeader;
    const bool monthly = time.month >= 0 && time.day < 0;
    if (yearly && months.size() == 12) numbered = months;
    const Index count = count_of(numbered);
    if (!(yearly    ? count == 12
          : monthly ? count >= 28 && count <= 31
                    : count == 24 && time.clock < 0))
      return {};
    for (Series& series : numbered)
      series.time = yearly || monthly ? "-" + series.time : " " + series.time + ":00";
    return numbered;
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
    layout_.series = parts_across();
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
    layout_.key = find_named_station_key(columns_, layout_.coordinates, hints_.known, others);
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
      if (is_taken(c) || !(labelled ? holds_numbers(c) : is_time(c)) || header[c].empty()) continue;
      const std::string date = date_of_header(header[c]);
      layout_.series.push_back({c, "", date.empty() ? header[c] : date});
    }
    return std::move(layout_);
  }

  /// With no time column by header or content, the first is taken for one unless it holds readings.
  bool first_is_time() const {
    if (columns_.has_named("time") || is_known(sample_.header()[0])) return false;
    if (hints_.known != nullptr || !columns_.mostly(0, is_number_cell)) return true;
    for (Index r = 1; r < sample_.rows(); ++r) {
      if (parse_number(sample_.cell(r, 0)) <= parse_number(sample_.cell(r - 1, 0))) return false;
    }
    return true;
  }

  ReadingsLayout wide() {
    layout_.coordinates = {};
    if (layout_.time.all().empty() && first_is_time()) layout_.time.whole = 0;
    const auto time = layout_.time.all();
    const bool by_ids =
        std::ranges::any_of(sample_.header(), [&](const std::string& h) { return is_known(h); });
    for (Index c = 0; c < columns_.count(); ++c) {
      if (std::ranges::count(time, c) > 0) continue;
      const std::string& header = sample_.header()[c];
      const std::string id =
          sample_.has_header() ? header : std::to_string(layout_.series.size() + 1);
      if (by_ids ? is_known(header)
                 : !id.empty() && !is_taken(c) && holds_numbers(c) && !describes_rows(c)) {
        layout_.series.push_back({c, id});
      } else if (!header.empty() || columns_.distinct({c}) > 1) {
        const bool expected = (header.empty() && c == 0) || columns_.mostly(c, is_day_cell) ||
                              (!by_ids && (describes_rows(c) || columns_.distinct({c}) == 1));
        (expected && columns_.header(c).rank("quality") > kWordedHeader ? layout_.bookkeeping
                                                                        : layout_.unknown_ids)
            .push_back(sample_.column_key(c));
      }
    }
    return std::move(layout_);
  }

  /// Whole numbers that go up, or down, by one amount from row to row.
  bool counts_rows(Index c) const {
    constexpr Index kRows = 8;  // a sample always starts with some rows in turn
    std::vector<double> values;
    for (Index r = 0; r < sample_.rows(); ++r) {
      const auto value = parse_whole(sample_.cell(r, c));
      if (!value) return false;
      values.push_back(static_cast<double>(*value));
    }
    if (count_of(values) < kRows || values[1] == values[0]) return false;
    for (Index r = 2; r < kRows; ++r) {
      if (values[r] - values[r - 1] != values[1] - values[0]) return false;
    }
    return std::ranges::is_sorted(values) || std::ranges::is_sorted(values, std::greater());
  }

  /// A column that is no station's: a counter, a part of the date, a flag, or a sum over the
  /// stations.
  bool describes_rows(Index c) const {
    const Header& header = columns_.header(c);
    const auto is_whole = [](std::string_view cell) { return parse_whole(cell).has_value(); };
    return header.rank("quality") <= kWordedHeader || header.rank("time") <= kUsualHeader ||
           is_among(header.key(),
                    "year quarter hour minute second weekday week doy index all total sum mean "
                    "average unnamed0") ||
           (header.has_word("date time timestamp unix epoch elapsed record entry scan") &&
            columns_.mostly(c, is_whole)) ||
           counts_rows(c);
  }

  const InputContext& context_;
  const Columns& columns_;
  const Table& sample_;
  const LayoutHints& hints_;
  ReadingsLayout layout_;
  std::vector<Index> taken_;
};

}  // namespace

std::vector<Index> ReadingsLayout::taken() const {
  std::vector<Index> columns = time.all();
  columns.insert(columns.end(), key.columns.begin(), key.columns.end());
  columns.insert(columns.end(), coordinates.columns.begin(), coordinates.columns.end());
  if (name >= 0) columns.push_back(name);
  return columns;
}

std::string date_of_header(const std::string& header) {
  if (is_date(header)) return header;
  return header.starts_with('X') && is_date(header.substr(1)) ? header.substr(1)
                                                              : "";  // as R writes it
}

std::optional<ReadingsLayout> declared_layout(const InputContext& context, const Table& table) {
  if (!table.facts.wide) return std::nullopt;
  const InputOptions& options = context.options;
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

ReadingsLayout find_layout(const InputContext& context, const Columns& columns,
                           const LayoutHints& hints) {
  return LayoutFinder(context, columns, hints).find();
}

}  // namespace vantage
