#include "vantage/core/study/scoring/smoothness_errors.hpp"

#include <fmt/format.h>

#include "vantage/core/estimate/smoothness.hpp"
#include "vantage/core/study/scoring/replay.hpp"

namespace vantage {
namespace {

void replay_smoothly(const Dataset& data, SmoothnessEstimate& estimate, const RowMatrix& truth,
                     const StudyFacts& facts, Case& result) {
  const ValueRange limits = data.variables.empty() ? ValueRange() : data.variables.front().limits;
  const RowMatrix readings = truth(Eigen::all, estimate.sites());
  Scorer scorer(truth, estimate.sites(), readings);
  const bool converged =
      estimate.reconstruct(truth, [&](Index row, const std::optional<Vector>& found) {
        if (!found) return scorer.add_undetermined_row();
        Vector estimates = found->cwiseMax(limits.min).cwiseMin(limits.max);
        if (row == facts.shown_rows.front()) result.replayed = estimates(facts.shown_nodes);
        // There is no model to reconstruct with, and a site's own reading is taken as it is.
        estimates(estimate.sites()) = readings.row(row);
        scorer.add(row, entries(std::as_const(estimates)));
      });
  if (converged) {
    result.replay = measured_error(data.comm(), std::move(scorer).sums(), truth.rows());
  } else {
    result.findings.warnings.emplace_back(
        "the smoothness estimate does not converge on simulation.replay");
  }
}

}  // namespace

void score_by_smoothness(const ProblemBuilder& builder, const Problem& problem,
                         const ReportOptions& report, const StudyFacts& facts, Case& result) {
  constexpr Index kMinDraws = 8;
  constexpr double kMaxDisagreement = 3;  // of the draws with the exact variances, beyond chance
  const Dataset& data = builder.data();
  const GraphOptions& graph = builder.options().graph;
  const auto& comm = data.comm();
  auto& warnings = result.findings.warnings;
  auto readings = new_readings(problem, result.design);
  for (Index i = 0; i < count_of(readings); ++i)
    readings[i] += problem.candidates.sites[i].existing;
  SmoothnessEstimate estimate(data.graph, data.components, graph.laplacian, graph.alignment.mu,
                              readings);
  if (!estimate.is_determined()) {
    warnings.emplace_back(
        "some designs leave a component of the graph with no site; their errors are undetermined");
    return;
  }
  auto variances = estimate.exact_variances();
  result.exact = variances.has_value();
  std::optional<SmoothnessEstimate::Draws> draws;
  const bool solves = report.trials > 0 || !variances || !report.replay.empty();
  if (solves)
    draws = estimate.simulate(std::max(report.trials, kMinDraws), builder.options().search.seed,
                              graph.progress);
  if (draws && variances && estimate.is_stiff()) {
    const double ratio = comm.sum(draws->variances.sum()) / comm.sum(variances->sum());
    if (!(ratio > 1 / kMaxDisagreement && ratio < kMaxDisagreement)) draws.reset();
  }
  if (solves && (!draws || (!variances && estimate.is_stiff()))) {
    warnings.push_back(fmt::format(
        "the graph's weights lie too far apart, or design.alignment.mu is too large, to be sure "
        "of an iterative solution, so {}",
        draws ? "the errors may be far too low"
              : "the smoothness estimate is not simulated or replayed"));
  }
  if (!variances && draws) variances = draws->variances;
  if (!variances) return;
  result.expected_error = comm.sum(variances->sum());
  result.deviations = (*variances)(facts.shown_nodes).cwiseSqrt();
  if (!draws) return;
  Tally tally;
  for (const double error : std::span(draws->errors).first(report.trials)) tally.add(error);
  if (report.trials > 0) result.simulated = tally.estimate({});
  if (!report.replay.empty())
    replay_smoothly(data, estimate, report.replay.front().history.values, facts, result);
}

void scale_to_noise(const StudyFacts& facts, Case& result) {
  const double noise = result.noise.value();
  if (result.expected_error) *result.expected_error *= noise;
  if (result.simulated)
    *result.simulated = {noise * result.simulated->mean, noise * result.simulated->standard_error};
  result.deviations *= std::sqrt(noise);
  result.variables = {static_cast<const ErrorFigures&>(result)};
  const double rmse = facts.rmse(result.expected_error).value_or(kInfinity);
  result.evaluation = combined({PlanningError{rmse, rmse, rmse, ErrorBasis::assumed}}, {1});
}

}  // namespace vantage
