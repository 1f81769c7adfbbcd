#include "vantage/core/study/cases/limit_errors.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "vantage/core/base/text.hpp"
#include "vantage/core/design/problem/checker.hpp"
#include "vantage/core/design/problem/counting.hpp"
#include "vantage/core/design/search/conflict.hpp"

namespace vantage {
namespace {

/// The key behind a limit of the design.
std::string key_of(const DesignOptions& options, const std::string& limit) {
  const bool has_lifetime = options.delivery != nullptr && options.delivery->loads().uses;
  const bool is_add =
      limit == "lifetime" ? !has_lifetime : limit == "budget" && options.adds && !options.priced;
  return "design." + (is_add ? "add" : limit);
}

std::string closed_hint(const ProblemBuilder& builder) {
  if (!builder.bars_closed()) return "";
  return "; stations that have stopped count as forbidden without --stopped keep (design.stopped)";
}

}  // namespace

std::vector<Contender> contenders_at(const ProblemBuilder& builder, std::optional<double> budget) {
  const DesignOptions& options = builder.options();
  auto methods = options.methods;
  if (const Method* given = find_method("given"); std::ranges::count(methods, given) == 0)
    methods.insert(methods.begin(), given);
  std::vector<Contender> contenders;
  for (const Method* method : methods) {
    if (!method->abilities.takes_given) {
      contenders.push_back({method});
      continue;
    }
    for (const GivenDesign& given : options.given) {
      if (!budget || !options.budgets.empty() || builder.cost_of(given) == *budget)
        contenders.push_back({method, &given});
    }
  }
  return contenders;
}

std::vector<std::string> check_limits(const ProblemBuilder& builder) {
  constexpr double kMaxReadings = 1e8;
  if (builder.budgets().empty() && !builder.options().seeks_target())
    throw OptionError("design.budget", "is missing: give a budget, a target or a given design");
  std::vector<std::string> warnings;
  for (const double budget : builder.budgets()) {
    if (builder.needs_closed(budget)) {
      warnings.push_back(
          fmt::format("a budget of {} cannot be met by the stations that still report, so those "
                      "that have stopped are candidates for it",
                      budget));
    }
    const Problem problem = builder.pose({}, budget, 1);
    if (problem.comm.any(std::ranges::any_of(problem.candidates.sites, [&](const Site& site) {
          return static_cast<double>(site.cap) > kMaxReadings;
        })))
      throw OptionError("design.budget", "buys over 1e8 readings at the cheapest node");
    const auto contenders = contenders_at(builder, budget);
    for (const Contender& contender : contenders) {
      if (contender.given != nullptr)
        verify(builder, contender, problem, builder.design_of(*contender.given, problem));
    }
    for (const Contender& contender : contenders) {
      if (contender.given == nullptr && plainly_infeasible(problem))
        throw conflict_error(builder, *contender.method, problem);
    }
  }
  return warnings;
}

void verify(const ProblemBuilder& builder, const Contender& contender, const Problem& problem,
            const Design& design) {
  for (const Violation& violation : check_design(problem, design)) {
    if (contender.given != nullptr && violation.limit == "budget" &&
        design.cost() < problem.limits.budget)
      continue;
    std::string what = "breaks design.add: it has more new sites";
    if (violation.positions != std::vector{ProblemBuilder::kNewSites}) {
      const auto ids = builder.data().ids->at(violation.positions);
      what = fmt::format("breaks {}: {}{}", key_of(builder.options(), violation.limit),
                         violation.what, ids.empty() ? "" : " (" + listed_in_quotes(ids) + ")");
    }
    if (contender.method->abilities.is_users)
      throw InputError(
          fmt::format("the design of the method {} {}", in_quotes(contender.name()), what));
    if (contender.given == nullptr)
      throw Failure(fmt::format("a fault in vantage: the design of {} {}", contender.name(), what));
    throw OptionError("design.given", builder.options().given.size() > 1
                                          ? in_quotes(contender.name()) + " " + what
                                          : what);
  }
}

OptionError conflict_error(const ProblemBuilder& builder, const Method& method,
                           const Problem& problem) {
  const Limits& limits = problem.limits;
  if (method.abilities.needs_graph && !plainly_infeasible(problem)) {
    return {"design.methods",
            fmt::format("includes {}, which reads each node once, and fewer than {} are open{}",
                        method.name, limits.budget, closed_hint(builder))};
  }
  auto found = find_conflict(problem, builder.options().search);
  if (!found) {
    return {"design.methods",
            fmt::format(
                "includes {}, which cannot meet a budget of {} within the "
                "constraints, though some design does; use {}{}",
                method.name, limits.budget,
                std::ranges::find_if(design_methods(),
                                     [](const Method& any) { return any.abilities.recommended; })
                    ->name,
                closed_hint(builder))};
  }
  auto& names = found->limits;
  if (names.empty()) names = {"budget"};
  const std::string first = key_of(builder.options(), names.front());
  for (auto& name : names)
    name = key_of(builder.options(), name) +
           (name == "budget" ? fmt::format(" ({})", limits.budget) : "");
  const bool too_few =
      !limits.priced && limits.repeats == 1 && limits.budget > static_cast<double>(problem.nodes);
  return {
      first,
      fmt::format("cannot be met{}: the conflict is among {}{}{}",
                  found->proven ? "" : ", as far as the search can tell (design.effort buys more)",
                  listed(names, 10),
                  too_few ? "; the graph has only " + counted(problem.nodes, "node") : "",
                  closed_hint(builder))};
}

OptionError unreachable_error(const ProblemBuilder& builder, const Method& method, Index variable,
                              double rmse) {
  const auto& variables = builder.data().variables;
  const std::string cause =
      std::isinf(rmse)
          ? "no design meets the constraints and determines the field"
          : fmt::format(
                "the least RMSE{} that {} can reach within the constraints is {:.6g} (designs of "
                "up to a million readings are tried)",
                variables.size() > 1 ? " of " + in_quotes(variables[variable].name) : "",
                method.name, rmse);
  return {"design.target_rmse", "cannot be reached: " + cause + closed_hint(builder)};
}

}  // namespace vantage
