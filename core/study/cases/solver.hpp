#pragma once

#include <optional>
#include <vector>

#include "vantage/core/evaluate/evaluator.hpp"
#include "vantage/core/study/cases/limit_errors.hpp"

namespace vantage {

/// The model's priors, or those of one fold. In a fold, a node with no history is independent of
/// the others. Collective.
std::vector<VariablePrior> priors_of(const Model& model, const std::vector<double>& error_weights,
                                     std::optional<Index> fold = {});

/// Has methods choose designs for one problem. Objectives are those when every reading arrives, but
/// a method sees the stations' gaps if those count, and the losses in delivery if it can design for
/// them. All calls are collective.
class Solver {
 public:
  /// The problem is posed on the priors. They and the builder must outlive this.
  Solver(const ProblemBuilder& builder, Problem problem, const std::vector<VariablePrior>& priors,
         double effort);

  /// The problem that designs are scored on, and what is known of it.
  const Problem& problem() const { return scored_.problem; }
  DesignContext& context() { return scored_.context; }
  /// The problem with the stations' gaps, and with several variables in balance.
  const Problem& searched() { return with_gaps().problem; }

  /// A design on the sites of problem(), if there is one.
  struct Solution : Proposal {
    MethodFindings findings = {};
  };
  Solution solve(const Contender& contender);
  /// The same, checked against the limits. Throws OptionError if there is no design.
  Solution solve_or_throw(const Contender& contender);

 private:
  struct View {
    View(const ProblemBuilder& builder, Problem posed, double effort)
        : problem(std::move(posed)), context(builder.context_for(problem, effort)) {}
    View(const View&) = delete;

    Problem problem;
    DesignContext context;
  };

  View& with_gaps();
  View& view_of(const Method& method);

  const ProblemBuilder& builder_;
  const std::vector<VariablePrior>& priors_;
  double effort_;
  View scored_;
  std::optional<View> with_gaps_;
  std::optional<View> with_losses_;
};

/// Whether the method sees the losses in delivery.
bool designs_for_loss(const DesignOptions& options, const Method& method);

/// The smallest or cheapest design of the method whose planning error meets `target_rmse`. Throws
/// OptionError, with the least error within reach, if there is none. Collective.
Design reach_target(const ProblemBuilder& builder, const Evaluator& evaluator,
                    const std::vector<VariablePrior>& priors, const Method& method,
                    NoiseLevel noise);

}  // namespace vantage
