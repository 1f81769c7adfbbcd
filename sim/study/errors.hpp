#pragma once

#include "vantage/core/estimate/rebuild.hpp"
#include "vantage/sim/study/placer.hpp"
#include "vantage/sim/study/results.hpp"
#include "vantage/sim/study/stages.hpp"

namespace vantage {

/// Finds the errors of designs for each variable: as expected, simulated, cross-validated and
/// replayed. All calls are collective.
class ErrorScorer {
 public:
  /// The arguments must outlive this.
  ErrorScorer(const Planner& planner, const Inputs& inputs, const FittedModel& model,
              const TrialPlan& plan, StageClock& clock);

  /// An even sample of the nodes for the report's maps, as indices among this rank's.
  const std::vector<Index>& shown_nodes() const { return shown_nodes_; }
  /// The row of each variable's replay that the report shows: the one with most readings, and the
  /// latest of those.
  const std::vector<Index>& shown_rows() const { return shown_rows_; }

  /// All but the cross-validated ones. The problem is posed on the priors.
  std::vector<ErrorFigures> score(const Problem& problem, const Design& design,
                                  const VariablePriors& priors) const;
  /// Adds those to a result's variables, unless the method finds no design in some fold.
  void cross_validate(CaseResult& result) const;

 private:
  ErrorFigures expected(const Problem& layer, const Design& design, const Prior& prior,
                        const Variable& variable) const;
  std::vector<ReplayScore> replay(const Problem& problem, const Design& design,
                                  const VariablePriors& priors, const std::vector<History>& truths,
                                  std::optional<Index> fold,
                                  std::vector<ErrorFigures>* shown) const;
  void validate_in_time(CaseResult& result) const;

  const Planner& planner_;
  const Inputs& inputs_;
  const FittedModel& model_;
  const TrialPlan& plan_;
  StageClock& clock_;
  std::vector<Index> shown_nodes_;
  std::vector<Index> tested_nodes_;
  std::vector<Index> shown_rows_;
  CommonRows replay_rows_;
  std::vector<History> truths_;  ///< the replays on those rows, at this rank's nodes
};

/// The figures of all variables together, with each one's squared error times its weight.
ErrorFigures weighted_sum(const std::vector<ErrorFigures>& variables,
                          const std::vector<double>& weights);

}  // namespace vantage
