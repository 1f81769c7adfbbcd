#include "vantage/sim/acquisition/pilot.hpp"

#include <algorithm>

#include "vantage/sim/radio/simulation/deployment.hpp"

namespace vantage {

namespace {

constexpr Index kMinRounds = 8;
constexpr Index kMaxRounds = 2000;

/// The mean over that many rounds, which the ranks share. Collective.
ExpectedScore mean_score(const Problem& problem, const Design& design, const Arrivals& arrivals,
                         Index rounds) {
  Matrix scores = Matrix::Zero(2, rounds);
  problem.comm.agree([&] {
    std::map<std::vector<Index>, Index> scored;
    Design arrived = design;
    for (const auto& [round, readings] : arrivals) {
      if (const auto [first, fresh] = scored.try_emplace(readings, round); !fresh) {
        scores.col(round) = scores.col(first->second);
        continue;
      }
      arrived.readings = readings;
      const ExpectedScore score = pattern_score(problem, arrived);
      scores.col(round) << score.objective, score.error;
    }
  });
  problem.comm.sum_each(std::span(scores.data(), scores.size()));
  return {scores.row(0).mean(), scores.row(1).mean(), false};
}

}  // namespace

Index max_pilot_rounds(const Design& design) {
  constexpr double kScoringWork = 2e9;
  return patterns_within(design, kScoringWork, kMinRounds, kMaxRounds);
}

Pilot run_pilot(const Problem& problem, const Design& design, const Network& network,
                const PilotPlan& plan) {
  const auto& comm = problem.comm;
  const double hops = std::max(1.0, network.expected_round(design).attempts);
  const Index rounds =
      std::clamp(static_cast<Index>(plan.hops / hops), kMinRounds, max_pilot_rounds(design));
  Deployment deployment(network, design, plan.seed, 0);
  Arrivals arrivals;
  comm.agree([&] {
    for (Index round = comm.rank(); round < rounds; round += comm.size())
      arrivals[round] = deployment.sample_round(plan.series * kMaxRounds + round);
  });
  Pilot pilot{deployment.totals(), mean_score(problem, design, arrivals, rounds)};
  pilot.traffic.sum_over(network.positions());
  return pilot;
}

std::optional<ExpectedScore> pilot_from_trials(const Problem& problem, const Design& design,
                                               const Network& network, const RadioTotals& traffic,
                                               const Arrivals& arrivals) {
  constexpr Index kEnoughRounds = 100;
  const Index rounds = std::llround(traffic.rounds);
  if (rounds < kEnoughRounds || traffic.deaths > 0 || network.part().trace) return std::nullopt;
  return mean_score(problem, design, arrivals, problem.comm.sum(count_of(arrivals)));
}

}  // namespace vantage
