#include "vantage/sim/input/tables/station_key.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/gis/crs.hpp"
#include "vantage/sim/input/tables/filter.hpp"
#include "vantage/sim/input/text/values/cells.hpp"

namespace vantage {

namespace {

bool is_text_cell(std::string_view cell) { return kind_of_cell(cell) == CellKind::text; }

/// How many of a column's different values are known ids.
Index known_values(const Columns& columns, Index column, const IdMatcher& known) {
  std::set<std::string_view> values;
  for (Index r = 0; r < columns.sample().rows(); ++r)
    values.insert(columns.sample().cell(r, column));
  return std::ranges::count_if(values, [&](auto value) { return known.knows(unguarded(value)); });
}

/// The column headed as an id that goes with the names one to one, or that tells apart stations of
/// one name; or else the names.
Index code_beside_name(const Columns& columns, Index name, const CoordinateColumns& coordinates) {
  std::vector<Index> placed = coordinates.columns;
  placed.push_back(name);
  for (Index c = 0; c < columns.count(); ++c) {
    if (!columns.header(c).has_word("id identifier")) continue;
    const Index codes = columns.distinct({c});
    if (codes == columns.distinct({c, name}) && codes <= columns.distinct(placed)) return c;
  }
  return name;
}

/// A number that counts within a county, say, is at several places, and needs the codes before it.
std::vector<Index> with_enclosing_codes(const Columns& columns, Index column,
                                        const CoordinateColumns& coordinates) {
  std::vector<Index> key{column};
  if (coordinates.space == Space::none) return key;
  std::vector<Index> longer = key;
  for (Index c = column - 1; c >= 0 && columns.header(c).has_word("code fips id num number"); --c)
    longer.insert(longer.begin(), c);
  std::vector<Index> placed = key;
  placed.insert(placed.end(), coordinates.columns.begin(), coordinates.columns.end());
  const Index stations = columns.distinct(longer);
  return stations > columns.distinct(key) && stations <= columns.distinct(placed) ? longer : key;
}

/// A key such as 28079004_8_8 that joins two other columns may be that of a station and a variable.
void require_no_joined_key(const Columns& columns, Index key, const std::vector<Index>& taken) {
  const Table& sample = columns.sample();
  std::vector<Index> parts;
  for (Index c = 0; c < columns.count(); ++c) {
    bool within = c != key && std::ranges::count(taken, c) == 0;
    for (Index r = 0; r < sample.rows() && within; ++r)
      within = sample.cell(r, key).find(sample.cell(r, c)) != std::string::npos;
    if (within && columns.distinct({c}) > 1 && columns.distinct({c}) < columns.distinct({key}))
      parts.push_back(c);
  }
  if (parts.size() < 2) return;
  throw sample.header_error(fmt::format(
      "{} joins {} and {}, of which one may name a variable; keep one, as with {}, or take each "
      "pair for a station with --column {}",
      sample.column_name(key), sample.column_name(parts[0]), sample.column_name(parts[1]),
      where_flag(sample, parts[1], sample.cell(0, parts[1])),
      shell_word("station=" + sample.column_key(key))));
}

}  // namespace

std::string StationKey::id(const InputContext& context, const Table& table, Index row) const {
  if (place) {
    const auto point = written_point(context, table, row, *place);
    if (!point)
      throw table.error(row, "this row has no coordinates, and no column names its station");
    return id_of_place(place->space, (*point)[0], (*point)[1]);
  }
  std::string text = table.id(row, columns.front());
  for (std::size_t k = 1; k < columns.size(); ++k) text += "-" + table.id(row, columns[k]);
  return text;
}

StationKey find_named_station_key(const Columns& columns, const CoordinateColumns& coordinates,
                                  const IdMatcher* known, const std::vector<Index>& taken) {
  if (const auto given = columns.given("station")) return {*given};
  if (known == nullptr && columns.has_named("id"))
    return {columns.given("id").value_or(std::vector<Index>())};
  const auto is_taken = [&](Index c) { return std::ranges::count(taken, c) > 0; };
  auto candidates = columns.suggested("station");
  for (const Index c : columns.suggested("name")) candidates.push_back(c);
  std::erase_if(candidates, is_taken);
  if (known != nullptr) {
    for (const Index c : candidates) {
      if (known_values(columns, c, *known) > 0) return {{c}};
    }
    // Under any other header, whole numbers are more likely readings than ids.
    for (Index c = 0; c < columns.count(); ++c) {
      const bool likely = columns.mostly(c, is_text_cell) || columns.header(c).speaks_of_stations();
      if (!is_taken(c) && likely && known_values(columns, c, *known) > 0) return {{c}};
    }
  }
  if (candidates.empty()) return {};
  // A column named id may only count the rows.
  const auto repeating = std::ranges::find_if(
      candidates, [&](Index c) { return columns.distinct({c}) < columns.sample().rows(); });
  Index column = repeating == candidates.end() ? candidates.front() : *repeating;
  if (columns.header(column).rank("station") > kWordedHeader)
    column = code_beside_name(columns, column, coordinates);
  return {with_enclosing_codes(columns, column, coordinates)};
}

Index find_distinguishing_column(const Columns& columns, const std::vector<Index>& time,
                                 const std::vector<Index>& taken) {
  constexpr Index kMaxColumnsWithNumbers = 3;
  const Index rows = columns.sample().rows();
  // With two rows for each time, a sample of a fraction f has repeats in about f / 2 of its rows.
  Index most = columns.distinct(time);
  if (time.empty() || static_cast<double>(rows - most) <=
                          static_cast<double>(rows) * columns.sampled_fraction() / 5)
    return -1;
  Index varying = 0;
  for (Index c = 0; c < columns.count() && varying <= kMaxColumnsWithNumbers; ++c)
    varying += std::ranges::count(taken, c) == 0 && columns.distinct({c}) > 1 ? 1 : 0;
  const bool narrow = varying <= kMaxColumnsWithNumbers;
  const auto is_whole = [](std::string_view cell) { return parse_whole(cell).has_value(); };
  Index best = -1;
  bool best_is_headed = false;
  const Index times = most;
  for (Index c = 0; c < columns.count(); ++c) {
    if (std::ranges::count(taken, c) > 0) continue;
    const bool text = columns.mostly(c, is_text_cell);
    const bool headed =
        (columns.header(c).speaks_of_stations() || columns.header(c).has_word("id")) &&
        !columns.header(c).has_word("type class kind group status elevation altitude");
    const bool repeats = 2 * times <= rows && 8 * columns.distinct({c}) <= rows;
    if (!text && !((narrow || headed || repeats) && columns.mostly(c, is_whole))) continue;
    auto together = time;
    together.push_back(c);
    const Index apart = columns.distinct(together);
    if (apart <= times || std::pair(headed, apart) <= std::pair(best_is_headed, most) ||
        columns.distinct({c}) == rows || (!text && !headed && apart < rows))
      continue;
    most = apart;
    best = c;
    best_is_headed = headed;
  }
  if (best >= 0 && !best_is_headed) require_no_joined_key(columns, best, taken);
  return best;
}

Index find_name_column(const Columns& columns, const StationKey& key) {
  if (columns.has_named("name")) return columns.find("name");
  for (const Index c : columns.suggested("name")) {
    if (std::ranges::count(key.columns, c) == 0 && columns.mostly(c, is_text_cell)) return c;
  }
  return -1;
}

}  // namespace vantage
