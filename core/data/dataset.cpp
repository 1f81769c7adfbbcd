#include "vantage/core/data/dataset.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "vantage/core/base/indices.hpp"
#include "vantage/core/data/require_input.hpp"
#include "vantage/core/graph/correlation.hpp"
#include "vantage/core/graph/curve.hpp"

namespace vantage {

namespace {

bool is_valid_number(double value) { return std::abs(value) <= kMaxMagnitude; }

void check_coordinates(const StationTable& stations) {
  const Index needed = stations.space == Space::none ? 0 : count_of(stations.ids);
  require_input(count_of(stations.coordinates) == needed,
                "stations.coordinates has {} points, but stations.ids and stations.space need {}",
                stations.coordinates.size(), needed);
  for (Index i = 0; i < needed; ++i) {
    const Point& point = stations.coordinates[i];
    require_input(std::ranges::all_of(point, is_valid_number),
                  "stations.coordinates[{}] is not finite, or is above {}", i, kMaxMagnitude);
    require_input(stations.space == Space::volume || point[2] == 0,
                  "stations.coordinates[{}] has a third coordinate, which needs Space::volume", i);
    require_input(
        stations.space != Space::globe || (std::abs(point[0]) <= 360 && std::abs(point[1]) <= 90),
        "stations.coordinates[{}] is ({}, {}), which is no longitude and latitude", i, point[0],
        point[1]);
  }
}

void check_stations(const StationTable& stations) {
  const Index count = count_of(stations.ids);
  require_input(count > 0, "stations.ids is empty");
  std::set<std::string_view> seen;
  for (const std::string& id : stations.ids) {
    require_input(!id.empty(), "stations.ids[{}] is empty", seen.size());
    require_input(seen.insert(id).second, "stations.ids has '{}' twice", id);
  }
  check_coordinates(stations);
  for (Index k = 0; k < count_of(stations.edges); ++k) {
    const auto& [from, to, weight] = stations.edges[k];
    require_input(std::min(from, to) >= 0 && std::max(from, to) < count,
                  "stations.edges[{}] joins {} and {}, but the positions are 0..{}", k, from, to,
                  count - 1);
    require_input(weight >= 0 && is_valid_number(weight),
                  "stations.edges[{}] has the weight {}, which is outside 0..{}", k, weight,
                  kMaxMagnitude);
  }
  require_input(stations.covariates.size() == 0 || stations.covariates.rows() == count,
                "stations.covariates has {} rows for {} stations", stations.covariates.rows(),
                count);
  require_input(std::ranges::all_of(entries(stations.covariates), is_valid_number),
                "stations.covariates has a value that is not finite, or is above {}",
                kMaxMagnitude);
}

void check_variable(const std::string& argument, const VariableTable& variable, Index stations) {
  check_readings(argument, variable.times, variable.values, stations);
  const auto unsorted = std::ranges::adjacent_find(variable.times, std::greater_equal());
  require_input(unsorted == variable.times.end(),
                "{}.times must ascend, but row {} is not later than the one before", argument,
                unsorted - variable.times.begin() + 1);
  require_input(variable.times.empty() || !variable.values.array().isNaN().all(),
                "{}.values holds no reading", argument);
  require_input(variable.limits.min < variable.limits.max, "{}.limits, {} to {}, leave no room",
                argument, variable.limits.min, variable.limits.max);
  require_input(variable.weight > 0 && is_valid_number(variable.weight),
                "{}.weight is {}, but it must be positive and finite", argument, variable.weight);
}

void check_variables(const std::vector<VariableTable>& variables, Index stations) {
  std::set<std::string_view> seen;
  for (const VariableTable& variable : variables) {
    const std::string argument = fmt::format("variables[{}]", seen.size());
    require_input(variables.size() == 1 || !variable.name.empty(),
                  "{}.name is empty, and each of several variables needs one", argument);
    require_input(seen.insert(variable.name).second, "variables has the name '{}' twice",
                  variable.name);
    check_variable(argument, variable, stations);
    require_input(variable.times.empty() == variables.front().times.empty(),
                  "{}.times: either every variable has a history, or none has", argument);
    require_input(variable.time_kind == variables.front().time_kind,
                  "{}.time_kind differs from that of the first variable", argument);
  }
}

template <class T>
std::span<const T> own_range(const Layout& layout, const std::vector<T>& all) {
  return std::span(all).subspan(layout.begin(), layout.owned());
}

std::vector<Index> rows_with_readings(const RowMatrix& values) {
  std::vector<Index> rows;
  for (Index t = 0; t < values.rows(); ++t) {
    if (!values.row(t).array().isNaN().all()) rows.push_back(t);
  }
  return rows;
}

Graph graph_by_correlation(const PointSet& points, const std::vector<VariableTable>& variables) {
  require_input(!variables.empty() && !variables.front().times.empty(),
                "stations needs coordinates or edges, since there is no history");
  const Layout& layout = points.layout;
  std::vector<RowMatrix> parts(variables.size());
  std::vector<const RowMatrix*> series(variables.size());
  for (std::size_t v = 0; v < variables.size(); ++v) {
    const RowMatrix& values = variables[v].values;
    parts[v] = values(rows_with_readings(values), Eigen::seqN(layout.begin(), layout.owned()));
    series[v] = &parts[v];
  }
  const Index neighbors = Connection().neighbors;
  return graph_from_distances(points, correlation_distances(layout.comm(), series, neighbors),
                              neighbors, {});
}

Graph default_graph(const Layout& layout, const StationTable& stations,
                    const std::vector<VariableTable>& variables) {
  PointSet points{layout, stations.space, {}};
  if (stations.space != Space::none) {
    const auto own = own_range(layout, stations.coordinates);
    points.coordinates.assign(own.begin(), own.end());
  }
  if (!stations.edges.empty()) {
    const auto own =
        own_range(Layout::even(layout.comm(), count_of(stations.edges)), stations.edges);
    return graph_from_edges(points, Buffer<Edge>(own.begin(), own.end()));
  }
  return stations.space == Space::none ? graph_by_correlation(points, variables)
                                       : connect_points(partition_along_curve(points), {}, {});
}

Variable local_variable(const VariableTable& table, const Nodes& nodes) {
  const std::vector<Index> rows = rows_with_readings(table.values);
  History history{picked(table.times, rows), RowMatrix(0, nodes.owned())};
  if (!rows.empty()) history.values = table.values(rows, nodes.positions);
  const ValueRange limits = with_inferred_minimum(table.limits, nodes.comm(), history.values);
  return {table.name, {{table.time_kind}, table.unit}, std::move(history), limits, table.weight};
}

}  // namespace

Dataset make_dataset(const Communicator& comm, const StationTable& stations,
                     const std::vector<VariableTable>& variables) {
  comm.agree([&] {
    check_stations(stations);
    check_variables(variables, count_of(stations.ids));
  });
  const Layout layout = Layout::even(comm, count_of(stations.ids));
  const auto ids = own_range(layout, stations.ids);
  Dataset data{default_graph(layout, stations, variables),
               {},
               std::make_shared<NodeIds>(comm, std::vector(ids.begin(), ids.end()))};
  data.components = find_components(data.graph);
  data.has_own_edges = !stations.edges.empty();
  if (stations.covariates.size() > 0)
    data.covariates = stations.covariates(data.nodes().positions, Eigen::all);
  for (const VariableTable& table : variables)
    data.variables.push_back(local_variable(table, data.nodes()));
  return data;
}

}  // namespace vantage
