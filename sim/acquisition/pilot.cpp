#include "vantage/sim/acquisition/pilot.hpp"

#include <algorithm>

#include "vantage/core/design/objective/objective.hpp"
#include "vantage/sim/radio/deployment.hpp"

namespace vantage {

Pilot run_pilot(const Problem& problem, const Design& design, const Network& network,
                const PilotPlan& plan) {
  constexpr Index kLeastRounds = 8;
  constexpr Index kMostRounds = 2000;
  constexpr double kScoringWork = 2e9;
  const auto& comm = problem.comm;
  const double hops = std::max(1.0, network.expected_round(design).attempts);
  const Index rounds = std::clamp(static_cast<Index>(plan.hops / hops), kLeastRounds,
                                  patterns_within(design, kScoringWork, kLeastRounds, kMostRounds));
  Deployment deployment(network, design, plan.seed, 0);
  std::vector<double> scores(2 * rounds, 0.0);
  comm.agree([&] {
    Design arrived = design;
    for (Index round = comm.rank(); round < rounds; round += comm.size()) {
      arrived.readings = deployment.sample_round(plan.series * kMostRounds + round);
      const auto score = score_design(problem, arrived, problem.precision);
      scores[2 * round] = score ? problem.objective().value(*score) : kInfinity;
      scores[2 * round + 1] = score ? score->error : kInfinity;
    }
  });
  comm.sum_each(scores);
  const Vector means = Matrix::Map(scores.data(), 2, rounds).rowwise().mean();
  Pilot pilot{deployment.totals(), {means[0], means[1], false}};
  pilot.traffic.sum_over(network.positions());
  return pilot;
}

}  // namespace vantage
