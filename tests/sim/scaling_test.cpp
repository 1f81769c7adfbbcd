#include <catch2/catch.hpp>
#include <cmath>

#include "vantage/sim/scaling/projection.hpp"

namespace vantage {
namespace {

/// The CPU time projected to 64 ranks from runs on 1, 2 and 4 that follow a law.
double projected_cpu(const std::function<double(double)>& law, bool weak, Index tasks = 1) {
  Json runs;
  for (const Index ranks : {1, 2, 4}) {
    const double seconds = law(static_cast<double>(ranks));
    std::vector cpu(ranks, seconds / 2);
    cpu.back() = seconds;
    const Json stage{{"seconds", seconds},
                     {"cpu_seconds", cpu},
                     {"bytes", 0},
                     {"messages", 0},
                     {"collectives", 0}};
    runs.push_back({{"ranks", ranks},
                    {"tasks", tasks},
                    {"groups", std::min(tasks, ranks)},
                    {"stages", {{"design", stage}, {"total", stage}}}});
  }
  const Json run = project(runs, weak, {})["runs"][3];
  REQUIRE(run["ranks"] == 64);
  CHECK(run["seconds"].get<double>() == Approx(run["cpu_seconds"].get<double>()));
  return run["cpu_seconds"];
}

TEST_CASE("a projection keeps serial work serial") {
  CHECK(projected_cpu([](double) { return 0.33; }, false) == Approx(0.33));
  CHECK(projected_cpu([](double p) { return 1 + 64 / p; }, false) == Approx(2));
  CHECK(projected_cpu([](double p) { return 5 + p / 8; }, true) == Approx(13));
}

TEST_CASE("a projection does not divide a task") {
  CHECK(projected_cpu([](double p) { return 0.5 + std::ceil(10 / p); }, false, 10) == Approx(1.5));
}

TEST_CASE("a projection continues neither a gain above the ranks nor a loss") {
  CHECK(projected_cpu([](double p) { return 16 / (p * p); }, false) == Approx(1.0 / 16));
  CHECK(projected_cpu([](double p) { return p; }, false) == Approx(4));
}

}  // namespace
}  // namespace vantage
