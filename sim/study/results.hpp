#pragma once

#include <optional>
#include <string>
#include <vector>

#include "vantage/core/design/objective/packet_loss.hpp"
#include "vantage/core/study/cases/results.hpp"
#include "vantage/sim/acquisition/trials.hpp"

namespace vantage {

/// What users call some nodes.
struct NodeLabels {
  std::vector<std::string> ids;
  std::vector<std::string> names;
};

/// The log determinant of a stated covariance at a design's sites.
struct EntropyFigures {
  std::optional<double> entropy;  ///< missing if that part is singular
  std::optional<double> bound;    ///< on that of any design within the limits with as many sites
  bool resolved = true;           ///< the prior has the same entropy there
};

/// A design's radio network: as the trials measured it, or without trials as expected.
struct NetworkFigures {
  double delivered_share = 0;
  double mean_hops = 0;
  double joules_per_round = 0;
  double radio_joules_per_round = 0;
  std::optional<double> first_death_round;
  std::optional<double> deaths;
  double lifetime_rounds = 0;
  ExpectedScore expected;  ///< before any node dies
  double bound = 0;        ///< no design within the limits has a lower expected objective
  std::optional<double> mean_latency;
  std::optional<double> latency95;
  RadioTotals totals;  ///< of all the rounds that these figures are from, without the latencies
};

/// What the simulator adds to a case.
struct Simulation {
  std::optional<TrialResults> trials;  ///< of all variables together
  std::optional<NetworkFigures> network;
  std::optional<EntropyFigures> entropy;
};

struct CaseResult : Case, Simulation {
  NodeLabels labels = {};  ///< of the design's nodes
  NodeLabels addition_labels = {};
  NodeLabels substitute_labels = {};  ///< for each of the site advice; empty without a substitute
  std::vector<std::string> series_times = {};  ///< as the files spell them
};

/// A case's figures for comparing methods: for one that rounds, their means over the draws.
struct MeanFigures {
  std::optional<double> error;
  double planning_rmse;
  std::optional<double> objective;
  std::optional<double> efficiency;
  std::optional<double> true_error;
};

inline MeanFigures mean_figures(const Case& result) {
  if (const auto& draws = result.over_draws) {
    return {std::isnan(draws->mean) ? std::nullopt : std::optional(draws->mean),
            draws->planning_rmse, draws->objective, draws->efficiency, draws->true_error};
  }
  return {result.expected_error, result.evaluation.rmse,
          result.posterior ? std::optional(result.posterior->objective) : std::nullopt,
          result.efficiency, result.true_error};
}

/// All that a scenario's study has found.
struct Results : StudyFacts {
  std::optional<double> energy;            ///< of the signal
  std::optional<double> true_energy = {};  ///< of simulation.truth
  std::vector<CaseResult> cases = {};

  std::optional<double> nmse(std::optional<double> error) const {
    return error && energy ? std::optional(*error / *energy) : std::nullopt;
  }
  /// For an error on the signal that the trials draw.
  std::optional<double> true_nmse(std::optional<double> error) const {
    return error && true_energy ? *error / *true_energy : nmse(error);
  }
};

}  // namespace vantage
