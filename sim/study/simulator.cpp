#include "vantage/sim/study/simulator.hpp"

#include <fmt/format.h>

#include "vantage/core/evaluate/site_set.hpp"
#include "vantage/core/model/covariance.hpp"
#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/study/network_figures.hpp"

namespace vantage {
namespace {

/// For a case of exact readings under criterion D, whose prior is that covariance's. With a
/// residual τ at every node, the criterion is the entropy less log τ for each site, and a constant.
/// The prior's covariance is never below the stated one, so its bound holds for that.
EntropyFigures entropy_figures(const Matrix& covariance, const Problem& problem, Case& result) {
  constexpr double kSameEntropy = 1e-3;
  const PosteriorFigures& posterior = result.posterior.value();
  const double of_prior = posterior.logdet -
                          problem.variables.front().precision.array().log().sum() +
                          result.design.nodes.variables.front().residuals.array().log().sum();
  const auto entropy = entropy_of(covariance, SiteSet::of(result.design).positions);
  EntropyFigures figures{entropy, {}, entropy && std::abs(of_prior - *entropy) < kSameEntropy};
  if (!result.bound) return figures;
  const double bound =
      std::max(of_prior, entropy.value_or(of_prior)) + (posterior.objective - *result.bound);
  figures.bound = bound;
  if (!figures.resolved) result.efficiency = entropy ? efficiency(problem, -*entropy, -bound) : 0;
  return figures;
}

}  // namespace

Simulator::Simulator(const Scenario& scenario, const Inputs& inputs,
                     const std::optional<Truth>& truth, StageClock& clock, Log& log)
    : scenario_(scenario),
      inputs_(inputs),
      truth_(truth),
      clock_(clock),
      log_(log),
      forecast_(scenario, inputs),
      plan_{scenario.simulation.trials,
            scenario.simulation.rounds,
            scenario.signal.persistence.value_or(0),
            scenario.simulation.least_squares,
            scenario.seed,
            inputs.network ? &*inputs.network : nullptr,
            [&log](double fraction) { log.progress().advance(fraction); }} {}

void Simulator::show(const Case& result, std::string_view doing, double forecast) {
  log_.progress().begin(fmt::format("case {} of {}, {}", result.number,
                                    std::max(result.number, scenario_.all_cases), doing),
                        forecast);
}

void Simulator::begin(const StudyStep& step) {
  using Kind = StudyStep::Kind;
  const Case* result = step.result;
  switch (step.kind) {
    case Kind::discs:
      clock_.enter("discs");
      if (result == nullptr) log_.progress().begin("discs", forecast_.discs());
      break;
    case Kind::design:
      clock_.enter("design");
      show(*result,
           printable(result->name) + (std::isnan(result->budget)
                                          ? " to the target"
                                          : fmt::format(" with a budget of {}", result->budget)),
           forecast_.design(*result->method));
      break;
    case Kind::errors:
      clock_.enter("design");
      break;
    case Kind::replay:
      clock_.enter("simulation");
      break;
    case Kind::simulation:
      clock_.enter("simulation");
      show(*result, "its errors", forecast_.simulation());
      break;
    case Kind::validation:
      clock_.enter(inputs_.has_history() ? "learning" : "design");
      if (result != nullptr && inputs_.has_history())
        show(*result, "cross-validation", forecast_.validation());
      break;
    case Kind::advice:
      clock_.enter("advice");
      break;
    case Kind::curve:
      clock_.enter("advice");
      log_.progress().begin("how many are enough", forecast_.advice());
  }
}

/// The variables' trials share their random numbers, so their standard errors add up too.
std::optional<TrialResults> Simulator::trials_of(const ScoredCase& scored) const {
  if (plan_.trials == 0) return std::nullopt;
  const Problem& problem = scored.exact;
  const Design design = transferred(problem, scored.result.design);
  const auto rows = locate(problem.candidates, design);
  std::optional<Truth> truth = truth_;
  if (truth) truth->signal = gather_prior(problem.comm, truth->signal, rows);
  TrialResults sum;
  sum.error_by_round.resize(plan_.rounds);
  for (Index v = 0; const auto& [prior, dropout_variance, weight] : scored.priors) {
    TrialResults own =
        run_trials(problem, v++, design, gather_prior(problem.comm, prior, rows), plan_, truth);
    if (scored.priors.size() == 1) return own;
    sum.error.mean += weight * own.error.mean;
    sum.error.standard_error += weight * own.error.standard_error;
    for (Index r = 0; r < plan_.rounds; ++r)
      sum.error_by_round[r] += weight * own.error_by_round[r];
  }
  return sum;
}

double Simulator::lossy_bound(const ScoredCase& scored, const Problem& lossy) {
  // Links that fail together can deliver more than their means let a route.
  if (plan_.network->part().trace || scenario_.is_later_replicate) return scored.bound;
  const auto [known, is_new] =
      lossy_bounds_.try_emplace({scored.result.budget, scored.result.noise});
  if (is_new)
    known->second = scored.builder.context_for(lossy, 0).bound(scored.builder.certifies());
  return std::max(scored.bound, known->second);
}

void Simulator::scored(const ScoredCase& scored) {
  Case& result = scored.result;
  Simulation& simulation = simulations_[result.number];
  if (inputs_.covariance.size() > 0 && scored.searched.criterion == Criterion::D &&
      result.noise == 0.0)
    simulation.entropy = entropy_figures(inputs_.covariance, scored.searched, result);
  begin({StudyStep::Kind::simulation, &result});
  auto& trials = simulation.trials = trials_of(scored);
  if (plan_.network == nullptr) return;
  const Problem lossy = scored.builder.under_loss(scored.searched);
  simulation.network =
      network_figures(lossy, result.design, lossy_bound(scored, lossy), plan_,
                      trials ? std::optional(std::exchange(trials->radio, {})) : std::nullopt);
}

Simulation Simulator::take(const Case& result) {
  Simulation simulation = std::move(simulations_[result.number]);
  if (result.simulated) simulation.trials.emplace().error = *result.simulated;
  if (result.expected_error && simulation.trials && simulation.trials->undetermined_rounds > 0) {
    log_.warn(
        "without a prior, lost readings leave some rounds undetermined, so the simulated error "
        "does "
        "not exist; under a flat prior, a method that designs for loss then seeks the design that "
        "is "
        "undetermined least often");
  }
  if (const auto& entropy = simulation.entropy; entropy && !entropy->resolved) {
    log_.warn(fmt::format(
        "signal.covariance is {}singular at the sites of case {}, so {}: fewer sites already tell "
        "nearly all of it, or the variances lie too many decades apart",
        entropy->entropy ? "nearly " : "", result.number,
        entropy->entropy ? "a design of more entropy may exist" : "it has no entropy"));
  }
  if (!simulation.network) return simulation;
  warn_of_network(scenario_, *simulation.network, log_);
  // The network's figures are those of the trials, which may be too short for any mote to die.
  const double lifetime = simulation.network->lifetime_rounds;
  if (result.replay && lifetime < static_cast<double>(result.replay->rows)) {
    log_.warn(fmt::format(
        "batteries run flat within the {} of the replay, so its error includes the motes' deaths",
        counted(result.replay->rows, "row")));
  }
  return simulation;
}

}  // namespace vantage
