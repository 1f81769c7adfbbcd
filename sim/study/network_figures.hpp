#pragma once

#include "vantage/sim/common/log.hpp"
#include "vantage/sim/settings/scenario.hpp"
#include "vantage/sim/study/results.hpp"

namespace vantage {

/// `lossy` has the sites' deliveries, and `bound` is on its expected objective. `measured` is of
/// the trials, if there were any. Collective.
NetworkFigures network_figures(const Problem& lossy, const Design& design, double bound,
                               const TrialPlan& plan, std::optional<TrialTraffic> measured);

/// One mote's means: for a round, and then over the trials.
struct MoteFigures {
  double load;
  double attempts;
  double lost;  ///< of its load
  double joules;
  double died;  ///< the fraction of the trials
  double died_by_battery;
  std::optional<double> death_round;  ///< in those trials
};
/// The position is one of this rank's in the network's results.
MoteFigures mote_figures(const Network& network, const RadioTotals& totals, Index position);

/// Warns of what the figures of a case do not show at a glance.
void warn_of_network(const Scenario& scenario, const NetworkFigures& figures, Log& log);

}  // namespace vantage
