#include "vantage/sim/study/planner.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "vantage/core/design/checker.hpp"
#include "vantage/core/design/constraints/counting.hpp"
#include "vantage/core/design/layers.hpp"
#include "vantage/core/design/methods/conflict.hpp"
#include "vantage/core/design/objective/objective.hpp"
#include "vantage/sim/common/strings.hpp"

namespace vantage {

namespace {

/// The resource that new sites use up. The others are nodes' batteries, by position.
constexpr Index kNewSites = -1;

}  // namespace

Planner::Planner(const Scenario& scenario, const Inputs& inputs,
                 std::function<void(double)> progress)
    : scenario_(scenario),
      inputs_(inputs),
      progress_(std::move(progress)),
      budgets_(scenario.design.budgets) {
  const NodeAttributes& attributes = inputs.attributes;
  double targets = 0;
  double given_cost = 0;
  for (Index i = 0; i < inputs.nodes().owned(); ++i) {
    targets += attribute_or(attributes.targets, i, 1);
    if (attribute_or(attributes.existing, i, 0) > 0)
      existing_.push_back(inputs.nodes().positions[i]);
    if (!scenario.design.given) continue;
    // The given design may name the existing sites too, as designs.csv does.
    const double added = std::max(
        0.0, attribute_or(attributes.given, i, 0) - attribute_or(attributes.existing, i, 0));
    given_.push_back(std::llround(added));
    given_cost += added * attribute_or(attributes.costs, i, 1);
  }
  existing_ = inputs.comm().gather(existing_);
  std::ranges::sort(existing_);
  if (!scenario.design.adds) closed_ = inputs.reporting.closed;
  target_total_ = inputs.comm().sum(targets);
  if (budgets_.empty() && !scenario.design.seeks_target())
    budgets_ = {inputs.comm().sum(given_cost)};
  if (inputs.network) deliveries_ = inputs.network->deliveries();
}

bool Planner::designs_for_loss() const {
  return scenario_.design.delivery_aware && inputs_.network &&
         (inputs_.network->mote().contends() ||
          std::ranges::any_of(deliveries_, [](double delivery) { return delivery < 1; }));
}

Limits Planner::limits_for(double budget) const {
  const DesignSpec& spec = scenario_.design;
  const RegionSpec regions = spec.regions.value_or(RegionSpec());
  return {.budget = budget,
          .priced = !spec.cost_column.empty(),
          .repeats = spec.repeats,
          .spacing = spec.spacing,
          .space = inputs_.nodes().space,
          .regions = inputs_.attributes.region_count,
          .least_per_region = regions.least,
          .most_per_region = regions.most,
          .loads = loads()};
}

/// Beside a budget of money, the count of new sites is one more resource that they use up.
Loads Planner::loads() const {
  const DesignSpec& spec = scenario_.design;
  Loads batteries = spec.lifetime > 0 ? inputs_.network.value().lasting(spec.lifetime) : Loads();
  if (spec.most_added == kNoLimit || spec.cost_column.empty()) return batteries;
  return {[this, batteries, share = 1 / static_cast<double>(spec.most_added)](Index position) {
    auto uses = batteries.uses ? batteries.uses(position) : std::vector<Loads::Use>();
    if (!std::ranges::binary_search(existing_, position)) uses.push_back({kNewSites, share});
    return uses;
  }};
}

std::string Planner::key_of(const std::string& limit) const {
  const DesignSpec& spec = scenario_.design;
  const bool is_add = limit == "lifetime" ? spec.lifetime == 0
                                          : limit == "budget" && spec.adds &&
                                                scenario_.find("design.budget") == nullptr;
  return "design." + (is_add ? "add" : limit);
}

std::vector<Site> Planner::sites(const Vector& noise, bool admits_closed) const {
  const NodeAttributes& attributes = inputs_.attributes;
  auto sites = default_sites(inputs_.nodes(), 0);
  for (Index i = 0; i < count_of(sites); ++i) {
    Site& site = sites[i];
    site.noise = noise[i];
    site.target = attribute_or(attributes.targets, i, 1);
    site.cost = attribute_or(attributes.costs, i, 1);
    site.existing = static_cast<Index>(attribute_or(attributes.existing, i, 0));
    site.region = static_cast<Local>(attribute_or(attributes.regions, i, -1));
    const bool closed = !admits_closed && attribute_or(attributes.given, i, 0) == 0 &&
                        std::ranges::binary_search(closed_, site.position);
    site.forbidden = closed || attribute_or(attributes.forbidden, i, 0) > 0;
  }
  return sites;
}

Problem Planner::constraints(double budget, bool admits_closed) const {
  return pose_constraints(inputs_.comm(), sites(node_noise(inputs_, 1), admits_closed),
                          limits_for(budget));
}

bool Planner::needs_closed(double budget) const {
  return !closed_.empty() && plainly_infeasible(constraints(budget, false)) &&
         !plainly_infeasible(constraints(budget, true));
}

std::string Planner::closed_hint() const {
  if (closed_.empty()) return "";
  return "; stations that have stopped count as forbidden without --stopped keep (design.stopped)";
}

std::vector<double> Planner::goals() const {
  std::vector<double> errors = scenario_.design.target_rmse;
  for (double& error : errors) error *= error * target_total_;
  return errors;
}

Problem Planner::balance(Problem problem) const {
  if (problem.layers.empty() || !problem.objective().is_error()) return problem;
  std::vector<double> shares(inputs_.variables.size());
  std::ranges::transform(inputs_.variables, shares.begin(), &Variable::share);
  return balanced(std::move(problem), shares, goals());
}

Problem Planner::pose(const VariablePriors& priors, double budget, NoiseLevel noise) const {
  constexpr double kUselessNoise = 1e12;  // times the variance
  const Criterion criterion = scenario_.design.criterion;
  const bool admits_closed = needs_closed(budget);
  std::vector<Problem> fields;
  std::vector<double> weights;
  for (const auto& [prior, dropout_variance, weight] : priors) {
    const Variable& variable = inputs_.variables[fields.size()];
    auto own = sites(node_noise(inputs_, noise), admits_closed);
    for (Site& site : own) {
      if (priors.size() > 1 && inputs_.lacks(variable, site.position))
        site.common_noise = kUselessNoise * variable.share / weight;
    }
    fields.push_back(
        pose_problem(inputs_.comm(), prior, std::move(own), criterion, limits_for(budget)));
    // Information has no unit.
    weights.push_back(objective_of(criterion).is_error()
                          ? weight
                          : variable.share * static_cast<double>(priors.size()));
  }
  return layered(std::move(fields), weights);
}

Problem Planner::among_stations(Problem problem) const {
  const auto& stations = inputs_.reporting.stations;
  if (count_of(stations) == problem.nodes) return problem;
  Problem narrow = with_sites(problem, [&](Index, Site& site) {
    site.forbidden |= !std::ranges::binary_search(stations, site.position);
  });
  return plainly_infeasible(narrow) ? std::move(problem) : std::move(narrow);
}

Problem Planner::under_loss(Problem problem) const {
  return with_sites(std::move(problem),
                    [&](Index, Site& site) { site.delivery = deliveries_[site.position]; });
}

DesignContext Planner::context_for(const Problem& problem, double effort) const {
  return {problem,
          {scenario_.seed, effort},
          scenario_.design.given ? std::optional(design_of_counts(problem, given_)) : std::nullopt,
          {&inputs_.graph, scenario_.graph.laplacian, scenario_.design.proxy_order,
           scenario_.design.alignment, progress_}};
}

void Planner::check_limits(Log& log) const {
  constexpr double kMaxReadings = 1e8;
  const auto& methods = scenario_.design.methods;
  for (const double budget : budgets_) {
    const bool admits_closed = needs_closed(budget);
    if (admits_closed) {
      log.warn(
          fmt::format("a budget of {} cannot be met by the stations that still report, so those "
                      "that have stopped are candidates for it",
                      budget));
    }
    const Problem problem = constraints(budget, admits_closed);
    if (problem.comm.any(std::ranges::any_of(problem.candidates.sites, [&](const Site& site) {
          return static_cast<double>(site.cap) > kMaxReadings;
        })))
      throw scenario_.error("design.budget", "buys over 1e8 readings at the cheapest node");
    for (const Method* method : methods) {
      if (!method->abilities.takes_given && plainly_infeasible(problem))
        throw conflict(*method, problem);
    }
    for (const Method* method : methods) {
      if (method->abilities.takes_given)
        verify(*method, problem, design_of_counts(problem, given_));
    }
  }
}

InputError Planner::conflict(const Method& method, const Problem& problem) const {
  if (method.abilities.needs_graph && !plainly_infeasible(problem)) {
    return scenario_.error("design.methods",
                           fmt::format("includes {}, which reads each node once, and fewer than {} "
                                       "are open{}",
                                       method.name, problem.limits.budget, closed_hint()));
  }
  auto found = find_conflict(problem, {scenario_.seed, scenario_.design.effort});
  if (!found) {
    return scenario_.error("design.methods",
                           fmt::format("includes {}, which cannot meet a budget of {} within the "
                                       "constraints, though some design does; use {}{}",
                                       method.name, problem.limits.budget,
                                       methods_with(&Abilities::recommended), closed_hint()));
  }
  auto& names = found->limits;
  if (names.empty()) names = {"budget"};
  const std::string first = key_of(names.front());
  for (auto& name : names) {
    name = name == "budget" ? fmt::format("{} ({})", key_of(name), problem.limits.budget)
                            : key_of(name);
  }
  const bool too_few = !problem.limits.priced && problem.limits.repeats == 1 &&
                       problem.limits.budget > static_cast<double>(problem.nodes);
  return scenario_.error(
      first,
      fmt::format("cannot be met{}: the conflict is among {}{}{}",
                  found->proven ? "" : ", as far as the search can tell (design.effort buys more)",
                  listed(names, 10),
                  too_few ? "; the graph has only " + counted(problem.nodes, "node") : "",
                  closed_hint()));
}

InputError Planner::unreachable(const Method& method, Index variable, double least) const {
  const std::string& name = inputs_.variables[variable].name;
  const std::string cause =
      std::isinf(least)
          ? "no design meets the constraints and determines the field"
          : fmt::format(
                "the least RMSE{} that {} can reach within the constraints is {:.6g} (designs of "
                "up to a million readings are tried)",
                name.empty() ? "" : " of " + in_quotes(name), method.name,
                std::sqrt(least / target_total_));
  return scenario_.error("design.target_rmse", "cannot be reached: " + cause + closed_hint());
}

void Planner::require_within_add(const Design& design) const {
  const Index added = design.nodes.size() - count_of(existing_);
  if (added <= scenario_.design.most_added) return;
  throw scenario_.error("design.target_rmse",
                        fmt::format("takes {}, and design.add allows {}; --add auto lifts that",
                                    counted(added, "new site"), scenario_.design.most_added));
}

void Planner::verify(const Method& method, const Problem& problem, const Design& design) const {
  const bool given = method.abilities.takes_given;
  for (const Violation& violation : check_design(problem, design)) {
    if (given && violation.limit == "budget" && design.cost() < problem.limits.budget) continue;
    auto names = inputs_.list.ids_at(violation.positions);
    std::ranges::transform(names, names.begin(), in_quotes);
    const auto what = violation.positions == std::vector{kNewSites}
                          ? "breaks design.add: it has more new sites"
                          : fmt::format("breaks {}: {}{}", key_of(violation.limit), violation.what,
                                        names.empty() ? "" : " (" + listed(names) + ")");
    if (given) throw scenario_.error("design.given", what);
    throw Failure(fmt::format("a fault in vantage: the design of {} {}", method.name, what));
  }
}

}  // namespace vantage
