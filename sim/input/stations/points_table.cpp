#include "vantage/sim/input/stations/points_table.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/tables/filter.hpp"
#include "vantage/sim/input/text/values/cells.hpp"

namespace vantage {

namespace {

Table filtered_points(const InputContext& context, Table table) {
  if (const auto failure = filter_rows(context, table)) throw table.header_error(*failure);
  return table;
}

bool is_label_cell(std::string_view cell) {
  return kind_of_cell(cell) == CellKind::text || parse_whole(cell);
}

InputError no_coordinates(const Table& table) {
  if (!table.has_header()) {
    return table.header_error(
        "the table has no header, so name its columns by position, as with --column 'id=#1' "
        "--column 'x=#2' --column 'y=#3'; for degrees, lon and lat in place of x and y");
  }
  return table.header_error(fmt::format(
      "no columns x and y, or lon and lat, among {}; name them, as with --column lon=NAME --column "
      "lat=NAME (input.columns)",
      listed_in_quotes(table.header(), 8)));
}

std::string shared_places(const Table& table, Index rows, Index places) {
  return fmt::format(
      "{}: {} rows share {} places, and each row is taken for a node; if it is not, name "
      "the stations' column with --column id=NAME",
      table.source(), rows, places);
}

}  // namespace

TableRequest points_request(const InputOptions& options) {
  const auto is_header = [options](const std::vector<std::string>& fields) {
    const auto has = [&](std::string_view role) {
      return has_role(fields, role, options, kWordedHeader);
    };
    const auto is_value = [](const std::string& field) { return is_number_cell(field); };
    const auto plainly = [&](std::string_view role) { return has_role(fields, role, options); };
    return (plainly("x") && plainly("y")) || (plainly("lon") && plainly("lat")) ||
           (((has("x") && has("y")) || (has("lon") && has("lat"))) &&
            (fields.size() > 4 || std::ranges::none_of(fields, is_value)));
  };
  const auto is_data = [options](const std::vector<std::string>& fields) {
    return std::ranges::count_if(fields, is_number_cell) >= 2 && !has_role(fields, "id", options);
  };
  const auto fits = [](const InputContext& context, const Table& table) {
    return find_coordinates(Columns(context, table)).space != Space::none;
  };
  return {{is_header, is_data, TableRules::Content::stations}, fits};
}

PointsTable::PointsTable(const InputContext& context, Table table, bool edges)
    : context_(context),
      edges_(edges),
      table_(filtered_points(context, std::move(table))),
      columns_(context, table_),
      where_(find_coordinates(columns_)) {
  if (where_.space == Space::none && !edges && !where_.declined) throw no_coordinates(table_);
  context.comm.agree([&] { positions_ = read_positions(context, table_, where_); });
  key_ = find_key();
}

std::vector<std::string> PointsTable::texts_of(const std::vector<Index>& columns) const {
  std::vector<std::string> texts(table_.rows());
  for (Index r = 0; r < table_.rows(); ++r)
    texts[r] = unguarded(joined_cells(table_, r, columns, '-'));
  return texts;
}

Index PointsTable::count_distinct(const std::vector<Index>& columns) const {
  IdDirectory directory(context_.comm);
  directory.enter(texts_of(columns));
  return directory.size();
}

StationKey PointsTable::find_export_key() const {
  StationKey key = find_named_station_key(columns_, where_, nullptr, where_.columns);
  if (!key.empty() && columns_.distinct(key.columns) < columns_.sample().rows()) return key;
  const Index places = columns_.distinct(where_.columns);
  for (Index c = 0; c < table_.columns(); ++c) {
    auto placed = where_.columns;
    placed.push_back(c);

    if (std::ranges::count(where_.columns, c) == 0 && columns_.mostly(c, is_label_cell) &&
        columns_.distinct({c}) == places && columns_.distinct(placed) == places)
      return {{c}};
  }
  return {where_.columns, where_};
}

StationKey PointsTable::find_key() {
  const Index rows = context_.comm.sum(table_.rows());
  const auto is_day = [](std::string_view cell) { return kind_of_cell(cell) == CellKind::date; };
  bool dated =
      !columns_.suggested("time", kKnownHeader).empty() || !columns_.suggested("year").empty();
  for (Index c = 0; c < table_.columns() && !dated; ++c) dated = columns_.mostly(c, is_day);
  const auto given = columns_.given("id");
  const Index usual = given ? -1 : columns_.find("id");
  const Index places = where_.space != Space::none && (dated || (!given && usual < 0))
                           ? count_distinct(where_.columns)
                           : rows;
  exported_ = dated && 2 * places <= rows;
  if (given) return {*given};
  if (usual >= 0 && !exported_) return {{usual}};
  if (exported_) {
    StationKey key = find_export_key();
    // A list may have several sensors at each place, and a date for each. Readings have values.
    exported_ =
        usual < 0 || key.columns == std::vector{usual} || !columns_.suggested("value").empty();
    if (exported_) return key;
    context_.log.warn(shared_places(table_, rows, places));
    return {{usual}};
  }
  // A position is meant for the readings' table.
  if (columns_.has_named("station") &&
      !(context_.options.has_readings && context_.options.columns.at("station").starts_with('#')) &&
      !context_.options.declines("station"))
    return {columns_.given("station").value_or(std::vector<Index>())};
  if (2 * places <= rows) context_.log.warn(shared_places(table_, rows, places));
  return find_unique_key(rows);
}

StationKey PointsTable::find_unique_key(Index rows) {
  for (Index c = 0; c < table_.columns(); ++c) {
    if (std::ranges::count(where_.columns, c) > 0) continue;
    const bool suggested = columns_.header(c).rank("id") <= kWordedHeader;
    if (!suggested && columns_.distinct({c}) < columns_.sample().rows()) continue;
    // Features need no ids, and their numbers are measurements.
    if (!suggested && !table_.facts.row_name.empty() && !columns_.mostly(c, is_label_cell))
      continue;
    const auto texts = texts_of({c});
    if (context_.comm.any(std::ranges::count(texts, "") > 0)) continue;
    if (count_distinct({c}) < rows &&
        !(suggested && repeats_stay_in_place(context_, positions_, texts)))
      continue;
    if (!suggested) {
      id_warning_ = fmt::format(
          "no id header, so the ids are {}, the first with unique values; --column id=NAME names "
          "another",
          table_.column_name(c));
    }
    return {{c}};
  }
  if (table_.columns() > 2 && std::ranges::none_of(where_.columns, [](Index c) { return c < 2; }) &&
      columns_.mostly(0, is_label_cell) && columns_.mostly(1, is_label_cell) &&
      count_distinct({0, 1}) == rows) {
    id_warning_ = fmt::format(
        "no one column has unique values, so nodes are numbered from 1; --column {} joins two that "
        "do",
        shell_word("id=" + table_.column_key(0) + "+" + table_.column_key(1)));
  } else if (!columns_.suggested("id").empty()) {
    id_warning_ =
        "no column can serve as ids, so nodes are numbered from 1; --column id=A+B joins two";
  }
  return {};
}

std::vector<std::string> PointsTable::read_ids() const {
  std::vector<std::string> ids(table_.rows());
  const Index before = context_.comm.sum_before(table_.rows());
  context_.comm.agree([&] {
    for (Index r = 0; r < table_.rows(); ++r) {
      ids[r] = key_.empty() ? std::to_string(before + r + 1) : key_.id(context_, table_, r);
      if (table_.columns() > 1 && is_letter(ids[r].front()) &&
          is_among(header_key(ids[r]), "total totals grandtotal")) {
        throw table_.error(
            r,
            "this looks like a row of totals, not a node; remove it, or give the node another id");
      }
    }
  });
  return ids;
}

std::vector<std::string> PointsTable::all_ids() const {
  return context_.comm.gather_texts(read_ids());
}

void PointsTable::prefer_ids(const std::vector<std::string>& wanted) {
  const IdMatcher matcher(wanted);
  const auto matches = [&](const std::vector<std::string>& ids) {
    std::vector<Index> found(wanted.size(), 0);
    for (const auto& id : ids) {
      if (const Index k = matcher.match(id).index; k >= 0) found[k] = 1;
    }
    context_.comm.sum_each(found);
    return count_of(found) - std::ranges::count(found, 0);
  };
  if (matches(read_ids()) > 0) {
    id_warning_.clear();  // the history bears the choice out
    return;
  }
  if (columns_.has_named("id")) return;
  Index most = count_of(wanted) / 2;  // fewer may match by chance
  for (Index c = 0; c < table_.facts.first_time.value_or(table_.columns()); ++c) {
    const Index count = std::ranges::count(where_.columns, c) > 0 ? 0 : matches(texts_of({c}));
    if (count <= most) continue;
    most = count;
    key_ = {{c}};
    id_warning_.clear();
  }
}

NodeList PointsTable::nodes() && {
  if (!id_warning_.empty()) context_.log.warn(table_.source() + ": " + id_warning_);
  const Index name = find_name_column(columns_, key_);
  std::string account =
      fmt::format("{}: {}; ", table_.source(), counted(context_.comm.sum(table_.rows()), "row"));
  if (!key_.empty() && !key_.place) account += role_text(table_, "id", key_.columns) + ", ";
  if (key_.empty()) account += "nodes numbered from 1, ";
  if (name >= 0) account += role_text(table_, "name", {name}) + ", ";
  context_.log.note(account + coordinates_text(table_, where_));
  if (!context_.options.has_readings) {
    if (!key_.place && !exported_) record_columns(context_, table_, "id", key_.columns);
    record_coordinates(context_, table_, where_);
  }
  auto ids = read_ids();
  auto names = name >= 0 ? texts_of({name}) : std::vector<std::string>();
  const std::string source = table_.source();
  NodeList list = clean_stations(
      context_,
      {std::move(table_), where_, std::move(positions_), std::move(ids), std::move(names)},
      exported_ ? RowOrigin::exported : RowOrigin::list, edges_);
  if (exported_)
    context_.log.note(
        fmt::format("{}: the rows are of {}", source, counted(list.layout().total(), "station")));
  return list;
}

}  // namespace vantage
