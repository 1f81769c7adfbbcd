#include "vantage/sim/study/cases.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "vantage/core/design/objective/objective.hpp"
#include "vantage/sim/study/caveats.hpp"
#include "vantage/sim/study/scoring.hpp"

namespace vantage {

namespace {

/// Above this many nodes, `certify: auto` solves the relaxation only if a method needs it.
constexpr Index kCertifyLimit = 50'000;
constexpr Index kAdditions = 5;

template <class Sites>
NodeLabels labels_of(const NodeList& list, const Sites& sites) {
  std::vector<Index> positions;
  positions.reserve(sites.size());
  for (const auto& site : sites) positions.push_back(site.position);
  return {list.ids_at(positions), list.names_at(positions)};
}

/// Each of this rank's nodes' share of the readings before rounding, existing ones included.
Vector shares_of(const Problem& problem, const Proposal& proposal) {
  const Design& design = proposal.design.value();
  Vector readings = proposal.expected.value_or(Vector::Zero(problem.candidates.size()));
  const Design& fixed = proposal.expected ? problem.existing : design;
  const auto indices = locate(problem.candidates, fixed);
  for (Index k = 0; k < count_of(indices); ++k) {
    if (indices[k] >= 0) readings[indices[k]] += static_cast<double>(fixed.readings[k]);
  }
  return readings / std::max(static_cast<double>(design.total_readings()), 1.0);
}

/// What the cases of one budget and one noise variance share, once their designs are chosen.
struct Group {
  const Problem& problem;
  NoiseLevel noise;
  double bound;
  std::optional<double> relaxation_efficiency;
  const Problem& searched;
  Advisor advisor;
  std::optional<Problem> lossy = {};
  double lossy_bound = 0;
};

class CaseRunner {
 public:
  CaseRunner(const Scenario& scenario, const Inputs& inputs, const FittedModel& model,
             StageClock& clock, Log& log)
      : spec_(scenario.design),
        inputs_(inputs),
        model_(model),
        clock_(clock),
        log_(log),
        planner_(scenario, inputs),
        tight_(spec_.certify.value_or(inputs.nodes().total() <= kCertifyLimit) ||
               std::ranges::any_of(spec_.methods, &Method::relaxes)),
        plan_{scenario.simulation.trials,
              scenario.simulation.rounds,
              scenario.signal.persistence.value_or(0),
              scenario.simulation.least_squares,
              scenario.seed,
              inputs.network ? &*inputs.network : nullptr},
        disc_maker_(inputs.comm(), model.prior, scenario.discs) {
    if (!inputs.replay) return;
    truth_ = own_columns(inputs.nodes(), inputs.replay->history);
    results_.shown_row = shown_row(inputs.replay->history);
  }

  Results run() && {
    clock_.enter("discs");
    log_.progress("discs");
    results_.nodes = inputs_.nodes().total();
    results_.energy = model_.energy;
    results_.shown_nodes = shown_nodes(inputs_.nodes());
    results_.coherence = coherence_discs(inputs_, model_.prior, planner_.scenario().discs);
    for (const double budget : planner_.budgets()) {
      for (const NoiseLevel& noise : model_.noise_levels)
        run_group(spec_.methods, budget, noise, {});
    }
    if (spec_.target_rmse) {
      for (const NoiseLevel& noise : model_.noise_levels) run_to_target(noise);
    }
    warn_of_caveats(planner_, inputs_, model_, results_, log_);
    return std::move(results_);
  }

 private:
  void run_to_target(NoiseLevel noise) {
    for (const Method* method : spec_.methods) {
      clock_.enter("design");
      const Design design = reach_target(planner_, *method, model_, noise);
      run_group({method}, design.cost(), noise, design);
    }
  }

  /// The methods of one problem, which share its bound. `found` is a design already in hand.
  void run_group(const std::vector<const Method*>& methods, double budget, NoiseLevel noise,
                 const std::optional<Design>& found) {
    clock_.enter("design");
    Placer placer(planner_, planner_.pose(model_.prior, budget, noise), model_.dropout_variance,
                  spec_.effort);
    std::vector<Proposal> proposals;
    for (const Method* method : methods) {
      log_.progress(fmt::format("case {}: {} with a budget of {}",
                                results_.cases.size() + proposals.size() + 1, method->name,
                                budget));
      proposals.push_back(choose(placer, *method, found));
    }
    const Group group = group_of(placer, noise);
    for (std::size_t m = 0; m < methods.size(); ++m)
      results_.cases.push_back(evaluate(group, *methods[m], proposals[m]));
  }

  Proposal choose(Placer& placer, const Method& method, const std::optional<Design>& found) const {
    Proposal proposal = placer.place(method);
    if (found)
      return {found, std::nullopt};  // the search at its budget has only added to the bound
    if (!proposal.design) throw planner_.conflict(method, placer.problem());
    planner_.verify(method, placer.problem(), *proposal.design);
    return proposal;
  }

  Group group_of(Placer& placer, NoiseLevel noise) const {
    const Problem& problem = placer.problem();
    Group group{problem,
                noise,
                placer.context().bound(tight_),
                placer.context().relaxation_efficiency(),
                placer.searched(),
                Advisor(problem, placer.searched())};
    if (!inputs_.network) return group;
    const Problem& lossy = group.lossy.emplace(planner_.under_loss(problem));
    group.lossy_bound = std::max(group.bound, planner_.context_for(lossy, 0).bound(tight_));
    return group;
  }

  CaseResult evaluate(const Group& group, const Method& method, const Proposal& proposal) {
    const Problem& problem = group.problem;
    clock_.enter("design");
    CaseResult result = certified(group, method, proposal.design.value());
    if (model_.kernel) {
      score_by_kriging(group, result);
    } else {
      score(problem, result.design, model_.prior, result);
    }
    clock_.enter("design");
    if (proposal.expected && spec_.draws > 0)
      result.over_draws = error_over_draws(problem, *proposal.expected, spec_.draws, plan_);
    if (!model_.folds.empty()) {
      clock_.enter("learning");
      result.cross_validated = cross_validate(planner_, model_.folds, result, plan_);
    }
    clock_.enter("design");
    if (group.lossy)
      result.network =
          network_figures(*group.lossy, result.design, group.lossy_bound, plan_, result.trials);
    if (inputs_.grows && model_.hidden_stations) {
      result.cross_validated = figures_by_hiding(result, *model_.hidden_stations, problem.nodes,
                                                 count_of(inputs_.history.value().history.times));
    }
    clock_.enter("discs");
    if (planner_.scenario().discs != DiscMode::off)
      result.discs = disc_maker_.discs_of(method, shares_of(problem, proposal));
    return result;
  }

  /// The design's objective and its bound, and the advice on it.
  CaseResult certified(const Group& group, const Method& method, const Design& design) const {
    const Problem& problem = group.problem;
    CaseResult result;
    result.number = count_of(results_.cases) + 1;
    result.method = &method;
    result.budget = problem.limits.budget;
    result.noise = group.noise;
    result.design = design;
    result.labels = labels_of(inputs_.list, design.nodes.sites);
    result.relaxation_efficiency = group.relaxation_efficiency;
    const auto score = score_design(problem, design, problem.precision);
    if (!score) {
      if (design.total_readings() >= problem.width()) result.bound = group.bound;
      return result;
    }
    const double objective = problem.objective().value(*score);
    result.posterior = {score->logdet, objective,
                        std::sqrt(score->weighted_error / planner_.target_total())};
    if (const auto certificate = certificate_of(problem, objective, group.bound)) {
      result.bound = certificate->bound;
      result.efficiency = certificate->efficiency;
    }
    result.advice = group.advisor.advise(design, kAdditions);
    result.addition_labels = labels_of(inputs_.list, result.advice.additions);
    return result;
  }

  /// The errors of a design, as expected, simulated and replayed. The problem is posed on the
  /// prior.
  void score(const Problem& problem, const Design& design, Prior prior, CaseResult& result) const {
    result.expected_error = expected_error(problem, design, plan_);
    if (inputs_.grows) result.error_before = expected_error(problem, problem.existing, plan_);
    if (result.expected_error) {
      const auto& shown = results_.shown_nodes;
      result.deviations = variances_at(problem, design, prior, shown, plan_)
                              .cwiseSqrt()
                              .cwiseProduct(prior.deviation_scales()(shown));
      if (inputs_.history)
        result.no_history_rmse =
            no_history_rmse(problem, design, prior, inputs_.reporting.stations, plan_);
    }
    clock_.enter("simulation");
    if (plan_.trials > 0) {
      result.trials =
          run_trials(problem, design,
                     gather_prior(problem.comm, prior, locate(problem.candidates, design)), plan_);
    }
    if (!inputs_.replay) return;
    // Times of another kind say nothing of the history's steps, so each row is one step on.
    if (inputs_.history &&
        inputs_.history->record.timeline.kind != inputs_.replay->record.timeline.kind)
      prior.dynamics.step = 0;
    Replayed replayed =
        replay_design(problem, design, prior, truth_, results_.shown_row.value(), plan_);
    result.replay = replayed.figures;
    result.replayed = std::move(replayed.shown);
  }

  /// The search has seen a stated kernel in part. This scores on a prior that is exact at its
  /// sites.
  void score_by_kriging(const Group& group, CaseResult& result) const {
    std::vector<Point> sites;
    for (const Site& site : result.design.nodes.sites) sites.push_back(site.coordinates);
    for (const auto& addition : result.advice.additions) sites.push_back(addition.coordinates);
    const Nodes& nodes = inputs_.nodes();
    const Prior prior = with_settings_of(
        model_.prior,
        kriging_prior(nodes.comm(), model_.kernel.value(), nodes.space, nodes.coordinates, sites));
    const Problem problem = planner_.pose(prior, result.budget, result.noise);
    const Design design = transferred(problem, result.design);
    result.advice = Advisor(problem, group.searched).advise(design, kAdditions);
    result.posterior.value().target_rmse =
        std::sqrt(score_design(problem, design, problem.precision).value().weighted_error /
                  planner_.target_total());
    score(problem, design, prior, result);
  }

  const DesignSpec& spec_;
  const Inputs& inputs_;
  const FittedModel& model_;
  StageClock& clock_;
  Log& log_;
  Planner planner_;
  bool tight_;
  TrialPlan plan_;
  UnitDiscMaker disc_maker_;
  History truth_;
  Results results_;
};

}  // namespace

Results run_cases(const Scenario& scenario, const Inputs& inputs, const FittedModel& model,
                  StageClock& clock, Log& log) {
  return CaseRunner(scenario, inputs, model, clock, log).run();
}

}  // namespace vantage
