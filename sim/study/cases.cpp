#include "vantage/sim/study/cases.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "vantage/core/design/layers.hpp"
#include "vantage/core/design/objective/objective.hpp"
#include "vantage/sim/study/advice/planning.hpp"
#include "vantage/sim/study/caveats.hpp"
#include "vantage/sim/study/errors.hpp"
#include "vantage/sim/study/forecast.hpp"
#include "vantage/sim/study/network_figures.hpp"
#include "vantage/sim/study/scoring.hpp"
#include "vantage/sim/study/smooth_cases.hpp"

namespace vantage {

namespace {

/// Above this many nodes, `certify: auto` solves the relaxation only if a method needs it.
constexpr Index kCertifyLimit = 50'000;
constexpr Index kAdditions = 5;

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

/// A method's answer.
struct Choice {
  Proposal proposal;
  MethodFindings findings = {};
};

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
        forecast_(scenario, inputs),
        planner_(scenario, inputs, [&log](double share) { log.progress().advance(share); }),
        tight_(spec_.certify.value_or(inputs.nodes().total() <= kCertifyLimit) ||
               std::ranges::any_of(spec_.methods, &Method::relaxes)),
        plan_{scenario.simulation.trials,
              scenario.simulation.rounds,
              scenario.signal.persistence.value_or(0),
              scenario.simulation.least_squares,
              scenario.seed,
              inputs.network ? &*inputs.network : nullptr,
              [&log](double share) { log.progress().advance(share); }},
        disc_maker_(inputs.comm(), model.prior(), scenario.discs),
        scorer_(planner_, inputs, model, plan_, clock) {}

  Results run() && {
    clock_.enter("discs");
    log_.progress().begin("discs", forecast_.discs());
    results_.nodes = inputs_.nodes().total();
    results_.energy = model_.energy;
    results_.shown_nodes = scorer_.shown_nodes();
    results_.shown_rows = scorer_.shown_rows();
    results_.coherence = coherence_discs(inputs_, model_.prior(), planner_.scenario().discs);
    for (const double budget : planner_.budgets()) {
      for (const NoiseLevel& noise : model_.noise_levels)
        run_group(spec_.methods, budget, noise, {});
    }
    if (spec_.seeks_target()) {
      for (const NoiseLevel& noise : model_.noise_levels) run_to_target(noise);
    }
    if (planner_.scenario().is_placement()) {
      clock_.enter("advice");
      log_.progress().begin("how many are enough", forecast_.advice());
      add_curves_and_series(planner_, inputs_, model_, results_);
    }
    warn_of_caveats(planner_, inputs_, model_, results_, log_);
    return std::move(results_);
  }

 private:
  Index next_number() const {
    return planner_.scenario().cases_before + count_of(results_.cases) + 1;
  }

  void begin(Index number, const std::string& doing, double forecast) const {
    log_.progress().begin(
        fmt::format("case {} of {}, {}", number, planner_.scenario().all_cases, doing), forecast);
  }

  void run_to_target(NoiseLevel noise) {
    for (const Method* method : spec_.methods) {
      clock_.enter("design");
      begin(next_number(), fmt::format("{} to the target", method->name),
            forecast_.design(*method));
      const Design design = reach_target(planner_, *method, model_, noise);
      run_group({method}, design.cost(), noise, design);
    }
  }

  /// The methods of one problem, which share its bound. `found` is a design already in hand.
  void run_group(const std::vector<const Method*>& methods, double budget, NoiseLevel noise,
                 const std::optional<Design>& found) {
    clock_.enter("design");
    Placer placer(planner_, planner_.pose(model_.priors(), budget, noise), model_.priors(),
                  spec_.effort);
    std::vector<Choice> choices;
    for (const Method* method : methods) {
      begin(next_number() + count_of(choices),
            fmt::format("{} with a budget of {}", method->name, budget),
            found ? 0 : forecast_.design(*method));
      choices.push_back(choose(placer, *method, found));
    }
    const Group group = group_of(placer, noise);
    for (std::size_t m = 0; m < methods.size(); ++m)
      results_.cases.push_back(evaluate(group, *methods[m], choices[m]));
  }

  Choice choose(Placer& placer, const Method& method, const std::optional<Design>& found) {
    const Problem& problem = placer.problem();
    const std::pair key(&method, problem.limits.budget);
    if (const auto known = of_graph_.find(key); known != of_graph_.end()) {
      const Choice& choice = known->second;
      return {{transferred(problem, choice.proposal.design.value()), std::nullopt},
              choice.findings};
    }
    Choice choice{placer.place(method), placer.context_of(method).findings()};
    if (found)
      return {{found, std::nullopt}};  // the search at its budget has only added to the bound
    if (!choice.proposal.design) throw planner_.conflict(method, problem);
    planner_.verify(method, problem, *choice.proposal.design);
    if (method.abilities.needs_graph) of_graph_.emplace(key, choice);
    return choice;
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
    // Links that fail together can deliver more than their means let a route.
    group.lossy_bound = inputs_.network->part().trace
                            ? group.bound
                            : std::max(group.bound, planner_.context_for(lossy, 0).bound(tight_));
    return group;
  }

  CaseResult evaluate(const Group& group, const Method& method, const Choice& choice) {
    const Proposal& proposal = choice.proposal;
    const Problem& problem = group.problem;
    clock_.enter("design");
    CaseResult result = certified(group, method, proposal.design.value());
    result.findings = choice.findings;
    if (inputs_.covariance.size() > 0 && problem.criterion == Criterion::D && group.noise == 0.0)
      add_entropy(inputs_.covariance, problem, result);
    begin(result.number, "its errors", forecast_.simulation());
    result.variables = model_.kernel ? score_by_kriging(group, result)
                                     : scorer_.score(problem, result.design, model_.priors());
    clock_.enter("design");
    if (proposal.expected && spec_.draws > 0 && problem.layers.empty())
      result.over_draws = error_over_draws(problem, *proposal.expected, spec_.draws, plan_);
    if (group.lossy) {
      clock_.enter("simulation");
      auto& trials = result.variables.front().trials;
      result.network =
          network_figures(*group.lossy, result.design, group.lossy_bound, plan_,
                          trials ? std::optional(std::exchange(trials->radio, {})) : std::nullopt);
    }
    if (model_.has_folds()) begin(result.number, "cross-validation", forecast_.validation());
    scorer_.cross_validate(result);
    static_cast<ErrorFigures&>(result) = weighted_sum(result.variables, model_.weights);
    if (planner_.scenario().is_placement()) {
      clock_.enter("advice");
      advise_on_sites(planner_, inputs_, group.advisor, result);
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
    result.number = next_number();
    result.method = &method;
    result.budget = problem.limits.budget;
    result.noise = group.noise;
    result.design = design;
    result.labels = labels_of(inputs_.list, design.nodes.sites);
    result.relaxation_efficiency = group.relaxation_efficiency;
    const auto score = joint_score(problem, design);
    if (!score) {
      if (design.total_readings() >= problem.width()) result.bound = group.bound;
      return result;
    }
    const double objective = problem.layers.empty() ? problem.objective().value(*score)
                                                    : exact_objective(problem, design);
    result.posterior = {score->logdet, objective};
    if (const auto certificate = certificate_of(problem, objective, group.bound)) {
      result.bound = certificate->bound;
      result.efficiency = certificate->efficiency;
    }
    result.advice = group.advisor.advise(design, kAdditions);
    result.addition_labels = labels_of(inputs_.list, result.advice.additions);
    return result;
  }

  /// The search has seen a stated kernel in part. This scores on a prior that is exact at its
  /// sites.
  std::vector<ErrorFigures> score_by_kriging(const Group& group, CaseResult& result) const {
    std::vector<Point> sites;
    sites.reserve(result.design.nodes.sites.size() + result.advice.additions.size());
    for (const Site& site : result.design.nodes.sites) sites.push_back(site.coordinates);
    for (const auto& addition : result.advice.additions) sites.push_back(addition.coordinates);
    const Nodes& nodes = inputs_.nodes();
    const Prior prior = with_settings_of(
        model_.prior(),
        kriging_prior(nodes.comm(), model_.kernel.value(), nodes.space, nodes.coordinates, sites));
    const VariablePriors priors{{prior, model_.variables.front().dropout_variance, 1}};
    const Problem problem = planner_.pose(priors, result.budget, result.noise);
    const Design design = transferred(problem, result.design);
    result.advice = Advisor(problem, group.searched).advise(design, kAdditions);
    return scorer_.score(problem, design, priors);
  }

  const DesignSpec& spec_;
  const Inputs& inputs_;
  const FittedModel& model_;
  StageClock& clock_;
  Log& log_;
  Forecast forecast_;
  Planner planner_;
  bool tight_;
  TrialPlan plan_;
  UnitDiscMaker disc_maker_;
  ErrorScorer scorer_;
  Results results_;
  /// By method and budget, the designs that no noise changes.
  std::map<std::pair<const Method*, double>, Choice> of_graph_;
};

}  // namespace

Results run_cases(const Scenario& scenario, const Inputs& inputs, const FittedModel& model,
                  StageClock& clock, Log& log) {
  if (!model.has_prior()) return run_smooth_cases(scenario, inputs, model, clock, log);
  return CaseRunner(scenario, inputs, model, clock, log).run();
}

}  // namespace vantage
