#pragma once

#include <vector>

#include "vantage/core/model/model.hpp"
#include "vantage/core/study/cases/problem_builder.hpp"
#include "vantage/core/study/cases/results.hpp"
#include "vantage/core/validate/scorer.hpp"

namespace vantage {

/// Flags the rows that test a design: those with a reading at a node that is no site, if there is
/// such a node. None does if no site has a reading at all. Collective.
std::vector<char> testing_rows(const Nodes& nodes, const History& later, const Design& design);

/// The row with most readings, and the latest of those. Collective.
Index fullest_row(const Communicator& comm, const History& history);

/// Of all ranks' sums, in that many rows. Each cell counts alike. Collective.
MeasuredError measured_error(const Communicator& comm, const ErrorSums& sums, Index rows);

/// A design's sites as the sensors of some real rows, which `truths` has for each variable at this
/// rank's nodes. The nodes to estimate and their true values are still to be filled in.
///
/// A prior with residuals holds the noise of the sensors that made the rows, so the design's noise
/// is added to them. Under any other prior, the design's noise is taken to be theirs. Collective.
Trial sensors_on(const ProblemBuilder& builder, const std::vector<Prior>& priors,
                 const Case& result, const std::vector<History>& truths);

/// Scores designs on later readings, with the estimates that reconstruct would write.
class Replay {
 public:
  /// The arguments must outlive this.
  Replay(const ProblemBuilder& builder, const Model& model, const std::vector<Variable>& later,
         const StudyFacts& facts);

  /// On the rows of all variables together.
  const std::vector<History>& truths() const { return truths_; }
  /// With times of another kind than the history's, each row is one step on.
  std::vector<Prior> priors_for(const std::vector<VariablePrior>& priors) const;

  /// Gives the result's variables their `replay` and `replayed`. Collective.
  void score(const std::vector<VariablePrior>& priors, Case& result) const;

 private:
  const ProblemBuilder& builder_;
  const Model& model_;
  const std::vector<Variable>& later_;
  const StudyFacts& facts_;
  CommonRows rows_;
  std::vector<History> truths_;
};

}  // namespace vantage
