#include "vantage/sim/input/tables/node_list.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "vantage/sim/common/strings.hpp"

namespace vantage {

namespace {

std::vector<Index> own_positions(const Layout& layout) {
  std::vector<Index> positions(layout.owned());
  std::iota(positions.begin(), positions.end(), layout.begin());
  return positions;
}

struct CoordinateColumns {
  Space space = Space::none;
  std::vector<Index> columns;
};

CoordinateColumns coordinate_columns(const Table& table, const InputOptions& options) {
  const auto column = [&](std::string_view role) { return table.column_for(role, options); };
  if (!options.columns.contains("x") && column("lon") >= 0 && column("lat") >= 0)
    return {Space::globe, {column("lon"), column("lat")}};
  if (column("x") < 0 || column("y") < 0) return {};
  if (column("z") < 0) return {Space::plane, {column("x"), column("y")}};
  return {Space::volume, {column("x"), column("y"), column("z")}};
}

Point read_point(const Table& table, Index row, const CoordinateColumns& layout) {
  Point point{};
  for (std::size_t d = 0; d < layout.columns.size(); ++d) {
    const Index column = layout.columns[d];
    auto value = table.try_number(row, column);
    if (!value && layout.space == Space::globe)
      value = parse_angle(table.cell(row, column), d == 0 ? "EW" : "NS");
    point[d] = value ? *value : table.number(row, column);
    if (std::abs(point[d]) > 1e100)
      throw table.error(row, fmt::format("the coordinate {} is too large", point[d]));
  }
  if (layout.space != Space::globe) return point;
  if (std::abs(point[1]) > 90) {
    throw table.error(
        row, fmt::format("latitude {} is outside -90..90; are lon and lat swapped?", point[1]));
  }
  if (point[0] < -180 || point[0] > 360)
    throw table.error(row, fmt::format("longitude {} is outside -180..360", point[0]));
  return point;
}

/// The first column, other than a coordinate, whose values are all there and all different.
Index first_unique_column(const Layout& layout, const Table& table,
                          const std::vector<Index>& coordinates) {
  const auto positions = own_positions(layout);
  for (Index c = 0; c < table.columns(); ++c) {
    if (std::ranges::find(coordinates, c) != coordinates.end()) continue;
    std::vector<std::string> values;
    for (Index r = 0; r < table.rows(); ++r) values.emplace_back(table.cell(r, c));
    const bool repeats = IdDirectory(layout.comm()).enter(values, positions) != positions;
    if (!layout.comm().any(repeats || std::ranges::find(values, "") != values.end())) return c;
  }
  return -1;
}

}  // namespace

std::vector<Index> IdDirectory::ask(const std::vector<std::string>& ids,
                                    const std::vector<Index>& values, const Answer& answer) const {
  std::vector<std::vector<std::string>> texts(comm_.size());
  std::vector<std::vector<Index>> numbers(comm_.size());
  std::vector<std::size_t> keepers(ids.size());
  for (std::size_t i = 0; i < ids.size(); ++i) {
    keepers[i] = (std::hash<std::string>()(ids[i]) >> 32) % comm_.size();
    texts[keepers[i]].push_back(ids[i]);
    numbers[keepers[i]].push_back(values.empty() ? 0 : values[i]);
  }
  texts = comm_.exchange_texts(texts);
  numbers = comm_.exchange(std::move(numbers));
  for (int r = 0; r < comm_.size(); ++r)
    std::ranges::transform(texts[r], numbers[r], numbers[r].begin(), answer);
  numbers = comm_.exchange(std::move(numbers));
  std::vector<std::size_t> next(comm_.size(), 0);
  std::vector<Index> answers(ids.size());
  for (std::size_t i = 0; i < ids.size(); ++i) answers[i] = numbers[keepers[i]][next[keepers[i]]++];
  return answers;
}

std::vector<Index> IdDirectory::enter(const std::vector<std::string>& ids,
                                      const std::vector<Index>& values) {
  return ask(ids, values, [this](const std::string& id, Index value) {
    return values_.try_emplace(id, value).first->second;
  });
}

std::vector<Index> IdDirectory::find(const std::vector<std::string>& ids) const {
  return ask(ids, {}, [this](const std::string& id, Index) {
    const auto found = values_.find(id);
    return found == values_.end() ? -1 : found->second;
  });
}

NodeList::NodeList(PointSet points, std::vector<std::string> ids, std::optional<Table> table)
    : points_(std::move(points)),
      numbered_(false),
      ids_(std::move(ids)),
      table_(std::move(table)),
      directory_(layout().comm()) {
  const auto first = directory_.enter(ids_, own_positions(layout()));
  layout().comm().agree([&] {
    for (Index r = 0; r < count_of(first); ++r) {
      if (first[r] != layout().begin() + r) {
        throw table_.value().error(
            r,
            fmt::format("the node id {} is repeated; each node needs its own", in_quotes(ids_[r])));
      }
    }
  });
}

std::vector<Index> NodeList::positions_of(const std::vector<std::string>& ids) const {
  if (!numbered_) return directory_.find(ids);
  std::vector<Index> positions;
  for (const auto& text : ids) {
    const Index number = parse_whole(text).value_or(0);
    positions.push_back(number >= 1 && number <= layout().total() && std::to_string(number) == text
                            ? number - 1
                            : -1);
  }
  return positions;
}

std::vector<std::string> NodeList::ids_at(const std::vector<Index>& positions) const {
  std::vector<Index> slots;
  std::vector<std::string> texts;
  for (Index k = 0; k < count_of(positions); ++k) {
    if (!layout().owns(positions[k])) continue;
    slots.push_back(k);
    texts.push_back(id(positions[k] - layout().begin()));
  }
  slots = layout().comm().gather(slots);
  texts = layout().comm().gather_texts(texts);
  std::vector<std::string> ids(positions.size());
  for (std::size_t k = 0; k < slots.size(); ++k) ids[slots[k]] = std::move(texts[k]);
  return ids;
}

std::vector<std::string> NodeList::all_ids() const {
  return ids_at(layout().comm().gather(own_positions(layout())));
}

TableRules point_table_rules(const InputOptions& options) {
  return {[options](const std::vector<std::string>& fields) {
            const auto has = [&](std::string_view role) { return has_role(fields, role, options); };
            return (has("x") && has("y")) || (has("lon") && has("lat"));
          },
          {}};
}

NodeList nodes_of_table(const Communicator& comm, Table table, const InputOptions& options,
                        bool needs_coordinates, Log& log) {
  const auto coordinates = coordinate_columns(table, options);
  if (coordinates.space == Space::none && needs_coordinates) {
    std::vector<std::string> names(table.header().size());
    std::ranges::transform(table.header(), names.begin(), in_quotes);
    throw table.header_error(
        fmt::format("no columns x and y, or lon and lat, among {}; name them under input.columns",
                    listed(names, 8)));
  }
  PointSet points{Layout(comm, table.rows()), coordinates.space, {}};
  Index id_column = table.column_for("id", options);
  if (id_column < 0) {
    id_column = first_unique_column(points.layout, table, coordinates.columns);
    log.warn(id_column < 0
                 ? fmt::format("{}: no column can serve as ids, so nodes are numbered from 1",
                               table.source())
                 : fmt::format("{}: no id header, so the ids are {}, the first with unique values",
                               table.source(), table.column_name(id_column)));
  }
  std::vector<std::string> ids;
  comm.agree([&] {
    for (Index r = 0; r < table.rows(); ++r) {
      ids.push_back(id_column < 0 ? std::to_string(points.layout.begin() + r + 1)
                                  : table.id(r, id_column));
      if (const auto key = lowered(ids.back());
          key == "total" || key == "totals" || key == "grand total") {
        throw table.error(
            r,
            "this looks like a row of totals, not a node; remove it, or give the node another id");
      }
      if (points.space != Space::none)
        points.coordinates.push_back(read_point(table, r, coordinates));
    }
  });
  return {std::move(points), std::move(ids), std::move(table)};
}

}  // namespace vantage
