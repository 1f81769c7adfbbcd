#include "vantage/sim/study/placer.hpp"

#include "vantage/core/design/methods/target.hpp"
#include "vantage/core/design/objective/objective.hpp"

namespace vantage {

Placer::Placer(const Planner& planner, Problem problem, const Vector& dropout_variance,
               double effort)
    : planner_(planner),
      dropout_variance_(dropout_variance),
      effort_(effort),
      scored_(planner, std::move(problem), effort) {}

Placer::View& Placer::with_gaps() {
  if (with_gaps_) return *with_gaps_;
  if (!problem().comm.any(dropout_variance_.any())) return scored_;
  const auto count_gaps = [&](Index i, Site& site) { site.common_noise = dropout_variance_[i]; };
  return with_gaps_.emplace(planner_, with_sites(problem(), count_gaps), effort_);
}

DesignContext& Placer::context_of(const Method& method) {
  // A target is met when every reading arrives, so the design for it need not give way to losses.
  const bool for_loss = method.abilities.aware_of_loss && planner_.designs_for_loss() &&
                        !planner_.scenario().design.target_rmse;
  if (!for_loss) return with_gaps().context;
  if (!with_losses_) with_losses_.emplace(planner_, planner_.under_loss(searched()), effort_);
  return with_losses_->context;
}

Proposal Placer::place(const Method& method) {
  DesignContext& seen = context_of(method);
  Proposal proposal = propose(method, seen);
  if (proposal.design && &seen != &scored_.context)
    proposal.design = transferred(problem(), *proposal.design);
  return proposal;
}

Design reach_target(const Planner& planner, const Method& method, const FittedModel& model,
                    NoiseLevel noise) {
  const DesignSpec& spec = planner.scenario().design;
  const Problem problem = planner.pose(model.prior, 0, noise);
  const double goal = square(spec.target_rmse.value()) * planner.target_total();
  if (const double least = least_error(problem); least > goal)
    throw planner.unreachable(method, least);
  auto search = smallest_budget(problem, goal, [&](const Problem& trial) {
    Placer placer(planner, trial, model.dropout_variance, spec.effort);
    // Where the bound rules a budget out, a quick design does to show how near it comes.
    if (trial.objective().is_error() && method.relaxes && placer.context().bound(true) > goal)
      return Placer(planner, trial, model.dropout_variance, 0).place(method).design;
    return placer.place(method).design;
  });
  if (!search.design) throw planner.unreachable(method, search.reached);
  planner.require_within_add(*search.design);
  planner.verify(method, with_budget(problem, search.design->cost()), *search.design);
  return *std::move(search.design);
}

}  // namespace vantage
