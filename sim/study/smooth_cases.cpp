#include "vantage/sim/study/smooth_cases.hpp"

#include <fmt/core.h>

#include <cmath>

#include "vantage/core/estimate/smoothness.hpp"
#include "vantage/sim/study/forecast.hpp"
#include "vantage/sim/study/planner.hpp"
#include "vantage/sim/study/scoring.hpp"
#include "vantage/sim/study/shown.hpp"

namespace vantage {

namespace {

class SmoothCaseRunner {
 public:
  SmoothCaseRunner(const Scenario& scenario, const Inputs& inputs, StageClock& clock, Log& log)
      : scenario_(scenario),
        inputs_(inputs),
        clock_(clock),
        log_(log),
        forecast_(scenario, inputs),
        progress_([&log](double share) { log.progress().advance(share); }),
        planner_(scenario, inputs, progress_) {}

  Results run(const std::vector<NoiseLevel>& noise_levels) && {
    const Vector unknown = Vector::Constant(inputs_.nodes().owned(), std::nan(""));
    results_.nodes = inputs_.nodes().total();
    results_.coherence = {{unknown, unknown}, {unknown, unknown}};
    results_.shown_nodes = nodes_to_show(inputs_.nodes());
    if (const auto& replay = inputs_.variables.front().replay)
      results_.shown_rows = {fullest_row(inputs_.comm(), replay->history)};
    for (const double budget : planner_.budgets()) {
      const Problem problem = planner_.pose_limits(budget);
      std::vector<CaseResult> at_unit_noise;
      at_unit_noise.reserve(scenario_.design.methods.size());
      for (const Method* method : scenario_.design.methods)
        at_unit_noise.push_back(evaluate(problem, *method));
      for (const NoiseLevel& noise : noise_levels) {
        for (const CaseResult& result : at_unit_noise) add_case(result, noise.value());
      }
    }
    return std::move(results_);
  }

 private:
  CaseResult evaluate(const Problem& problem, const Method& method) {
    clock_.enter("design");
    const std::string title =
        fmt::format("{} with a budget of {}", method.name, problem.limits.budget);
    log_.progress().begin(title, forecast_.design(method));
    DesignContext context = planner_.context_for(problem, scenario_.design.effort);
    auto design = propose(method, context).design;
    if (!design) throw planner_.conflict(method, problem);
    planner_.verify(method, problem, *design);
    CaseResult result;
    result.method = &method;
    result.budget = problem.limits.budget;
    result.design = *std::move(design);
    result.labels = labels_of(inputs_.list, result.design.nodes.sites);
    result.findings = context.findings();
    for (const std::string& warning : result.findings.warnings) log_.warn(warning);

    clock_.enter("simulation");
    log_.progress().begin(title + ", its errors", forecast_.simulation());
    auto readings = new_readings(problem, result.design);
    for (Index i = 0; i < count_of(readings); ++i)
      readings[i] += problem.candidates.sites[i].existing;
    SmoothnessEstimate estimate(inputs_.graph, inputs_.components, scenario_.graph.laplacian,
                                scenario_.design.alignment.mu, readings);
    if (estimate.is_determined()) {
      score(estimate, result);
    } else {
      log_.warn(
          "some designs leave a component of the graph with no site; their errors are "
          "undetermined");
    }
    return result;
  }

  void score(SmoothnessEstimate& estimate, CaseResult& result) const {
    constexpr Index kMinDraws = 8;
    constexpr double kWidestMiss = 3;  // of the draws, beyond chance
    const auto& comm = inputs_.comm();
    const Index trials = scenario_.simulation.trials;
    auto variances = estimate.exact_variances();
    result.exact = variances.has_value();
    const Variable& variable = inputs_.variables.front();
    std::optional<SmoothnessEstimate::Draws> draws;
    const bool solves = trials > 0 || !variances || variable.replay;
    if (solves) draws = estimate.simulate(std::max(trials, kMinDraws), scenario_.seed, progress_);
    if (draws && variances && estimate.is_stiff()) {
      const double share = comm.sum(draws->variances.sum()) / comm.sum(variances->sum());
      if (!(share > 1 / kWidestMiss && share < kWidestMiss)) draws.reset();
    }
    if (solves && (!draws || (!variances && estimate.is_stiff()))) {
      log_.warn(fmt::format(
          "the graph's weights lie too far apart, or design.alignment.mu is too large, to be sure "
          "of an iterative solution, so {}",
          draws ? "the errors may be far too low"
                : "the smoothness estimate is not simulated or replayed"));
    }
    if (!variances && draws) variances = draws->variances;
    if (!variances) return;
    result.expected_error = comm.sum(variances->sum());
    result.deviations = (*variances)(results_.shown_nodes).cwiseSqrt();
    if (!draws) return;
    Tally tally;
    for (const double error : std::span(draws->errors).first(trials)) tally.add(error);
    if (trials > 0) result.trials.emplace().error = tally.estimate({});
    if (variable.replay) replay(estimate, variable.replay->history.values, variable.limits, result);
  }

  void replay(SmoothnessEstimate& estimate, const RowMatrix& truth, const ValueRange& limits,
              CaseResult& result) const {
    const auto found = estimate.replay(truth, limits, [&](Index row, const Vector& estimates) {
      if (row == results_.shown_rows.front()) result.replayed = estimates;
    });
    if (found) result.replay = figures_of(*found, truth.rows());
    if (!found) log_.warn("the smoothness estimate does not converge on simulation.replay");
  }

  /// The estimate is the same at any noise, and the errors that are expected grow with it.
  void add_case(CaseResult result, double noise) {
    result.number = scenario_.cases_before + count_of(results_.cases) + 1;
    result.noise = noise;
    if (result.expected_error) *result.expected_error *= noise;
    if (result.trials) {
      result.trials->error.mean *= noise;
      result.trials->error.standard_error *= noise;
    }
    result.deviations *= std::sqrt(noise);
    result.variables = {static_cast<const ErrorFigures&>(result)};
    results_.cases.push_back(std::move(result));
  }

  const Scenario& scenario_;
  const Inputs& inputs_;
  StageClock& clock_;
  Log& log_;
  Forecast forecast_;
  std::function<void(double)> progress_;
  Planner planner_;
  Results results_;
};

}  // namespace

Results run_smooth_cases(const Scenario& scenario, const Inputs& inputs, const FittedModel& model,
                         StageClock& clock, Log& log) {
  return SmoothCaseRunner(scenario, inputs, clock, log).run(model.noise_levels);
}

}  // namespace vantage
