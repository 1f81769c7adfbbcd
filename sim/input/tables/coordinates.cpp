#include "vantage/sim/input/tables/coordinates.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/gis/crs.hpp"

namespace vantage {

namespace {

/// The two numbers of a point in well-known text.
std::optional<Point> parse_wkt_point(std::string_view cell) {
  const auto open = cell.find('(');
  if (open == std::string::npos || !cell.ends_with(')') ||
      !is_among(header_key(cell.substr(0, open)), "point pointz"))
    return std::nullopt;
  const auto words = words_of(cell.substr(open + 1, cell.size() - open - 2));
  const auto x = words.size() > 1 ? parse_number(words[0]) : std::nullopt;
  const auto y = words.size() > 1 ? parse_number(words[1]) : std::nullopt;
  return x && y ? std::optional(Point{*x, *y, 0}) : std::nullopt;
}

CellTest angle_within(double limit) {
  return [limit](std::string_view cell) {
    const auto value = parse_number(cell);
    return value ? std::abs(*value) <= limit : is_number_cell(cell);
  };
}

CoordinateColumns find_pair(const Columns& columns, Space space, int rank) {
  const bool globe = space == Space::globe;
  const Index east =
      columns.find(globe ? "lon" : "x", rank, globe ? angle_within(360) : is_number_cell);
  if (east < 0) return {};
  const Index north =
      columns.find(globe ? "lat" : "y", rank, globe ? angle_within(90) : is_number_cell);
  if (north < 0 || north == east) return {};
  return {space, {east, north}, ""};
}

/// What the user names comes first, then what the format fixes, and then the plainest headers.
CoordinateColumns find_horizontal(const InputOptions& options, const Columns& columns, int rank) {
  const auto is_named = [&](const char* role) {
    return options.columns.contains(role) && options.columns.at(role) != "none";
  };
  const auto& fixed = columns.sample().facts.roles;
  const bool projected = !options.crs.empty() && !is_lon_lat(options.crs);
  const bool planar_first = is_named("x") || (!is_named("lon") && !fixed.contains("lon") &&
                                              (fixed.contains("x") || projected));
  for (const int plainness : {kUsualHeader, rank}) {
    for (const Space space : planar_first ? std::array{Space::plane, Space::globe}
                                          : std::array{Space::globe, Space::plane}) {
      if (auto found = find_pair(columns, space, plainness); found.space != Space::none)
        return found;
    }
  }
  const auto is_point = [](std::string_view cell) { return parse_wkt_point(cell).has_value(); };
  for (Index c = 0; c < columns.count() && rank > kUsualHeader; ++c) {
    if (columns.mostly(c, is_point)) return {Space::plane, {c}, ""};
  }
  return {};
}

/// Degrees with no sign may have their hemisphere in the header, or in the next column.
void find_hemispheres(const Columns& columns, CoordinateColumns& where) {
  for (std::size_t d = 0; d < 2 && where.columns.size() > 1; ++d) {
    const Index column = where.columns[d];
    const auto is_side = [d](std::string_view cell) {
      return is_among(lowered(cell), d == 0 ? "e w east west" : "n s north south");
    };
    std::string header = columns.sample().header()[column];
    for (const std::string_view possessive : {"'s", "’s"}) {
      if (const auto at = header.find(possessive); at != std::string::npos)
        header.erase(at, possessive.size());
    }
    std::ranges::replace_if(
        header, [](char c) { return (c & 0x80) != 0; }, ' ');
    const Header words(header);
    where.negated[d] = words.has_word(d == 0 ? "w west degw" : "s south degs") &&
                       !words.has_word(d == 0 ? "e east" : "n north") &&
                       !words.has_word("m min d negative neg minus for is");
    for (Index r = 0; r < columns.sample().rows() && where.negated[d]; ++r)
      where.negated[d] = !columns.sample().cell(r, column).starts_with('-');
    if (column + 1 < columns.count() && columns.mostly(column + 1, is_side))
      where.hemispheres[d] = column + 1;
  }
}

/// Such as -99.999 or 9999, which is no latitude.
bool is_all_nines(double value) {
  return fmt::format("{}", value).find_first_not_of("-.9") == std::string::npos;
}

void require_on_globe(const InputContext& context, const Table& table, Index row,
                      const Point& point) {
  if (std::abs(point[1]) <= 90 && point[0] >= -180 && point[0] <= 360) return;
  const bool projected = std::abs(point[1]) > 360 && context.options.crs.empty();
  const std::string hint = projected ? "; --crs names another reference system" : "";
  if (std::abs(point[1]) > 90) {
    throw table.error(row, fmt::format("latitude {} is outside -90..90{}", point[1],
                                       projected ? hint : "; are lon and lat swapped?"));
  }
  throw table.error(row, fmt::format("longitude {} is outside -180..360", point[0]));
}

}  // namespace

CoordinateColumns find_coordinates(const Columns& columns, int rank) {
  const InputOptions& options = columns.options();
  const auto declines = [&](const char* role) {
    return columns.has_named(role) && columns.given(role).value_or(std::vector<Index>()).empty();
  };
  const bool declined = declines("lon") || declines("lat") || declines("x") || declines("y");
  CoordinateColumns found = find_horizontal(options, columns, declined ? kUsualHeader : rank);
  found.declined = declined;
  if (found.space == Space::none) return found;

  const TableFacts& facts = columns.sample().facts;
  const auto fixed = facts.roles.find("x");
  const bool of_geometry = fixed == facts.roles.end() || fixed->second == found.columns[0];
  found.crs = found.space == Space::plane && of_geometry ? facts.crs : "";
  if (found.crs.empty() && !options.crs.empty() && !facts.roles.contains("lon") &&
      (found.space == Space::plane || options.crs != kPlanar)) {
    found.takes_stated_crs = true;
    found.crs = options.crs;
  }
  found.surely_planar = found.crs == kPlanar || columns.has_named("x");
  if (is_lon_lat(found.crs)) found.space = Space::globe;
  if (is_lon_lat(found.crs) || found.crs == kPlanar) found.crs.clear();
  if (!found.crs.empty()) found.space = Space::plane;
  if (found.space == Space::globe) find_hemispheres(columns, found);
  if (found.space != Space::plane || !found.crs.empty() || found.columns.size() < 2) return found;
  if (const Index z = columns.find("z"); z >= 0) {
    found.space = Space::volume;
    found.columns.push_back(z);
    found.surely_3d = columns.has_named("z");
  }
  return found;
}

void record_coordinates(const InputContext& context, const Table& table,
                        const CoordinateColumns& where) {
  // Naming x and y would also say that they are no degrees.
  const bool named =
      where.space == Space::globe && where.columns.size() == 2 && table.facts.roles.empty();
  for (const auto& [role, axis] : {std::pair("lon", 0), std::pair("lat", 1)}) {
    if (named) record_columns(context, table, role, {where.columns[axis]});
    if (!named) context.record(std::string("columns.") + role, {});
  }
}

std::string coordinates_text(const Table& table, const CoordinateColumns& where) {
  if (where.space == Space::none) return "no coordinates";
  const bool globe = where.space == Space::globe;
  std::string text = role_text(table, "position", where.columns);
  if (where.columns.size() > 1) {
    text = role_text(table, globe ? "lon" : "x", {where.columns[0]}) + ", " +
           role_text(table, globe ? "lat" : "y", {where.columns[1]});
  }
  if (where.negated[0]) text += ", in degrees west";
  if (where.negated[1]) text += ", in degrees south";
  if (where.space == Space::volume)
    text += ", " + role_text(table, "z", {where.columns[2]}) + " as a third coordinate";
  return where.crs.empty() ? text : text + " in " + crs_title(where.crs);
}

std::optional<Point> written_point(const InputContext& context, const Table& table, Index row,
                                   const CoordinateColumns& where) {
  const auto& codes = context.options.missing;
  const bool globe = where.space == Space::globe;
  Point point{};
  bool absent = false;
  for (std::size_t d = 0; d < where.columns.size(); ++d) {
    const Index column = where.columns[d];
    const auto cell = table.cell(row, column);
    auto value = table.try_number(row, column);
    if (!value && globe) value = parse_angle(cell, d == 0 ? "EW" : "NS");
    // A code that could be a coordinate is meant for the readings.
    const bool impossible = !value || (globe && std::abs(*value) > (d == 0 ? 360 : 90));
    if (impossible && (is_missing_reading(cell) || std::ranges::count(codes, cell) > 0 ||
                       (value && is_all_nines(*value)))) {
      absent = true;
    } else if (where.columns.size() == 1) {
      const auto parsed = parse_wkt_point(cell);
      if (!parsed) throw table.error(row, in_quotes(cell) + " is not a point such as POINT (1 2)");
      point = *parsed;
    } else {
      point[d] = value ? *value : table.number(row, column);
      if (globe && (where.negated[d] ||
                    (where.hemispheres[d] >= 0 &&
                     is_among(lowered(table.cell(row, where.hemispheres[d])), "w s west south"))))
        point[d] = -std::abs(point[d]);
    }
  }
  if (absent) return std::nullopt;
  for (const double coordinate : point) {
    if (std::abs(coordinate) > 1e100)
      throw table.error(row, fmt::format("the coordinate {} is too large", coordinate));
  }
  if (globe) require_on_globe(context, table, row, point);
  return point;
}

Positions read_positions(const InputContext& context, const Table& table,
                         const CoordinateColumns& where) {
  Positions positions{where.crs.empty() ? where.space : Space::globe, {}};
  if (where.space == Space::none) return positions;
  if (where.takes_stated_crs) context.mark_applied("crs");
  std::vector<Point> projected;
  positions.points.reserve(table.rows());
  for (Index r = 0; r < table.rows(); ++r) {
    auto& point = positions.points.emplace_back(written_point(context, table, r, where));
    if (where.crs.empty() || !point) continue;
    projected.push_back(*point);
  }
  if (projected.empty()) return positions;
  convert_points(context, table.source(), where.crs, kLonLat, projected);
  auto converted = projected.begin();
  for (Index r = 0; r < table.rows(); ++r) {
    auto& point = positions.points[r];
    if (!point) continue;
    if (!(std::abs((*converted)[0]) <= 360 && std::abs((*converted)[1]) <= 90)) {
      throw table.error(r, fmt::format("{}, {} is no place on the Earth in {}", (*point)[0],
                                       (*point)[1], crs_title(where.crs)));
    }
    point = *converted++;
  }
  return positions;
}

}  // namespace vantage
