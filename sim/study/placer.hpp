#pragma once

#include "vantage/sim/study/planner.hpp"

namespace vantage {

/// Has methods choose designs for one problem. Designs are scored as if every reading arrived, but
/// a method sees the stations' gaps if those count, and the network's losses if it can design for
/// them. The whole history and every fold are placed through this. All calls are collective.
class Placer {
 public:
  /// The problem is posed on the priors. They and the planner must outlive this.
  Placer(const Planner& planner, Problem problem, VariablePriors priors, double effort);

  /// The problem that designs are scored on, and what is known of it.
  const Problem& problem() const { return scored_.problem; }
  DesignContext& context() { return scored_.context; }
  /// The problem with the stations' gaps, and with several variables in balance.
  const Problem& searched() { return with_gaps().problem; }
  /// What the method solves and keeps.
  DesignContext& context_of(const Method& method);

  /// The design is on the sites of problem().
  Proposal place(const Method& method);

 private:
  struct View {
    View(const Planner& planner, Problem posed, double effort)
        : problem(std::move(posed)), context(planner.context_for(problem, effort)) {}
    View(const View&) = delete;
    Problem problem;
    DesignContext context;
  };

  View& with_gaps();

  const Planner& planner_;
  VariablePriors priors_;
  double effort_;
  View scored_;
  std::optional<View> with_gaps_;
  std::optional<View> with_losses_;
};

/// The smallest or cheapest design of the method that reaches target_rmse. Throws InputError, with
/// the least error within reach, if there is none. Collective.
Design reach_target(const Planner& planner, const Method& method, const FittedModel& model,
                    NoiseLevel noise);

}  // namespace vantage
