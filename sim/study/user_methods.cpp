#include "vantage/sim/study/user_methods.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "vantage/core/base/indices.hpp"
#include "vantage/core/design/objective/objective.hpp"
#include "vantage/sim/common/strings.hpp"

namespace vantage {

namespace {

/// Only the first rank gets the edges. Collective.
UserProblem whole_problem(const DesignContext& context, const Inputs& inputs,
                          const FittedModel& fitted) {
  const Problem& problem = context.problem();
  UserProblem whole{
      problem.candidates.gather(problem.comm, first_indices(problem.candidates.size())),
      fitted.prior().variance,
      fitted.prior().coefficient_mean,
      fitted.basis ? fitted.basis->eigenvalues : Vector(),
      inputs.list.all_ids(),
      edges_on_root(inputs.graph),
      inputs.nodes().space,
      problem.limits.budget,
      std::string(objective_of(problem.criterion).name()),
      context.options().seed};
  if (!inputs.network) return whole;
  const auto deliveries = inputs.network->deliveries();
  for (Site& site : whole.nodes.sites) site.delivery = deliveries[site.position];
  return whole;
}

void require_valid_choice(const UserMethod& user, const UserChoice& choice, Index nodes) {
  const auto refuse = [&](std::string_view what) {
    throw InputError(fmt::format("the method {} gave {}", in_quotes(user.method().name), what));
  };
  if (count_of(choice.values) != nodes)
    refuse(
        fmt::format("{} for {}; give a share for each node, or the nodes as whole numbers or ids",
                    counted(count_of(choice.values), "share"), counted(nodes, "node")));
  if (!std::ranges::all_of(choice.values, [](double value) { return value >= 0 && value < 1e100; }))
    refuse("a share that is negative or not finite");
  if (choice.are_weights && std::ranges::max(choice.values) == 0) refuse("shares that are all 0");
}

/// A node with no share gets no reading, so the others must be able to take them all. Collective.
void require_room(const UserMethod& user, const Problem& problem, const Vector& shares) {
  double room = 0;
  for (Index i = 0; i < shares.size(); ++i)
    room += shares[i] > 0 ? static_cast<double>(problem.candidates.sites[i].cap) : 0;
  room = problem.comm.sum(room);
  if (room < problem.limits.budget && !problem.limits.priced) {
    throw InputError(
        fmt::format("the method {} gave shares to nodes that can take {} of the {} readings",
                    in_quotes(user.method().name), room, problem.limits.budget));
  }
}

}  // namespace

Method tie_user_method(const UserMethod& user, const Inputs& inputs, const FittedModel& fitted) {
  Method method = user.method();
  method.choose = [&](DesignContext& context) -> Choice {
    const Problem& problem = context.problem();
    const auto& comm = problem.comm;
    const UserProblem whole = whole_problem(context, inputs, fitted);
    UserChoice choice;
    comm.agree([&] {
      if (comm.is_root()) require_valid_choice(user, choice = user(whole), problem.nodes);
    });
    const auto values = comm.copy_from(0, std::move(choice.values));
    Vector own = Vector::NullaryExpr(problem.candidates.size(), [&](Index i) {
      return values[problem.candidates.sites[i].position];
    });
    if (comm.any(choice.are_weights)) {
      require_room(user, problem, own);
      return own;
    }
    std::vector<Index> counts(own.size());
    std::ranges::transform(own, counts.begin(), [](double count) { return std::llround(count); });
    return design_of_counts(problem, counts);
  };
  return method;
}

}  // namespace vantage
