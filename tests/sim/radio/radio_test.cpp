#include <fmt/core.h>
#include <catch2/catch.hpp>
#include <numeric>

#include "vantage/core/design/objective/packet_loss.hpp"
#include "vantage/core/design/search/incremental_design.hpp"
#include "vantage/core/design/search/loss_search.hpp"
#include "vantage/core/graph/curve.hpp"
#include "vantage/core/graph/generate.hpp"
#include "vantage/core/linalg/dense.hpp"
#include "vantage/sim/radio/simulation/deployment.hpp"
#include "vantage/tests/support/support.hpp"

namespace vantage {

namespace {

/// Nodes a to d in a chain toward the sink a, with e beside b as a worse way round.
Json run_chain(double delivery, const std::vector<std::string>& overrides) {
  const Scratch scratch;
  scratch.write("p.csv", "id,x,y\na,0,0\nb,1,0\nc,2,0\nd,3,0\ne,1,1\n");
  scratch.write("links.csv",
                fmt::format("from,to,delivery\nb,a,{0}\nc,b,{0}\nd,c,{0}\nc,e,{1}\ne,a,{0}\n",
                            delivery, 0.99 * delivery));
  return scratch.run(
      "graph: {points: p.csv}\nsignal: {band: 2}\nnoise: {variance: 0.1}\ndesign: {given: [d], "
      "methods: [given]}\n"
      "network: {sinks: [a], links: links.csv}\n",
      overrides)["results"][0];
}

constexpr double kFrameSeconds = 31 * 8 / 250e3;

}  // namespace

TEST_CASE("the error curve meets its check values") {
  for (const auto& [snr, rate] :
       {std::pair(5, 7.386e-14), {2, 5.131e-7}, {-1, 1.1489e-3}, {-4, 0.039164}, {-7, 0.175246}}) {
    CHECK(bit_error_rate(snr) == Approx(rate).epsilon(1e-4));
  }
}

TEST_CASE("without shadowing, links reach as far as the path loss allows") {
  Channel channel;
  channel.shadowing_db = 0;
  channel.metres_per_unit = 160;  // grid points are 40 m apart, and 40 dB of margin is 46.4 m
  const auto links = radio_links(
      partition_along_curve(generate_points(world(), Pattern::grid, 25, 2, 1)), channel, {}, 1);
  CHECK(world().sum(count_of(links)) == 80);
}

TEST_CASE("a chain delivers (1 - (1 - p)^(r + 1))^h") {
  const double expected = std::pow(1 - std::pow(0.6, 3), 3);
  CHECK(run_chain(0.4, {"network.retries=2", "simulation.trials=0"})["network"]["delivered_share"]
            .get<double>() == Approx(expected));
  const Json network = run_chain(0.4, {"network.retries=2", "simulation.trials=20000"})["network"];
  CHECK(network["delivered_share"].get<double>() ==
        Approx(expected).margin(4 * 0.5 / std::sqrt(20000)));
  CHECK(network["mean_hops"] == 3);
}

TEST_CASE("energy matches a count by hand, and the route is repaired when a relay runs flat") {
  // d, c and b send once; c and b receive once; four nodes idle for a second.
  const double radio = (3 * 0.05742 + 2 * 0.062) * kFrameSeconds;
  CHECK(run_chain(1, {})["network"]["joules_per_round"].get<double>() ==
        Approx(radio + 4 * 0.0014));
  // b reads twice as well, so it spends 3 sends and 1 reception a round, and lasts 10.5 of them.
  const double battery = 10.5 * (3 * 0.05742 + 0.062) * kFrameSeconds;
  const Json network =
      run_chain(1, {"design.given=[d, b, b]", "network.idle_mw=0", "network.retries=9",
                    fmt::format("network.battery_joules={}", battery),
                    "simulation={trials: 3, rounds: 16}"})["network"];
  CHECK(network["first_death_round"] == 12);
  CHECK(network["delivered_share"].get<double>() == Approx((16 + 2 * 11) / 48.0));
}

TEST_CASE("nodes fail at their rate") {
  const Json network = run_chain(1, {"design.given=[b]", "network.failure_rate=0.1",
                                     "simulation={trials: 4000, rounds: 10}"})["network"];
  CHECK(network["delivered_share"].get<double>() ==
        Approx(0.9 * (1 - std::pow(0.9, 10))).margin(0.025));
  CHECK(network["deaths"].get<double>() == Approx(4 * (1 - std::pow(0.9, 10))).margin(0.06));
}

TEST_CASE("a detour costs what the tree rebuilt without the dead nodes costs") {
  RandomStream random(1, Purpose::failures);
  std::vector<Link> links(400);
  for (Link& link : links)
    link = {static_cast<Local>(random.below(80)), static_cast<Local>(random.below(80)),
            random.uniform()};
  const auto alive = [](Index node) { return node % 4 != 3; };
  const RoutingTree tree = route_across_ranks({}, 80, links, {0, 1});
  std::vector<double> transmissions(80);
  for (Index node = 0; node < 80; ++node) transmissions[node] = tree.transmissions(node);
  const RouteSearch search(links, transmissions);
  std::erase_if(links, [&](const Link& link) { return !alive(link.from) || !alive(link.to); });
  const RoutingTree rebuilt = route_across_ranks({}, 80, links, {0, 1});
  const auto cost = [](const std::vector<Hop>& route) {
    return std::accumulate(route.begin(), route.end(), 0.0,
                           [](double sum, const Hop& hop) { return sum + 1 / hop.delivery; });
  };
  for (Index node = 0; node < 80; ++node) {
    if (alive(node)) CHECK(cost(search.detour(node, alive)) == Approx(cost(rebuilt.route(node))));
  }
}

TEST_CASE("the simulated error under loss matches the sum over all loss patterns") {
  const Json result =
      run_chain(0.6, {"design.given=[b, c, d, d]", "network.retries=0", "simulation.trials=20000"});
  CHECK(result["network"]["exact"] == true);
  CHECK(result["simulated"]["error"].get<double>() ==
        Approx(result["network"]["expected_error"].get<double>())
            .margin(4 * result["simulated"]["error_stderr"].get<double>()));
  CHECK(result["network"]["bound"] <= result["network"]["expected_error"]);
}

TEST_CASE("the filter's error follows its Riccati recursion") {
  const Json result = run_chain(1, {"signal={band: 1, variance: 2, persistence: 0.95}",
                                    "noise.variance=1", "simulation={trials: 20000, rounds: 6}"});
  double variance = 2;
  for (const Json& error : result["simulated"]["error_by_round"]) {
    variance = 1 / (1 / variance + 0.2);  // the constant eigenvector of five nodes has u² = 1/5
    CHECK(error.get<double>() == Approx(variance).epsilon(0.04));
    variance = square(0.95) * variance + (1 - square(0.95)) * 2;
  }
}

TEST_CASE("a least lifetime is kept, by reading nearer the sink") {
  const std::vector<std::string> overrides{"design={budget: 4}", "network.idle_mw=0",
                                           "network.battery_joules=1", "simulation.trials=0"};
  const double free = run_chain(1, overrides)["network"]["lifetime_rounds"];
  auto limited = overrides;
  limited.push_back(fmt::format("design.lifetime={}", 1.5 * free));
  CHECK(run_chain(1, limited)["network"]["lifetime_rounds"] >= 1.5 * free);
}

TEST_CASE("bad links are refused") {
  CHECK_THROWS_WITH(run_chain(1.5, {}),
                    Catch::Contains("links.csv:2: the delivery 1.5 is outside 0..1"));
  CHECK_THROWS_WITH(run_chain(1, {"graph={edges: links.csv}", "input.columns={weight: none}",
                                  "network={sinks: [a]}"}),
                    Catch::Contains("network.radio needs coordinates"));
}

TEST_CASE(
    "the delivery-aware design improves on its greedy start, and is 60% below the blind one") {
  double saved = 0;
  Index improved = 0;
  for (std::uint64_t seed = 1; seed <= 20; ++seed) {
    const Graph graph = connect_points(
        partition_along_curve(generate_points(world(), Pattern::uniform, 64, 2, seed)), {0, 0.35},
        0.2);
    const Prior prior = spectral_prior(lowest_basis(graph, 6), Vector::Zero(6),
                                       (Vector(6) << 4, 2, 2, 1, 1, 0.5).finished());
    Limits limits;
    limits.budget = 10;
    limits.repeats = 1;
    auto sites = default_sites(graph.nodes, 0.02);
    const Problem blind = pose_problem(world(), prior, sites, Criterion::A, limits);
    for (Site& site : sites) site.delivery = site.position % 2 == 0 ? 0.15 : 0.95;
    const Problem lossy = pose_problem(world(), prior, sites, Criterion::A, limits);
    const auto error = [&](const Design& design) {
      return expected_score(lossy, transferred(lossy, design), 1).error;
    };
    const double aware =
        error(search_under_loss(lossy, solve_relaxation(lossy), {seed, 0.05}).design);
    improved += aware < 0.99 * error(greedy_design(lossy).design()) ? 1 : 0;
    saved +=
        (1 - aware / error(search_best(blind, solve_relaxation(blind), {seed, 0.05}).design)) / 20;
  }
  if (world().is_root()) fmt::print("delivery-aware error below blind: {:.1f}%\n", 100 * saved);
  CHECK(saved >= 0.6);
  CHECK(improved >= 15);
}

}  // namespace vantage
