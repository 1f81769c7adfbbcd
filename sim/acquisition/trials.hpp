#pragma once

#include <optional>

#include "vantage/core/design/problem/problem.hpp"
#include "vantage/core/parallel/tally.hpp"
#include "vantage/core/study/cases/options.hpp"
#include "vantage/sim/acquisition/pilot.hpp"
#include "vantage/sim/radio/simulation/deployment.hpp"

namespace vantage {

struct TrialPlan {
  Index trials = 0;
  Index rounds = 1;
  double persistence = 0;
  bool least_squares = false;
  std::uint64_t seed = 1;
  const Network* network = nullptr;
  std::function<void(double fraction)> progress = {};  ///< hears how much of the rounds is done
};

/// What the network did in the trials.
struct TrialTraffic {
  RadioTotals totals;
  Arrivals arrivals;  ///< for pilot_from_trials
};

struct TrialResults {
  Estimate error;  ///< squared, summed over the nodes and averaged over the rounds; NaN if ever
                   ///< undetermined
  std::vector<double> error_by_round;
  Index undetermined_rounds = 0;
  TrialTraffic radio;
};

/// Draws a signal, takes each noisy reading, sends it, reconstructs and scores. The factor is
/// orthonormal, so a trial's cost does not grow with the graph; for the same reason the residuals
/// of nodes that are not read enter by their mean square. The ranks share the trials, and every
/// design meets the same signals. `sensors` is the prior at the design's nodes, and the signals
/// come from it unless there is a `truth` there. Collective.
TrialResults run_trials(const Problem& problem, Index variable, const Design& design, Prior sensors,
                        const TrialPlan& plan, const std::optional<Truth>& truth = {});

}  // namespace vantage
