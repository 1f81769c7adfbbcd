#include "vantage/sim/study/options.hpp"

namespace vantage {

DesignOptions design_options(const Scenario& scenario, const Inputs& inputs,
                             const Delivery* delivery) {
  const DesignSpec& spec = scenario.design;
  const SignalSpec& signal = scenario.signal;
  const RegionSpec regions = spec.regions.value_or(RegionSpec());
  std::vector<GivenDesign> given;
  given.reserve(spec.given.size());
  for (const GivenSpec& design : spec.given)
    given.push_back({design.name, inputs.attributes.given[given.size()]});
  return {.budgets = spec.budgets,
          .target_rmse = spec.target_rmse,
          .methods = spec.methods,
          .given = std::move(given),
          .criterion = spec.criterion,
          .sites = inputs.attributes,
          .priced = !spec.cost_column.empty(),
          .repeats = spec.repeats,
          .spacing = spec.spacing,
          .min_per_region = regions.min,
          .max_per_region = regions.max,
          .adds = spec.adds,
          .max_added = spec.max_added,
          .delivery = delivery,
          .delivery_aware = spec.delivery_aware,
          .least_squares = scenario.simulation.least_squares,
          .assumed = signal.automatic_band && !signal.has_residuals() &&
                     signal.variance.kind == VarianceSpec::Kind::matern && !signal.variance.range &&
                     signal.variance.scale == 1,
          .search = {scenario.seed, spec.effort, spec.rounding},
          .graph = {nullptr, scenario.graph.laplacian, spec.proxy_order, spec.alignment},
          .certify = spec.certify};
}

ReportOptions report_options(const Scenario& scenario, const Inputs& inputs, Index first_case) {
  std::vector<Variable> replay;
  for (const VariableFiles& files : inputs.files) {
    if (files.replay) replay.push_back({{}, files.replay->record, files.replay->history});
  }
  return {.advice = scenario.is_placement() && !scenario.is_later_replicate,
          .error_curve = scenario.error_curve,
          .series = first_case == 1,
          .discs = scenario.discs,
          .draws = scenario.design.draws,
          .trials = scenario.simulation.trials,
          .replay = std::move(replay),
          .first_case = first_case,
          .certificates = !scenario.is_later_replicate};
}

}  // namespace vantage
