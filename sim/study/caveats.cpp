#include "vantage/sim/study/caveats.hpp"
#include "vantage/core/learn/cross_validation.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/study/network_figures.hpp"

namespace vantage {

namespace {

void warn_of_design(const DesignSpec& spec, const CaseResult& result, Log& log) {
  const auto& sites = result.design.nodes.sites;
  Index existing = 0;
  for (const Site& site : sites) existing += site.existing;
  if (result.design.total_readings() == existing && result.budget > 0 && !spec.given)
    log.warn(fmt::format("a budget of {} buys no reading within the constraints", result.budget));
  if (!result.expected_error) {
    log.warn(
        "some designs have too few sites, or too alike, to determine the field without a prior; "
        "their errors are undetermined");
  } else if (result.trials && result.trials->undetermined_rounds > 0) {
    log.warn(
        "without a prior, lost readings leave some rounds undetermined, so the simulated error "
        "does "
        "not exist; under a flat prior, a method that designs for loss then seeks the design that "
        "is "
        "undetermined least often");
  }
  if (spec.target_rmse.size() == 1 &&
      result.target_rmse > spec.target_rmse.front() * (1 + kOptimalityGap)) {
    log.warn(
        fmt::format("design.target_rmse is met as the search sees signal.kernel; by exact "
                    "kriging case {} has {:.4g}",
                    result.number, result.target_rmse.value_or(0)));
  }
  if (result.posterior && !result.bound) {
    log.warn(fmt::format(
        "a fault in vantage: the design of case {} is better than the bound that was proven, so it "
        "has no bound or efficiency; the design and its errors stand",
        result.number));
  }
}

void warn_of_criterion(const FittedModel& model, const CaseResult& result, Criterion criterion,
                       Log& log) {
  if (result.entropy && !result.entropy->resolved) {
    log.warn(fmt::format(
        "signal.covariance is {}singular at the sites of case {}, so {}: fewer sites already tell "
        "nearly all of it, or the variances lie too many decades apart",
        result.entropy->entropy ? "nearly " : "", result.number,
        result.entropy->entropy ? "a design of more entropy may exist" : "it has no entropy"));
  }
  if (criterion != Criterion::E || !result.posterior || model.variables.size() > 1) return;
  Vector variances = model.prior().variance;
  std::sort(variances.begin(), variances.end(), std::greater());
  const Index sites = result.design.nodes.size();
  if (sites > 0 && sites < variances.size() &&
      variances[sites] >= (1 - kOptimalityGap) * variances[0]) {
    log.warn(fmt::format(
        "criterion E is the same for every design of {}, since more coefficients than that share "
        "the prior's largest variance; searches then choose by criterion D",
        counted(sites, "site")));
  }
}

void warn_of_unseen_error(const DesignSpec& spec, const Inputs& inputs, const CaseResult& result,
                          Log& log) {
  if (!result.cross_validated) {
    return log.warn(
        fmt::format("case {} has no unseen RMSE: in some fold of the cross-validation {} found no "
                    "design within the constraints",
                    result.number, result.method->name));
  }
  for (std::size_t v = 0; v < spec.target_rmse.size() && !spec.has_targets(); ++v) {
    const double rmse = result.variables[v].cross_validated.value().rmse.value_or(0);
    if (rmse <= spec.target_rmse[v]) continue;
    const std::string& name = inputs.variables[v].name;
    log.warn(
        fmt::format("design.target_rmse is met under the learned prior, but on unseen rows "
                    "expect about {:.4g}{}",
                    rmse, name.empty() ? "" : " for " + in_quotes(name)));
  }
}

/// Those that have stopped have a warning of their own.
void warn_of_thin_sites(const Reporting& reporting, const Results& results, bool adds, Log& log) {
  constexpr double kThinChance = 0.5;
  constexpr Index kMaxNamed = 20;
  std::map<Index, std::string> thin;
  for (const CaseResult& result : results.cases) {
    for (Index k = 0; k < result.design.nodes.size(); ++k) {
      const Index position = result.design.nodes.sites[k].position;
      const double chance = reporting.chances[position];
      const bool is_new = adds && result.design.nodes.sites[k].existing == 0;
      if (chance < kThinChance && !is_new &&
          !std::ranges::binary_search(reporting.closed, position))
        thin[position] = fmt::format("{} ({:.0f}%)", in_quotes(result.labels.ids[k]), 100 * chance);
    }
  }
  if (thin.empty()) return;
  std::vector<std::string> names(thin.size());
  std::ranges::transform(thin, names.begin(), [](const auto& entry) { return entry.second; });
  log.warn(fmt::format(
      "these stations are {}, though of late they have reported at under half of the times: {}{}",
      adds ? "counted on" : "chosen", listed(names, kMaxNamed),
      adds ? "" : "; --forbidden rules stations out"));
}

/// The network's figures are those of the trials, which may be too short for any mote to die.
void warn_of_flat_batteries(const Inputs& inputs, const CaseResult& result, Log& log) {
  const double lifetime = result.network.value().lifetime_rounds;
  const auto check = [&](Index rows, std::string_view test) {
    if (lifetime < static_cast<double>(rows))
      log.warn(fmt::format(
          "batteries run flat within the {} of {}, so its error includes the motes' deaths",
          counted(rows, "row"), test));
  };
  for (const Variable& variable : inputs.variables) {
    if (variable.replay) check(count_of(variable.replay->history.times), "the replay");
    if (result.cross_validated)
      check(variable.rows() / kFolds, "each fold of the cross-validation");
  }
}

}  // namespace

void warn_of_caveats(const Planner& planner, const Inputs& inputs, const FittedModel& model,
                     const Results& results, Log& log) {
  const DesignSpec& spec = planner.scenario().design;
  for (const CaseResult& result : results.cases) {
    for (const std::string& warning : result.findings.warnings) log.warn(warning);
    warn_of_design(spec, result, log);
    if (result.network) {
      warn_of_network(planner.scenario(), *result.network, log);
      warn_of_flat_batteries(inputs, result, log);
    }
    warn_of_criterion(model, result, spec.criterion, log);
    if (inputs.grows && result.replay && !result.replay->rmse_unread)
      log.warn("simulation.replay has readings at the sites alone, so it tests nothing");
    if (model.has_folds()) warn_of_unseen_error(spec, inputs, result, log);
  }
  if (inputs.has_history()) warn_of_thin_sites(inputs.reporting, results, spec.adds, log);
  if (spec.seeks_target() && planner.designs_for_loss()) {
    log.warn(
        "design.target_rmse is met when every reading arrives, so design.delivery_aware is not "
        "used; "
        "a budget designs for the network's losses");
  }
}

}  // namespace vantage
