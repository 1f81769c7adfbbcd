#include "vantage/core/data/dataset.hpp"

#include <catch2/catch.hpp>
#include <cmath>

#include "vantage/tests/support/support.hpp"

namespace vantage {

namespace {

/// Twelve stations on a line. Station i reads 10 t + i at time t, and none reads at time 2.
struct LineTables {
  LineTables() {
    for (Index i = 0; i < 12; ++i) {
      stations.ids.push_back("s" + std::to_string(i));
      stations.coordinates.push_back({static_cast<double>(i * 5 % 12), 0, 0});
    }
    variables[0].values = RowMatrix::NullaryExpr(
        4, 12, [](Index t, Index i) { return static_cast<double>(10 * t + i); });
    variables[0].values.row(2).setConstant(std::nan(""));
  }
  Dataset dataset() const { return make_dataset(world(), stations, variables); }

  StationTable stations{{}, Space::plane};
  std::vector<VariableTable> variables{{"ozone", "ppb", TimeKind::date, {0, 1, 2, 3}}};
};

}  // namespace

TEST_CASE("a dataset gives each rank its own nodes' readings, and every rank any id") {
  const LineTables tables;
  const Dataset data = tables.dataset();
  const Variable& variable = data.variables.at(0);
  CHECK(data.has_history());
  CHECK(data.components.count == 1);
  CHECK(variable.record.unit == "ppb");
  CHECK(variable.history.times == std::vector<double>{0, 1, 3});
  REQUIRE(variable.history.values.cols() == data.nodes().owned());
  for (Index i = 0; i < data.nodes().owned(); ++i) {
    const Index position = data.nodes().positions[i];
    CHECK(variable.history.values(2, i) == static_cast<double>(30 + position));
    CHECK(data.nodes().coordinates[i] == tables.stations.coordinates[position]);
  }
  CHECK(data.ids->all() == tables.stations.ids);
  const Index rank = world().rank();
  CHECK(data.ids->at({11, rank, 11}) ==
        std::vector<std::string>{"s11", "s" + std::to_string(rank), "s11"});
  CHECK_THROWS_AS(data.ids->at({rank == 0 ? 12 : 0}), InputError);
  CHECK(NodeIds(Layout::even(world(), 3)).all() == std::vector<std::string>{"1", "2", "3"});
}

TEST_CASE(
    "a dataset's graph has the given edges, or without coordinates follows the correlations") {
  LineTables tables;
  tables.stations.edges = {{0, 1, 1}, {2, 1, 0.5}};
  const Dataset by_edges = tables.dataset();
  CHECK(by_edges.has_own_edges);
  CHECK(by_edges.graph.edges == 2);
  CHECK(by_edges.components.count == 10);

  // The even and the odd stations each follow a wave of their own, and a group has nine members.
  StationTable stations;
  for (Index i = 0; i < 18; ++i) stations.ids.push_back(std::to_string(i));
  VariableTable waves{"", "", TimeKind::number, {0, 1, 2, 3, 4, 5, 6, 7}};
  waves.values = RowMatrix::NullaryExpr(8, 18, [](Index t, Index i) {
    return std::sin(static_cast<double>(t * (1 + i % 2))) +
           0.01 * std::cos(static_cast<double>(t * i));
  });
  const auto edges = gather_edges(make_dataset(world(), stations, {waves}).graph);
  CHECK(edges.size() == 72);
  for (const Edge& edge : edges) CHECK(edge.from % 2 == edge.to % 2);
}

TEST_CASE("make_dataset names the argument that is wrong") {
  const auto refuses = [](const std::string& argument, const auto& spoil) {
    LineTables tables;
    spoil(tables.stations, tables.variables);
    CHECK_THROWS_AS(tables.dataset(), InputError);
    CHECK_THROWS_WITH(tables.dataset(), Catch::StartsWith(argument));
  };
  refuses("stations.ids", [](auto& stations, auto&) { stations.ids.clear(); });
  refuses("stations.ids", [](auto& stations, auto&) { stations.ids[3] = "s0"; });
  refuses("stations.coordinates", [](auto& stations, auto&) { stations.coordinates.pop_back(); });
  refuses("stations.coordinates[4]",
          [](auto& stations, auto&) { stations.coordinates[4][1] = HUGE_VAL; });
  refuses("stations.coordinates[0]", [](auto& stations, auto&) {
    stations.space = Space::globe;
    stations.coordinates[0] = {40, 116, 0};
  });
  refuses("stations.edges[0]", [](auto& stations, auto&) { stations.edges = {{0, 12, 1}}; });
  refuses("stations.edges[0]", [](auto& stations, auto&) { stations.edges = {{-1, 2, 1}}; });
  refuses("stations.edges[0]", [](auto& stations, auto&) { stations.edges = {{0, 1, -1}}; });
  refuses("stations.covariates", [](auto& stations, auto&) { stations.covariates.setZero(11, 1); });
  refuses("variables has", [](auto&, auto& variables) { variables.push_back(variables[0]); });
  refuses("variables[0].values", [](auto&, auto& variables) { variables[0].times.pop_back(); });
  refuses("variables[0].values",
          [](auto&, auto& variables) { variables[0].values.setZero(4, 11); });
  refuses("variables[0].values",
          [](auto&, auto& variables) { variables[0].values(1, 1) = -HUGE_VAL; });
  refuses("variables[0].times", [](auto&, auto& variables) { variables[0].times[1] = 5; });
  refuses("variables[0].times",
          [](auto&, auto& variables) { variables[0].times[1] = std::nan(""); });
  refuses("variables[0].weight", [](auto&, auto& variables) { variables[0].weight = 0; });
}

}  // namespace vantage
