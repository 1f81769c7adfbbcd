#include <fmt/core.h>
#include <catch2/catch.hpp>

#include "vantage/tests/support/support.hpp"

namespace vantage {

TEST_CASE("published graphs run unchanged, with their known counts", "[.data]") {
  const std::vector<std::tuple<std::string, std::string, Index, Index>> files{
      {"edges", "minnesota-roads/roads.mtx", 2642, 3303},
      {"edges", "metis-mesh/4elt.graph", 15606, 45878},
      {"edges", "metis-mesh/test.mgraph", 766, 1314},
      {"edges", "snap-internet/as20graph.txt", 6474, 12572},
      {"edges", "epanet-water/Net3.inp", 97, 119},
      {"edges", "epanet-water/ky4.inp", 964, 1137},
      {"edges", "epanet-water/Net6.inp", 3356, 3830},
      {"points", "us-points/zipcodes.csv", 42049, 0},
      {"points", "us-points/airports.csv", 3376, 0},
      {"points", "molene/stations-as-published.csv", 49, 0}};
  for (const auto& [key, file, nodes, edges] : files) {
    const auto path = shared_path("data/" + file);
    if (!path) continue;
    const Json summary =
        Scratch().run(fmt::format("graph: {{{}: {}}}\nsignal: {{band: 20}}\ndesign: {{budget: 20, "
                                  "methods: [coherence]}}\ndiscs: off\n",
                                  key, path->string()));
    CHECK(summary["graph"]["nodes"] == nodes);
    if (edges > 0) CHECK(summary["graph"]["edges"] == edges);
  }
}

TEST_CASE(
    "the Minnesota roads have their known eigenvalues, and best reaches the best known designs",
    "[.data]") {
  const auto path = shared_path("data/minnesota-roads/roads.mtx");
  if (!path) return;
  const std::vector<std::tuple<int, int, double, double>> cases{{20, 20, 0.0182563, -82.6086},
                                                                {20, 30, 0.0182563, -75.4521},
                                                                {50, 50, 0.0578630, -171.2083},
                                                                {50, 75, 0.0578630, -152.4917}};
  for (const auto& [band, budget, highest, logdet] : cases) {
    const Json summary = Scratch().run(fmt::format(
        "graph: {{edges: {}}}\nsignal: {{band: {}, variance: flat}}\nnoise: {{variance: 1}}\n"
        "design: {{budget: {}, criterion: D}}\n",
        path->string(), band, budget));
    const std::vector<double> values = summary["spectrum"]["eigenvalues"];
    CHECK(summary["graph"]["components"] == 2);
    CHECK(values[2] == Approx(8.4561e-4).epsilon(1e-5));
    CHECK(values[3] == Approx(2.08065e-3).epsilon(1e-5));
    CHECK(values.back() == Approx(highest).epsilon(1e-5));
    CHECK(summary["results"][0]["logdet"] >= logdet - 5e-5);
  }
}

}  // namespace vantage
