#include "vantage/core/study/advice/caveats.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "vantage/core/base/text.hpp"
#include "vantage/core/learn/training.hpp"

namespace vantage {
namespace {

using Warnings = std::vector<std::string>;

void warn_of_design(const Case& result, bool is_certified, Warnings& warnings) {
  Index existing = 0;
  for (const Site& site : result.design.nodes.sites) existing += site.existing;
  if (result.design.total_readings() == existing && result.budget > 0 &&
      !result.method->abilities.takes_given)
    warnings.push_back(
        fmt::format("a budget of {} buys no reading within the constraints", result.budget));
  if (!result.expected_error) {
    warnings.emplace_back(
        "some designs have too few sites, or too alike, to determine the field without a prior; "
        "their errors are undetermined");
  }
  if (is_certified && result.posterior && !result.bound) {
    warnings.push_back(fmt::format(
        "a fault in vantage: the design of case {} is better than the bound that was proven, so it "
        "has no bound or efficiency; the design and its errors stand",
        result.number));
  }
}

void warn_of_tied_eigenvalues(const Prior& prior, const Case& result, Warnings& warnings) {
  Vector variances = prior.variance;
  std::sort(variances.begin(), variances.end(), std::greater());
  const Index sites = result.design.nodes.size();
  if (result.posterior && sites > 0 && sites < variances.size() &&
      variances[sites] >= (1 - kOptimalityGap) * variances[0]) {
    warnings.push_back(fmt::format(
        "criterion E is the same for every design of {}, since more coefficients than that share "
        "the prior's largest variance; searches then choose by criterion D",
        counted(sites, "site")));
  }
}

/// Those that have stopped have a warning of their own. Collective.
void warn_of_thin_sites(const ProblemBuilder& builder, Study& study) {
  constexpr double kThinChance = 0.5;
  constexpr Index kMaxNamed = 20;
  const Reporting& reporting = builder.reporting();
  const bool adds = builder.options().adds;
  std::set<Index> thin;
  for (const Case& result : study.cases) {
    for (const Site& site : result.design.nodes.sites) {
      if (reporting.chance(site.position) < kThinChance && (!adds || site.existing > 0) &&
          !reporting.is_closed(site.position))
        thin.insert(site.position);
    }
  }
  if (thin.empty()) return;
  auto names = builder.data().ids->at({thin.begin(), thin.end()});
  for (auto name = names.begin(); const Index position : thin) {
    *name = fmt::format("{} ({:.0f}%)", in_quotes(*name), 100 * reporting.chance(position));
    ++name;
  }
  study.warnings.push_back(fmt::format(
      "these stations are {}, though of late they have reported at under half of the times: {}{}",
      adds ? "counted on" : "chosen", listed(names, kMaxNamed),
      adds ? "" : "; --forbidden rules stations out"));
}

std::string of_variable(const Dataset& data, std::size_t v) {
  return data.variables.size() > 1 ? " of " + in_quotes(data.variables[v].name) : "";
}

void warn_of_short_history(const Dataset& data, const Training& training, Warnings& warnings) {
  constexpr double kFewRows = 8;
  for (std::size_t v = 0; v < data.variables.size(); ++v) {
    const Variable& variable = data.variables[v];
    const double independent = training.variables[v].drift.independent_rows;
    if (independent >= kFewRows) continue;
    warnings.push_back(fmt::format(
        "the {} of the history{} say only as much as about {:.0f} independent ones would, so the "
        "error to plan with is uncertain; its interval allows for that",
        counted(count_of(variable.history.times), "row"), of_variable(data, v),
        std::max(2.0, independent)));
  }
}

void warn_of_untested_kriging(const Dataset& data, const Training& training, Warnings& warnings) {
  for (std::size_t v = 0; v < data.variables.size(); ++v) {
    if (training.variables[v].hidden_stations ||
        count_of(training.reporting.variables[v].stations) == data.nodes().total())
      continue;
    warnings.push_back(
        fmt::format("the history{} has too few stations to hide any, so the error at the places "
                    "with no history is untested",
                    of_variable(data, v)));
  }
}

}  // namespace

void warn_of_caveats(const ProblemBuilder& builder, const Model& model, const ReportOptions& report,
                     Study& study) {
  for (const Case& result : study.cases) {
    std::ranges::copy(result.findings.warnings, std::back_inserter(study.warnings));
    if (model.variables.empty()) continue;
    warn_of_design(result, report.certificates, study.warnings);
    if (builder.options().criterion == Criterion::E && model.variables.size() == 1)
      warn_of_tied_eigenvalues(model.variables.front().prior, result, study.warnings);
  }
  if (model.training) {
    warn_of_thin_sites(builder, study);
    warn_of_short_history(builder.data(), *model.training, study.warnings);
    warn_of_untested_kriging(builder.data(), *model.training, study.warnings);
  }
  std::set<std::string> given;
  std::erase_if(study.warnings,
                [&](const std::string& warning) { return !given.insert(warning).second; });
}

}  // namespace vantage
