#include "vantage/sim/study/scoring.hpp"

#include <algorithm>
#include <cmath>

#include "vantage/core/design/methods/rounding.hpp"
#include "vantage/core/model/covariance.hpp"

namespace vantage {

std::optional<double> expected_error(const Problem& problem, const Design& design,
                                     const TrialPlan& plan) {
  const auto score = score_design(
      problem, design, plan.least_squares ? Vector::Zero(problem.width()) : problem.precision);
  return score ? std::optional(score->error) : std::nullopt;
}

Estimate error_over_draws(const Problem& problem, const Vector& expected, Index draws,
                          const TrialPlan& plan) {
  const auto& comm = problem.comm;
  const Rounding rounding(problem, expected);
  Tally tally;
  // The ranks gather one design each, and then score them at the same time.
  for (Index first = 0; first < draws; first += comm.size()) {
    std::optional<Design> mine;
    for (Index draw = first; draw < std::min<Index>(first + comm.size(), draws); ++draw) {
      Design design = design_of(problem, rounding.draw(plan.seed, draw));
      if (draw - first == comm.rank()) mine = std::move(design);
    }
    if (mine) tally.add(expected_error(problem, *mine, plan).value_or(std::nan("")));
  }
  return tally.estimate(comm);
}

std::optional<Certificate> certificate_of(const Problem& problem, double objective, double bound) {
  // A proof works on updated values, whose last digits may differ from a fresh score's. Where
  // exact readings remove nearly all of the residuals' error, those are digits of that error.
  if (efficiency(problem, objective, bound) > 1 + kOptimalityGap &&
      bound - objective > kRoundingSlack * problem.residual_error())
    return std::nullopt;
  if (problem.objective().is_error() && objective < kRoundingSlack * problem.residual_error())
    return Certificate{objective, 1};  // every node is read exactly
  bound = std::min(bound, objective);
  return Certificate{bound, efficiency(problem, objective, bound)};
}

/// With a residual τ at every node, the criterion is the entropy less log τ for each site, and a
/// constant. The prior's covariance is never below the stated one, so its bound holds for that.
void add_entropy(const Matrix& covariance, const Problem& problem, CaseResult& result) {
  constexpr double kSameEntropy = 1e-3;
  const PosteriorFigures& posterior = result.posterior.value();
  double of_prior = posterior.logdet - problem.precision.array().log().sum();
  std::vector<Index> positions;
  for (const Site& site : result.design.nodes.sites) {
    positions.push_back(site.position);
    of_prior += std::log(site.residual);
  }
  const auto entropy = entropy_of(covariance, positions);
  EntropyFigures& figures = result.entropy.emplace(
      EntropyFigures{entropy, {}, entropy && std::abs(of_prior - *entropy) < kSameEntropy});
  if (!result.bound) return;
  const double bound =
      std::max(of_prior, entropy.value_or(of_prior)) + (posterior.objective - *result.bound);
  figures.bound = bound;
  if (!figures.resolved) result.efficiency = entropy ? efficiency(problem, -*entropy, -bound) : 0;
}

ReplayFigures figures_of(const ReplayScore& score, Index rows) {
  ReplayFigures figures{rows};
  if (score.undetermined_rows > 0) return figures;
  if (score.cells > 0) figures.rmse = score.rmse();
  if (score.tested > 0) figures.coverage95 = score.covered / score.tested;
  if (score.unread_cells > 0) figures.rmse_unread = std::sqrt(score.squares / score.unread_cells);
  return figures;
}

}  // namespace vantage
