#include "vantage/sim/study/placer.hpp"

#include <algorithm>

#include "vantage/core/design/layers.hpp"
#include "vantage/core/design/methods/target.hpp"
#include "vantage/core/design/objective/objective.hpp"
#include "vantage/sim/study/contention.hpp"

namespace vantage {

Placer::Placer(const Planner& planner, Problem problem, VariablePriors priors, double effort)
    : planner_(planner),
      priors_(std::move(priors)),
      effort_(effort),
      scored_(planner, std::move(problem), effort) {}

Placer::View& Placer::with_gaps() {
  if (with_gaps_) return *with_gaps_;
  if (priors_.size() == 1 && !problem().comm.any(priors_.front().dropout_variance.any()))
    return scored_;
  auto fields = separated(problem());
  std::vector<double> weights;
  for (const Problem* layer : layers_of(problem())) {
    const std::size_t v = weights.size();
    fields[v] = with_sites(std::move(fields[v]), [&](Index i, Site& site) {
      site.common_noise += priors_[v].dropout_variance[i];
    });
    weights.push_back(layer->weight);
  }
  return with_gaps_.emplace(planner_, planner_.balance(layered(std::move(fields), weights)),
                            effort_);
}

DesignContext& Placer::context_of(const Method& method) {
  // A target is met when every reading arrives, so the design for it need not give way to losses.
  const bool for_loss = method.abilities.aware_of_loss && planner_.designs_for_loss() &&
                        !planner_.scenario().design.seeks_target();
  if (!for_loss) return with_gaps().context;
  if (!with_losses_) with_losses_.emplace(planner_, planner_.under_loss(searched()), effort_);
  return with_losses_->context;
}

Proposal Placer::place(const Method& method) {
  DesignContext& seen = context_of(method);
  Proposal proposal = propose(method, seen);
  const Network* network = planner_.network();
  if (proposal.design && &seen != &with_gaps().context && network->mote().contends()) {
    std::vector starts{*proposal.design};
    if (auto blind = propose(method, with_gaps().context).design)
      starts.push_back(*std::move(blind));
    proposal.design =
        design_for_contention(planner_, *network, method, searched(), starts, effort_);
  }
  if (proposal.design && &seen != &scored_.context)
    proposal.design = transferred(problem(), *proposal.design);
  return proposal;
}

Design reach_target(const Planner& planner, const Method& method, const FittedModel& model,
                    NoiseLevel noise) {
  const VariablePriors priors = model.priors();
  const Problem problem = planner.pose(priors, 0, noise);
  const auto goals = planner.goals();
  const auto fields = separated(problem);
  for (Index v = 0; v < count_of(fields); ++v) {
    if (const double least = least_error(fields[v]); least > goals[v])
      throw planner.unreachable(method, v, least);
  }
  const auto design_for = [&](const Problem& trial) {
    Placer placer(planner, trial, priors, planner.scenario().design.effort);
    // Where the bound rules a budget out, a quick design does to show how near it comes.
    double allowed = 0;
    for (std::size_t v = 0; v < goals.size(); ++v) allowed += priors[v].weight * goals[v];
    if (trial.objective().is_error() && method.relaxes && placer.context().bound(true) > allowed)
      return Placer(planner, trial, priors, 0).place(method).design;
    return placer.place(method).design;
  };
  Index worst = 0;  // in the last design
  const auto share_of_goal = [&](const Problem& trial, const Design& design) {
    const auto designs = on_layers(trial, design);
    std::vector<double> shares;
    for (const Problem* layer : layers_of(trial)) {
      const auto score = score_design(*layer, designs[shares.size()], layer->precision);
      shares.push_back(score ? score->weighted_error / goals[shares.size()] : kInfinity);
    }
    worst = std::ranges::max_element(shares) - shares.begin();
    return shares[worst];
  };
  auto search = smallest_budget(problem, 1, design_for, share_of_goal);
  if (!search.design) throw planner.unreachable(method, worst, search.reached * goals[worst]);
  planner.require_within_add(*search.design);
  planner.verify(method, with_budget(problem, search.design->cost()), *search.design);
  return *std::move(search.design);
}

}  // namespace vantage
