#pragma once

#include "vantage/sim/study/placer.hpp"
#include "vantage/sim/study/results.hpp"

// The figures of one design. The functions that take a problem or a planner are collective.

namespace vantage {

/// The squared error over all nodes for the plan's estimator; none if that is undetermined.
std::optional<double> expected_error(const Problem& problem, const Design& design,
                                     const TrialPlan& plan);

/// Its mean over roundings of the expected readings.
Estimate error_over_draws(const Problem& problem, const Vector& expected, Index draws,
                          const TrialPlan& plan);

/// A bound that is held against an objective.
struct Certificate {
  double bound;
  double efficiency;
};
/// None if the bound is above the objective by more than rounding, and so is false.
std::optional<Certificate> certificate_of(const Problem& problem, double objective, double bound);

/// `lossy` has the sites' deliveries, and `bound` is on its expected objective.
NetworkFigures network_figures(const Problem& lossy, const Design& design, double bound,
                               const TrialPlan& plan, const std::optional<TrialResults>& trials);

/// The variances that a design leaves at some of this rank's nodes, for the plan's estimator, which
/// must be determined. It does not communicate.
Vector variances_at(const Problem& problem, const Design& design, const Prior& prior,
                    const std::vector<Index>& nodes, const TrialPlan& plan);

/// The error to expect at the nodes that have no history and no sensor; none if there are none.
std::optional<double> no_history_rmse(const Problem& problem, const Design& design,
                                      const Prior& prior, const std::vector<Index>& stations,
                                      const TrialPlan& plan);

/// The figures of a network that has grown. No reading exists where its error lies, so they are the
/// prior's own, which hiding stations has calibrated.
ReplayFigures figures_by_hiding(const CaseResult& result, const HiddenStations& hidden, Index nodes,
                                Index rows);

/// Places the case's sites anew on each fold's prior, among the stations if they will do, and
/// rebuilds the rows that the fold did not see from the readings that arrive. None if the method
/// finds no design in some fold.
std::optional<ReplayFigures> cross_validate(const Planner& planner, const std::vector<Fold>& folds,
                                            const CaseResult& result, const TrialPlan& plan);

/// An even sample of the nodes for the report's maps, as indices among this rank's.
std::vector<Index> shown_nodes(const Nodes& nodes);

/// The row of a replay that the report shows: the one with most readings, and the latest of those.
Index shown_row(const History& replay);

struct Replayed {
  ReplayFigures figures;
  Vector shown;  ///< one row's estimates at this rank's nodes; empty if it is undetermined
};
/// Rebuilds `truth`, which has a column for each of this rank's nodes, from the design's sites.
Replayed replay_design(const Problem& problem, const Design& design, const Prior& prior,
                       const History& truth, Index shown_row, const TrialPlan& plan);

}  // namespace vantage
