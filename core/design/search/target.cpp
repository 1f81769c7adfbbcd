#include "vantage/core/design/search/target.hpp"

#include <algorithm>
#include <cmath>

#include "vantage/core/base/arguments.hpp"
#include "vantage/core/design/objective/regularized.hpp"
#include "vantage/core/linalg/dense.hpp"
#include "vantage/core/linalg/tall.hpp"

namespace vantage {

namespace {

/// The search gives up beyond the price of this many readings at the most expensive site.
constexpr double kMaxReadings = 1e6;

/// The budgets that have been tried, and the cheapest design that has reached the error.
class BudgetBracket {
 public:
  /// The arguments must outlive this.
  BudgetBracket(const Problem& problem, double error, const DesignForBudget& design_for,
                const DesignError& error_of)
      : problem_(problem), error_(error), design_for_(design_for), error_of_(error_of) {}

  const BudgetSearch& result() const { return result_; }
  /// The largest budget that has fallen short.
  double low() const { return low_; }
  /// The cost of the design in hand.
  double high() const { return result_.design.value().cost(); }
  /// How far the best design so far is above the error.
  double excess() const { return result_.reached - error_; }

  bool reaches(double budget) {
    Limits limits = problem_.limits;
    limits.budget = budget;
    // A budget here is a ceiling, which the other limits may keep a design from using up.
    limits.priced = true;
    const Problem trial = with_limits(problem_, limits);
    auto design = design_for_(trial);
    const double reached = trial.comm.max(design ? error_of_(trial, *design) : kInfinity);
    result_.reached = std::min(result_.reached, reached);
    if (reached > error_) {
      low_ = budget;
    } else {
      result_.design = std::move(design);
    }
    return reached <= error_;
  }

 private:
  const Problem& problem_;
  double error_;
  const DesignForBudget& design_for_;
  const DesignError& error_of_;
  BudgetSearch result_;
  double low_ = -1;
};

/// The budget beyond which the caps, or kMaxReadings, let nothing more be bought.
double largest_budget(const Problem& unlimited, const OpenCosts& costs) {
  double everything = 0;
  for (const Site& site : unlimited.candidates.sites)
    everything += site.cost * static_cast<double>(site.cap);
  return std::min(unlimited.comm.sum(everything), kMaxReadings * costs.max_cost);
}

/// Doubles the budget until it is enough, or until the other limits keep more of it from helping.
bool double_budget(BudgetBracket& bracket, const OpenCosts& costs, double largest) {
  // The search has stalled if, with this many of the most expensive readings, a doubling gains no
  // more than the last one and under this fraction of what is missing. Very noisy readings also
  // gain little at first, but their gains grow with each doubling.
  constexpr double kReadingsBeforeStall = 64;
  constexpr double kStalledFraction = 0.01;
  double before = kInfinity;
  double gained = 0;
  for (double budget = 0; !bracket.reaches(budget);
       budget = std::min(largest, std::max(costs.min_cost, 2 * budget))) {
    const double gain = before - bracket.result().reached;
    const bool stalled = budget > kReadingsBeforeStall * costs.max_cost && gain <= gained &&
                         gain < kStalledFraction * bracket.excess();
    if (budget >= largest || stalled) return false;
    before = bracket.result().reached;
    gained = gain;
  }
  return true;
}

/// Bisects, and under costs ends by asking for anything cheaper than the design in hand.
void bisect_budget(BudgetBracket& bracket, const OpenCosts& costs, bool priced) {
  constexpr double kMinSaving = 1e-7;  // well above the slack that a budget has
  while (bracket.high() > 0) {
    const double low = bracket.low();
    const double high = bracket.high();
    double next = std::floor((low + high) / 2);
    if (priced) next = high - low > costs.min_cost / 4 ? (low + high) / 2 : high * (1 - kMinSaving);
    if (next <= low) return;
    bracket.reaches(next);
  }
}

}  // namespace

double min_error(Problem problem, Index variable) {
  require_between({"variable"}, variable, 0, problem.variable_count() - 1);
  problem = with_budget(std::move(problem), kAnyBudget);
  const auto& sites = problem.candidates.sites;
  Vector weights(count_of(sites));
  Vector variance_weights(count_of(sites));
  double residual_error = 0;
  for (Index i = 0; i < weights.size(); ++i) {
    const SiteTerms terms =
        problem.candidates.model(variable, i)
            .terms_of_arrived(
                std::min(kMaxReadings, static_cast<double>(sites[i].existing + sites[i].cap)));
    weights[i] = terms.weight;
    variance_weights[i] = terms.variance_weight;
    residual_error += terms.residual_error;
  }
  const RowMatrix& rows = problem.candidates.rows(variable);
  const ProblemVariable& own = problem.variables[variable];
  Matrix precision = weighted_gram(problem.comm, rows, weights);
  precision.diagonal() += own.is_flat() ? floored_precision(problem, variable) : own.precision;
  const double error = weighted_gram(problem.comm, rows, variance_weights)
                           .cwiseProduct(Cholesky::of_nearly_definite(precision).inverse())
                           .sum();
  return std::max(0.0, error + problem.comm.sum(residual_error));
}

BudgetSearch smallest_budget(const Problem& problem, double error,
                             const DesignForBudget& design_for, const DesignError& error_of) {
  require_that(error >= 0, {"error"}, error, "at least 0");
  const Problem unlimited = with_budget(problem, kAnyBudget);
  const OpenCosts costs = open_costs(unlimited);
  BudgetBracket bracket(problem, error, design_for, error_of);
  if (double_budget(bracket, costs, largest_budget(unlimited, costs)))
    bisect_budget(bracket, costs, problem.limits.priced);
  return bracket.result();
}

}  // namespace vantage
