#include "vantage/sim/study/cases.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "vantage/core/design/rounding.hpp"
#include "vantage/sim/acquisition/replay.hpp"

namespace vantage {

namespace {

/// Above this many nodes, `certify: auto` solves the relaxation only if a method needs it.
constexpr Index kCertifyLimit = 50'000;
constexpr Index kAdditions = 5;

class CaseRunner {
 public:
  CaseRunner(const Scenario& scenario, const Inputs& inputs, const Belief& belief,
             StageClock& clock, Log& log, const std::function<void(const CaseView&)>& on_case)
      : scenario_(scenario),
        inputs_(inputs),
        belief_(belief),
        clock_(clock),
        log_(log),
        on_case_(on_case),
        planner_(scenario, inputs),
        tight_(scenario.design.certify.value_or(inputs.nodes().total() <= kCertifyLimit) ||
               std::ranges::any_of(scenario.design.methods, &Method::relaxes)),
        plan_{scenario.simulation.trials,
              scenario.simulation.rounds,
              scenario.signal.persistence.value_or(0),
              scenario.simulation.least_squares,
              scenario.seed,
              inputs.network ? &*inputs.network : nullptr} {
    if (inputs.replay) truth_ = own_columns(inputs.nodes(), inputs.replay->history);
  }

  std::vector<CaseResult> run() {
    for (const double budget : planner_.budgets()) {
      for (const double noise : noise_levels(scenario_, inputs_, belief_)) {
        if (!std::isnan(budget)) {
          run_group(scenario_.design.methods, budget, noise, std::nullopt);
          continue;
        }
        for (const Method* method : scenario_.design.methods) {
          clock_.enter("design");
          const Design design =
              planner_.reach_target(*method, planner_.pose(belief_.prior, budget, noise));
          run_group({method}, design.cost(), noise, design);
        }
      }
    }
    return std::move(results_);
  }

 private:
  /// The methods of one problem, which share its bound. `found` is a design already in hand.
  void run_group(const std::vector<const Method*>& methods, double budget, double noise,
                 const std::optional<Design>& found) {
    clock_.enter("design");
    const Problem problem = planner_.pose(belief_.prior, budget, noise);
    DesignContext context = planner_.context_for(problem, scenario_.design.effort);
    std::vector<Proposal> proposals;
    for (const Method* method : methods) {
      log_.progress(fmt::format("case {}: {} with a budget of {}",
                                results_.size() + proposals.size() + 1, method->name, budget));
      proposals.push_back(found ? propose(*method, context)
                                : planner_.propose_checked(*method, context));
      if (found)
        proposals.back().design = found;  // the search at its budget has only added to the bound
    }
    const double bound = context.bound(tight_);
    std::optional<Problem> lossy;
    double lossy_bound = bound;
    if (inputs_.network) {
      lossy = planner_.under_loss(problem);
      lossy_bound = std::max(bound, planner_.context_for(*lossy, 0).bound(tight_));
    }

    for (std::size_t m = 0; m < methods.size(); ++m) {
      clock_.enter("design");
      CaseResult result = scored(problem, std::move(proposals[m].design).value(), bound);
      result.method = methods[m];
      result.budget = budget;
      result.noise = noise;
      result.relaxation_efficiency = context.relaxation_efficiency();
      const auto& expected = proposals[m].expected;
      if (expected && scenario_.design.draws > 0)
        result.over_draws = over_draws(problem, *expected);
      if (lossy) result.network = network_score(*lossy, result.design, lossy_bound);
      cross_validate(result);
      const Vector replayed = simulate(problem, result);

      Vector readings = expected.value_or(Vector::Zero(problem.candidates.size()));
      const Design& fixed = expected ? problem.existing : result.design;
      const auto indices = locate(problem.candidates, fixed);
      for (Index k = 0; k < count_of(indices); ++k) {
        if (indices[k] >= 0) readings[indices[k]] += static_cast<double>(fixed.readings[k]);
      }
      on_case_({result, problem, readings, replayed});
      if (result.score) result.score->covariance = Matrix();
      results_.push_back(std::move(result));
    }
  }

  std::optional<Score> estimator_score(const Problem& problem, const Design& design) const {
    return score_design(
        problem, design,
        plan_.least_squares ? Vector::Zero(problem.precision.size()) : problem.precision);
  }

  CaseResult scored(const Problem& problem, Design design, double bound) {
    CaseResult result;
    result.number = count_of(results_) + 1;
    result.design = std::move(design);
    result.score = estimator_score(problem, result.design);
    const auto posterior = score_design(problem, result.design, problem.precision);
    result.logdet = posterior ? posterior->logdet : std::nan("");
    result.cost = posterior ? posterior->cost(problem.criterion) : kInfinity;
    result.target_rmse =
        posterior ? std::sqrt(posterior->weighted_error / planner_.target_total()) : kInfinity;
    result.efficiency = posterior ? efficiency(problem, result.cost, bound) : std::nan("");
    // A proof works on updated values, whose last digits may differ from this score's.
    const bool touches = efficiency(problem, bound, result.cost) > 1 - kOptimalityGap ||
                         bound - result.cost < 1e-12 * problem.leftover;
    result.bound = touches ? std::min(bound, result.cost) : bound;
    if (!posterior && result.design.total_readings() < problem.precision.size())
      result.bound = std::nan("");
    if (result.design.cost() == 0 && problem.limits.budget > 0 && !scenario_.design.given) {
      log_.warn(fmt::format("a budget of {} buys no reading within the constraints",
                            problem.limits.budget));
    }
    if (!result.score) {
      log_.warn(
          "some designs have too few sites, or too alike, to determine the field without a prior; "
          "their errors are undetermined");
    }
    if (posterior) result.advice = advise(problem, result.design, kAdditions);

    std::vector<Index> positions;
    for (const Site& site : result.design.nodes.sites) positions.push_back(site.position);
    result.ids = inputs_.list.ids_at(positions);
    result.names = inputs_.list.names_at(positions);
    positions.clear();
    for (const auto& addition : result.advice.additions) positions.push_back(addition.position);
    result.addition_ids = inputs_.list.ids_at(positions);
    result.addition_names = inputs_.list.names_at(positions);
    return result;
  }

  Estimate over_draws(const Problem& problem, const Vector& expected) const {
    const Rounding rounding(problem, expected);
    Tally tally;
    // The ranks gather one design each, and then score them at the same time.
    for (Index first = 0; first < scenario_.design.draws; first += problem.comm.size()) {
      std::optional<Design> mine;
      for (Index draw = first;
           draw < std::min<Index>(first + problem.comm.size(), scenario_.design.draws); ++draw) {
        Design design = design_of(problem, rounding.draw(scenario_.seed, draw));
        if (draw - first == problem.comm.rank()) mine = std::move(design);
      }
      if (!mine) continue;
      const auto score = estimator_score(problem, *mine);
      tally.add(score ? score->error : std::nan(""));
    }
    return tally.estimate(problem.comm);
  }

  NetworkScore network_score(const Problem& lossy, Design design, double bound) const {
    const Network& network = inputs_.network.value();
    design = design_of_counts(lossy, new_readings(lossy, design));
    NetworkScore score{expected_cost(lossy, design, scenario_.seed), bound};
    score.lifetime_rounds = network.lifetime(design);
    for (const auto& [position, joules] : network.radio_joules(design))
      score.radio_joules += joules;
    for (Index k = 0; k < design.nodes.size(); ++k) {
      const Site& site = design.nodes.sites[k];
      const double delivered = static_cast<double>(design.readings[k]) * site.delivery;
      score.delivered_share += delivered;
      score.hops += delivered * static_cast<double>(network.tree->route(site.position).size());
    }
    score.hops /= score.delivered_share;
    score.delivered_share /= static_cast<double>(design.total_readings());
    return score;
  }

  /// Places sites anew on each fold's prior, and rebuilds the rows that the fold did not see.
  void cross_validate(CaseResult& result) {
    if (belief_.folds.empty()) return;
    clock_.enter("learning");
    TrialPlan lossless = plan_;
    lossless.network = nullptr;
    const bool depends_on_prior =
        !(result.method->name == "best" && inputs_.network && scenario_.design.delivery_aware);
    ReplayScore total;
    for (const Fold& fold : belief_.folds) {
      const Problem problem = planner_.pose(fold.prior, result.budget, result.noise);
      DesignContext context = planner_.context_for(problem, 0);
      auto design = depends_on_prior ? propose(*result.method, context).design : std::nullopt;
      if (!design) design = design_of_counts(problem, new_readings(problem, result.design));
      total.add(replay_design(problem, *design, fold.prior, fold.held_out, lossless));
    }
    result.cross_validated = total;
    const auto& target = scenario_.design.target_rmse;
    if (target && !scenario_.design.targets && scenario_.design.target_column.empty() &&
        total.rmse() > *target) {
      log_.warn(
          fmt::format("design.target_rmse is met under the learned prior, but on unseen rows "
                      "expect about {:.4g}",
                      total.rmse()));
    }
  }

  Vector simulate(const Problem& problem, CaseResult& result) {
    clock_.enter("simulation");
    if (plan_.trials > 0) {
      result.trials = run_trials(
          problem, result.design,
          gather_prior(problem.comm, belief_.prior, locate(problem.candidates, result.design)),
          plan_);
    }
    if (result.score && result.trials && result.trials->undetermined_rounds > 0) {
      log_.warn(
          "without a prior, lost readings leave some rounds undetermined, so the simulated error "
          "does not exist; "
          "under a flat prior, best then seeks the design that is undetermined least often");
    }
    Vector shown;
    if (inputs_.replay) {
      const Index row = shown_row(*inputs_.replay);
      result.replay = replay_design(problem, result.design, belief_.prior, truth_, plan_,
                                    [&](Index t, const Vector& estimates) {
                                      if (t == row) shown = estimates;
                                    });
    }
    return shown;
  }

  const Scenario& scenario_;
  const Inputs& inputs_;
  const Belief& belief_;
  StageClock& clock_;
  Log& log_;
  const std::function<void(const CaseView&)>& on_case_;
  Planner planner_;
  bool tight_;
  TrialPlan plan_;
  History truth_;
  std::vector<CaseResult> results_;
};

}  // namespace

Index shown_row(const Readings& replay) {
  const Vector gaps =
      replay.history.values.array().isNaN().cast<double>().rowwise().sum().reverse();
  return gaps.size() - 1 - (std::min_element(gaps.begin(), gaps.end()) - gaps.begin());
}

std::vector<CaseResult> run_cases(const Scenario& scenario, const Inputs& inputs,
                                  const Belief& belief, StageClock& clock, Log& log,
                                  const std::function<void(const CaseView&)>& on_case) {
  return CaseRunner(scenario, inputs, belief, clock, log, on_case).run();
}

}  // namespace vantage
