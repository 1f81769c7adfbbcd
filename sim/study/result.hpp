#pragma once

#include "vantage/core/design/advice.hpp"
#include "vantage/core/design/loss.hpp"
#include "vantage/core/design/methods.hpp"
#include "vantage/core/design/score.hpp"
#include "vantage/core/estimate/reconstruction.hpp"
#include "vantage/sim/acquisition/trials.hpp"

namespace vantage {

/// A design under the network's losses, before any node dies.
struct NetworkScore {
  ExpectedCost expected;
  double bound = 0;  ///< no design within the limits has a lower expected cost
  double delivered_share = 0;
  double hops = 0;
  double radio_joules = 0;
  double lifetime_rounds = 0;
};

/// One method at one budget and one noise variance. Every rank holds all of it.
struct CaseResult {
  Index number = 0;
  const Method* method = nullptr;
  double budget = 0;
  double noise = 0;  ///< NaN if each node has its own
  Design design;
  std::vector<std::string> ids;  ///< of the design's nodes
  std::vector<std::string> names;
  std::optional<Score> score;  ///< for the scenario's estimator; empty if that is undetermined
  double logdet =
      0;  ///< these three are for the MMSE estimate, and not finite if it is undetermined
  double cost = 0;
  double target_rmse = 0;
  double bound = 0;
  double efficiency = 0;
  std::optional<double> relaxation_efficiency;
  std::optional<Estimate> over_draws;  ///< of the expected error
  Advice advice;
  std::vector<std::string> addition_ids;
  std::vector<std::string> addition_names;
  std::optional<TrialResults> trials;
  std::optional<ReplayScore> cross_validated;
  std::optional<ReplayScore> replay;
  std::optional<NetworkScore> network;

  bool is_optimal() const { return efficiency >= 1 - kOptimalityGap; }
};

}  // namespace vantage
