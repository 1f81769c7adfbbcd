#include "vantage/sim/study/cases.hpp"

#include <list>
#include <map>

#include "vantage/core/study/cases/limit_errors.hpp"
#include "vantage/core/study/scoring/truth.hpp"
#include "vantage/core/study/study.hpp"
#include "vantage/sim/study/options.hpp"
#include "vantage/sim/study/radio_delivery.hpp"
#include "vantage/sim/study/simulator.hpp"
#include "vantage/sim/study/user_methods.hpp"

namespace vantage {
namespace {

std::unique_ptr<RadioDelivery> delivery_of(const Scenario& scenario, const Inputs& inputs) {
  if (!inputs.network) return nullptr;
  return std::make_unique<RadioDelivery>(*inputs.network, scenario.design.lifetime, scenario.seed);
}

/// Collective.
template <class Sites>
NodeLabels labels_of(const NodeList& list, const Sites& sites) {
  std::vector<Index> positions;
  positions.reserve(sites.size());
  for (const auto& site : sites) positions.push_back(site.position);
  return {list.ids_at(positions), list.names_at(positions)};
}

std::vector<std::string> time_labels(const Inputs& inputs, const StationSeries& series) {
  std::map<double, const std::string*> labels;
  for (const VariableFiles& files : inputs.files) {
    const Readings& readings =
        (series.source == StationSeries::Source::replay ? files.replay : files.history).value();
    for (std::size_t t = 0; t < readings.time_labels.size(); ++t)
      labels.emplace(readings.history.times[t], &readings.time_labels[t]);
  }
  std::vector<std::string> found(series.times.size());
  std::ranges::transform(series.times, found.begin(),
                         [&](double time) { return *labels.at(time); });
  return found;
}

/// Collective.
void add_labels(const Inputs& inputs, CaseResult& result) {
  result.labels = labels_of(inputs.list, result.design.nodes.sites);
  result.addition_labels = labels_of(inputs.list, result.advice.additions);
  std::vector<SiteAdvice::Replacement> substitutes;
  for (const SiteAdvice& advice : result.site_advice) {
    if (advice.substitute) substitutes.push_back(*advice.substitute);
  }
  const NodeLabels found = labels_of(inputs.list, substitutes);
  for (std::size_t s = 0; const SiteAdvice& advice : result.site_advice) {
    result.substitute_labels.ids.push_back(advice.substitute ? found.ids[s] : "");
    result.substitute_labels.names.push_back(advice.substitute ? found.names[s++] : "");
  }
  if (result.series) result.series_times = time_labels(inputs, *result.series);
}

}  // namespace

void check_limits(const Scenario& scenario, const Inputs& inputs, Log& log) {
  const auto delivery = delivery_of(scenario, inputs);
  const DesignOptions options = design_options(scenario, inputs, delivery.get());
  for (const auto& warning : check_limits(ProblemBuilder(inputs, inputs.reporting, options)))
    log.warn(warning);
}

Results run_cases(const Scenario& scenario, const Inputs& inputs, const FittedModel& fitted,
                  Index first_case, StageClock& clock, Log& log) {
  const auto delivery = delivery_of(scenario, inputs);
  DesignOptions options = design_options(scenario, inputs, delivery.get());
  options.noise = fitted.noise_levels;
  options.graph.progress = [&log](double fraction) { log.progress().advance(fraction); };
  std::list<Method> tied;
  for (const auto& user : scenario.user_methods)
    *std::ranges::find(options.methods, &user->method()) =
        &tied.emplace_back(tie_user_method(*user, inputs, fitted));
  ReportOptions report = report_options(scenario, inputs, first_case);
  report.truth = fitted.truth;
  Simulator simulator(scenario, inputs, fitted.truth, clock, log);
  Study study = run_cases(inputs, fitted.model, options, report, &simulator);
  for (const std::string& warning : study.warnings) log.warn(warning);
  auto cases = std::move(study.cases);
  Results results{std::move(static_cast<StudyFacts&>(study)), fitted.energy};
  if (fitted.truth) results.true_energy = true_energy(*fitted.truth, results.nodes);
  for (Case& found : cases) {
    if (const auto own = std::ranges::find(options.methods, found.method);
        own != options.methods.end())
      found.method =
          scenario.design
              .methods[own - options.methods.begin()];  // which outlives those that are tied
    Simulation simulation = simulator.take(found);
    CaseResult& result =
        results.cases.emplace_back(CaseResult{std::move(found), std::move(simulation)});
    if (!scenario.is_later_replicate) add_labels(inputs, result);
  }
  return results;
}

}  // namespace vantage
