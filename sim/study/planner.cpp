#include "vantage/sim/study/planner.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "vantage/core/design/checker.hpp"
#include "vantage/core/design/conflict.hpp"
#include "vantage/core/design/target.hpp"
#include "vantage/sim/common/strings.hpp"

namespace vantage {

namespace {

double value_or(const std::vector<double>& values, Index i, double fallback) {
  return values.empty() ? fallback : values[i];
}

}  // namespace

Planner::Planner(const Scenario& scenario, const Inputs& inputs)
    : scenario_(scenario), inputs_(inputs) {
  const NodeAttributes& attributes = inputs.attributes;
  double targets = 0;
  for (Index i = 0; i < inputs.nodes().owned(); ++i) {
    targets += value_or(attributes.targets, i, 1);
    // The given design may name the existing sites too, as designs.csv does.
    if (scenario.design.given)
      given_.push_back(std::llround(
          std::max(0.0, value_or(attributes.given, i, 0) - value_or(attributes.existing, i, 0))));
  }
  target_total_ = inputs.comm().sum(targets);
  if (inputs.network) deliveries_ = inputs.network->deliveries();
}

std::vector<double> Planner::budgets() const {
  if (scenario_.design.target_rmse) return {std::nan("")};
  if (!scenario_.design.budgets.empty()) return scenario_.design.budgets;
  double cost = 0;
  for (Index i = 0; i < count_of(given_); ++i)
    cost += static_cast<double>(given_[i]) * value_or(inputs_.attributes.costs, i, 1);
  return {inputs_.comm().sum(cost)};
}

Problem Planner::pose(const Prior& prior, double budget, double noise) const {
  const DesignSpec& spec = scenario_.design;
  const NodeAttributes& attributes = inputs_.attributes;
  auto sites = default_sites(inputs_.nodes(), noise);
  for (Index i = 0; i < count_of(sites); ++i) {
    Site& site = sites[i];
    site.noise = value_or(attributes.noise, i, noise);
    site.target = value_or(attributes.targets, i, 1);
    site.cost = value_or(attributes.costs, i, 1);
    site.existing = static_cast<Index>(value_or(attributes.existing, i, 0));
    site.region = static_cast<Local>(value_or(attributes.regions, i, -1));
    site.forbidden = value_or(attributes.forbidden, i, 0) > 0;
  }
  const RegionSpec regions = spec.regions.value_or(RegionSpec());
  const Limits limits{std::isnan(budget) ? 0 : budget,
                      !spec.cost_column.empty(),
                      spec.repeats,
                      spec.spacing,
                      inputs_.nodes().space,
                      attributes.region_count,
                      regions.least,
                      regions.most,
                      spec.lifetime > 0 ? inputs_.network.value().lasting(spec.lifetime) : Loads()};
  Problem problem = pose_problem(inputs_.comm(), prior, std::move(sites), spec.criterion, limits);
  if (limits.priced) {
    constexpr double kMostReadings = 1e8;
    double most = 0;
    for (const Site& site : problem.candidates.sites)
      most = std::max(most, static_cast<double>(site.cap));
    if (problem.comm.max(most) > kMostReadings)
      throw scenario_.error("design.budget", "buys over 1e8 readings at the cheapest node");
  }
  return problem;
}

Problem Planner::under_loss(Problem problem) const {
  for (Site& site : problem.candidates.sites) site.delivery = deliveries_[site.position];
  apply_limits(problem);
  return problem;
}

DesignContext Planner::context_for(const Problem& problem, double effort) const {
  return {problem,
          {scenario_.seed, effort},
          scenario_.design.given ? std::optional(design_of_counts(problem, given_)) : std::nullopt};
}

Proposal Planner::propose_once(const Method& method, DesignContext& context) const {
  const bool lossless =
      std::ranges::all_of(deliveries_, [](double delivery) { return delivery == 1; });
  if (method.name != "best" || lossless || !scenario_.design.delivery_aware)
    return propose(method, context);
  const Problem& problem = context.problem();
  if (plainly_infeasible(problem)) return {};
  const Problem lossy = under_loss(problem);
  const auto result = search_under_loss(lossy, solve_relaxation(lossy), context.options());
  if (!result.feasible) return {};
  return {design_of_counts(problem, new_readings(problem, result.design)), std::nullopt};
}

InputError Planner::conflict(const Method& method, const Problem& problem) const {
  const SearchOptions options{scenario_.seed, scenario_.design.effort};
  const bool counted = plainly_infeasible(problem);
  const auto search =
      counted ? SearchResult() : search_best(problem, solve_relaxation(problem), options);
  if (search.feasible) {
    return scenario_.error(
        "design.methods",
        fmt::format(
            "includes {}, which reads a node at most once and never takes a choice back, and so "
            "cannot meet a budget of {} within the constraints; use best",
            method.name, problem.limits.budget));
  }
  auto names = conflicting_limits(problem, options);
  if (names.empty()) names = {"budget"};
  const std::string first = "design." + names.front();
  for (auto& name : names) {
    name = name == "budget" ? fmt::format("design.budget ({})", problem.limits.budget)
                            : fmt::format("design.{}", name);
  }
  const bool proven = counted || search.bound == kInfinity;
  return scenario_.error(
      first, fmt::format("cannot be met{}: the conflict is among {}",
                         proven ? "" : ", as far as the search can tell (design.effort buys more)",
                         listed(names, 10)));
}

void Planner::require_feasible(const Problem& problem) const {
  if (plainly_infeasible(problem)) throw conflict(*find_method("best"), problem);
}

void Planner::verify(const Method& method, const Problem& problem, const Design& design) const {
  const bool given = method.name == "given";
  for (const Violation& violation : check_design(problem, design)) {
    if (given && violation.limit == "budget" && design.cost() < problem.limits.budget) continue;
    auto names = inputs_.list.ids_at(violation.positions);
    std::ranges::transform(names, names.begin(), in_quotes);
    const auto what = fmt::format("breaks design.{}: {}{}", violation.limit, violation.what,
                                  names.empty() ? "" : " (" + listed(names) + ")");
    if (given) throw scenario_.error("design.given", what);
    throw Failure(fmt::format("a fault in vantage: the design of {} {}", method.name, what));
  }
}

Proposal Planner::propose_checked(const Method& method, DesignContext& context) const {
  Proposal proposal = propose_once(method, context);
  if (!proposal.design) throw conflict(method, context.problem());
  verify(method, context.problem(), *proposal.design);
  return proposal;
}

Design Planner::reach_target(const Method& method, const Problem& problem) const {
  const double goal = square(scenario_.design.target_rmse.value()) * target_total_;
  double least = least_error(problem);
  if (least <= goal) {
    auto search =
        smallest_budget(problem, goal, [&](const Problem& trial) -> std::optional<Design> {
          DesignContext context = context_for(trial, scenario_.design.effort);
          // Where the bound rules a budget out, a quick design does to show how near it comes.
          const bool hopeless =
              trial.criterion == Criterion::A && method.relaxes && context.bound(true) > goal;
          DesignContext quick = context_for(trial, 0);
          return propose(method, hopeless ? quick : context).design;
        });
    if (search.design) {
      Problem settled = problem;
      settled.limits.budget = search.design->cost();
      verify(method, settled, *search.design);
      return *std::move(search.design);
    }
    least = search.reached;
  }
  if (std::isinf(least))
    throw scenario_.error(
        "design.target_rmse",
        "cannot be reached: no design meets the constraints and determines the field");
  throw scenario_.error(
      "design.target_rmse",
      fmt::format("cannot be reached: the least RMSE that {} can reach within the constraints is "
                  "{:.6g} (designs of up to a million readings are tried)",
                  method.name, std::sqrt(least / target_total_)));
}

}  // namespace vantage
