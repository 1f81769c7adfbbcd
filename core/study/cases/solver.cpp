#include "vantage/core/study/cases/solver.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "vantage/core/base/indices.hpp"
#include "vantage/core/base/text.hpp"
#include "vantage/core/design/search/target.hpp"

namespace vantage {

std::vector<VariablePrior> priors_of(const Model& model, const std::vector<double>& error_weights,
                                     std::optional<Index> fold) {
  std::vector<VariablePrior> priors;
  for (const VariableModel& variable : model.variables) {
    const std::size_t v = priors.size();
    VariablePrior& own = priors.emplace_back(VariablePrior{variable.prior, {}, error_weights[v]});
    if (!model.training) continue;
    const VariableTraining& training = model.training->variables[v];
    own.dropout_variance = training.dropout_variance;
    if (!fold) continue;
    own.prior = training.fold_prior({}, *fold, first_indices(model.nodes.owned()));
    for (Index i = 0; const Index row : training.station_rows)
      own.dropout_variance[i++] = row < 0 ? 0 : training.folds[*fold].dropout_variance[row];
  }
  return priors;
}

bool designs_for_loss(const DesignOptions& options, const Method& method) {
  return method.abilities.aware_of_loss && options.delivery_aware && options.delivery != nullptr &&
         options.delivery->loses();
}

Solver::Solver(const ProblemBuilder& builder, Problem problem,
               const std::vector<VariablePrior>& priors, double effort)
    : builder_(builder),
      priors_(priors),
      effort_(effort),
      scored_(builder, std::move(problem), effort) {}

Solver::View& Solver::with_gaps() {
  if (with_gaps_) return *with_gaps_;
  if (priors_.empty() ||
      (priors_.size() == 1 && !problem().comm.any(priors_.front().dropout_variance.any())))
    return scored_;
  return with_gaps_.emplace(builder_, builder_.with_gaps(problem(), priors_), effort_);
}

Solver::View& Solver::view_of(const Method& method) {
  if (!designs_for_loss(builder_.options(), method)) return with_gaps();
  if (!with_losses_) with_losses_.emplace(builder_, builder_.under_loss(searched()), effort_);
  return *with_losses_;
}

Solver::Solution Solver::solve(const Contender& contender) {
  if (contender.given != nullptr) {
    Design design = builder_.design_of(*contender.given, problem());
    context().record_design(design);
    return {{std::move(design), std::nullopt}};
  }
  const Method& method = *contender.method;
  View& view = view_of(method);
  Solution solution{propose(method, view.context), view.context.findings()};
  if (!solution.design) return solution;
  const Delivery* delivery = builder_.options().delivery;
  if (&view != &with_gaps() && delivery->contends()) {
    std::vector starts{*solution.design};
    if (auto blind = propose(method, with_gaps().context).design)
      starts.push_back(*std::move(blind));
    solution.design =
        delivery->redesign(searched(), starts, effort_, [&](const Problem& loaded, double effort) {
          DesignContext context = builder_.context_for(loaded, effort);
          return propose(method, context).design;
        });
  }
  if (&view != &scored_) solution.design = transferred(problem(), *solution.design);
  return solution;
}

Solver::Solution Solver::solve_or_throw(const Contender& contender) {
  Solution solution = solve(contender);
  if (!solution.design) throw conflict_error(builder_, *contender.method, problem());
  verify(builder_, contender, problem(), *solution.design);
  return solution;
}

Design reach_target(const ProblemBuilder& builder, const Evaluator& evaluator,
                    const std::vector<VariablePrior>& priors, const Method& method,
                    NoiseLevel noise) {
  constexpr double kWithinReach = 1.25;  // of the target; a longer search gains no more
  const DesignOptions& options = builder.options();
  const auto& goals = options.target_rmse;
  const Problem problem = builder.pose(priors, 0, noise);
  for (Index v = 0; v < count_of(goals) && evaluator.is_in_closed_form(); ++v) {
    if (const double least = std::sqrt(min_error(problem, v) / builder.target_total());
        least > goals[v])
      throw unreachable_error(builder, method, v, least);
  }
  double ratio =
      kInfinity;  // of the last design's error to its goal, for the variable where that is worst
  double best_ratio = kInfinity;
  Index worst = 0;  // in the design of the best ratio
  const auto try_effort = [&](const Problem& trial, double effort) {
    auto design = Solver(builder, trial, priors, effort).solve({&method}).design;
    ratio = kInfinity;
    if (!design) return design;
    const Evaluation found =
        evaluator.evaluate({SiteSet::of(*design)}, builder.noise(noise)).front();
    const Vector ratios = Vector::NullaryExpr(count_of(goals), [&](Index v) {
      return std::isinf(goals[v]) ? 0 : found.variables[v].rmse / goals[v];
    });
    ratio = ratios.maxCoeff();
    if (ratio < best_ratio) best_ratio = ratios.maxCoeff(&worst);
    return design;
  };
  // A quick design does for a budget that is plainly too small.
  const auto design_for = [&](const Problem& trial) {
    auto quick = try_effort(trial, 0);
    const double quick_ratio = ratio;
    if (!method.abilities.uses_effort || options.search.effort == 0 ||
        (quick && ratio > kWithinReach))
      return quick;
    auto searched = try_effort(trial, options.search.effort);
    if (ratio <= 1 || quick_ratio > 1) return searched;
    ratio = quick_ratio;
    return quick;
  };
  auto search = smallest_budget(problem, 1, design_for,
                                [&](const Problem&, const Design&) { return square(ratio); });
  if (!search.design) throw unreachable_error(builder, method, worst, best_ratio * goals[worst]);
  const Index added = search.design->nodes.size() - problem.existing.nodes.size();
  if (added > options.max_added) {
    throw OptionError("design.target_rmse",
                      fmt::format("takes {}, and design.add allows {}; --add auto lifts that",
                                  counted(added, "new site"), options.max_added));
  }
  return *std::move(search.design);
}

}  // namespace vantage
