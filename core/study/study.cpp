#include "vantage/core/study/study.hpp"

#include "vantage/core/base/arguments.hpp"
#include "vantage/core/base/indices.hpp"
#include "vantage/core/study/case_runner.hpp"

namespace vantage {
namespace {

/// A study's arguments, checked against one another.
class Checked {
 public:
  Checked(const Dataset& data, const Model& model, const DesignOptions& options)
      : reporting_(checked_reporting(data, model)), builder_(data, reporting_, options) {}
  Checked(const Checked&) = delete;

  const ProblemBuilder& builder() const { return builder_; }

 private:
  static Reporting checked_reporting(const Dataset& data, const Model& model) {
    if (model.variables.empty()) return judge_reporting(data, true);
    check_model(model);
    if (data.has_history() && !model.training)
      throw InputError(
          "model: a design for a history is tested on the folds that fit() keeps, and a stored "
          "model has none");
    if (data.comm().any(model.nodes.positions != data.nodes().positions ||
                        model.variables.size() != std::max<std::size_t>(1, data.variables.size())))
      throw InputError("model: it is not of this dataset's nodes and variables");
    if (model.training) {
      if (data.comm().any(model.training->fingerprint != fingerprint_of(data)))
        throw InputError("model: it was fitted to another history than this dataset's");
      return model.training->reporting;
    }
    return judge_reporting(data, true);
  }

  Reporting reporting_;
  ProblemBuilder builder_;
};

void require_one_case(const Model& model, const DesignOptions& options) {
  require_at_least({"the number of model.variables"}, count_of(model.variables), 1);
  require_between({"the number of noise levels"}, count_of(options.noise), 1, 1);
}

}  // namespace

std::vector<double> own_values(const Dataset& data, const std::vector<double>& by_position) {
  require_length("by_position", count_of(by_position), data.nodes().total(), "node");
  return picked(by_position, data.nodes().positions);
}

Design choose_design(const Dataset& data, const Model& model, const DesignOptions& options) {
  require_one_case(model, options);
  require_between({"the number of methods"}, count_of(options.methods), 1, 1);
  require_between({"the number of budgets and targets"},
                  count_of(options.budgets) + (options.seeks_target() ? 1 : 0), 1, 1);
  const Checked checked(data, model, options);
  const ProblemBuilder& builder = checked.builder();
  check_limits(builder);
  const Method& method = *options.methods.front();
  const auto priors = priors_of(model, error_weights(data, model));
  if (options.seeks_target())
    return reach_target(builder, evaluator_for(builder, model), priors, method,
                        options.noise.front());
  Solver solver(builder, builder.pose(priors, options.budgets.front(), options.noise.front()),
                priors, options.search.effort);
  return solver.solve_or_throw({&method}).design.value();
}

Evaluation evaluate(const Dataset& data, const Model& model, const SiteSet& sites,
                    const DesignOptions& options) {
  require_one_case(model, options);
  require_length("sites.readings", count_of(sites.readings), sites.size(), "position");
  for (Index s = 0; s < sites.size(); ++s) {
    require_between({"sites.positions", s}, sites.positions[s], 0, data.nodes().total() - 1);
    if (s > 0 && sites.positions[s] <= sites.positions[s - 1])
      throw InputError("sites.positions must ascend, with no position twice");
    require_at_least({"sites.readings", s}, sites.readings[s], 1);
  }
  const Checked checked(data, model, options);
  const Vector noise = checked.builder().noise(options.noise.front());
  if (data.comm().any(((noise + model.variables.front().prior.residual).array() == 0).any()))
    throw InputError("noise must be above 0 under a prior that has no residuals");
  return evaluator_for(checked.builder(), model).evaluate({sites}, noise, true).front();
}

Study run_cases(const Dataset& data, const Model& model, const DesignOptions& options,
                const ReportOptions& report, StudyObserver* observer) {
  const Checked checked(data, model, options);
  data.comm().agree([&] {
    if (!report.replay.empty())
      require_length("replay", count_of(report.replay),
                     std::max<Index>(1, count_of(model.variables)), "variable");
    for (const Variable& later : report.replay) {
      require_at_least({"the number of replay.times"}, count_of(later.history.times), 1);
      require_length("replay.times", count_of(later.history.times), later.history.values.rows(),
                     "row");
      require_length("a row of replay.values", later.history.values.cols(), data.nodes().owned(),
                     "node");
    }
    for (const Method* method : options.methods) {
      if (model.variables.empty() && (method->abilities.needs_prior || options.seeks_target()))
        throw OptionError("design.methods",
                          "includes " + std::string(method->name) + ", which needs a prior here");
    }
  });
  StudyObserver nobody;
  return CaseRunner(checked.builder(), model, report, observer != nullptr ? *observer : nobody)
      .run();
}

Placement place(const Dataset& data, const PlaceOptions& options) {
  Model model = fit(data, options.learning);
  Study study = run_cases(data, model, options.design, options.report);
  const NoiseLevel level = options.design.noise.front();
  for (VariableModel& variable : model.variables)
    variable.noise = node_noise(data.nodes(), options.design.sites, level);
  return {std::move(study), std::move(model)};
}

}  // namespace vantage
