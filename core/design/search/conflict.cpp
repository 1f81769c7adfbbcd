#include "vantage/core/design/search/conflict.hpp"

#include <algorithm>

#include "vantage/core/design/problem/counting.hpp"

namespace vantage {

namespace {

struct Droppable {
  const char* name;
  Problem (*without)(Problem);
};

template <auto Member, auto Value>
Problem with_sites_reset(Problem problem) {
  return with_sites(std::move(problem), [](Index, Site& site) { site.*Member = Value; });
}

template <auto Member>
Problem with_limit_reset(Problem problem) {
  Limits limits = problem.limits;
  limits.*Member = Limits().*Member;
  return with_limits(std::move(problem), std::move(limits));
}

/// Without a budget, a design needs no more than the regions' minimums.
Problem without_budget(Problem problem) {
  Limits limits = problem.limits;
  limits.priced = true;
  limits.budget = static_cast<double>(limits.regions * limits.min_per_region);
  return with_sites_reset<&Site::cost, 1>(with_limits(std::move(problem), std::move(limits)));
}

constexpr std::array kDroppable{
    Droppable{"lifetime", with_limit_reset<&Limits::loads>},
    Droppable{"existing", with_sites_reset<&Site::existing, 0>},
    Droppable{"forbidden", with_sites_reset<&Site::forbidden, false>},
    Droppable{"spacing", with_limit_reset<&Limits::spacing>},
    Droppable{"regions.max", with_limit_reset<&Limits::max_per_region>},
    Droppable{"repeats", with_limit_reset<&Limits::repeats>},
    Droppable{"regions.min", with_limit_reset<&Limits::min_per_region>},
    Droppable{"budget", without_budget},
};

/// The same limits around the plainest objective, in which all sites measure one number.
Problem feasibility_problem(const Problem& problem) {
  auto sites = problem.candidates.sites;
  for (Site& site : sites) site.noise = 1;
  const Basis constant{{}, {}, std::make_shared<RowMatrix>(RowMatrix::Ones(count_of(sites), 1))};
  return pose_problem(problem.comm, spectral_prior(constant, Vector::Zero(1), Vector::Ones(1)),
                      std::move(sites), Criterion::A, problem.limits);
}

std::vector<std::string> deletion_filter(Problem problem, const SearchOptions& options) {
  std::vector<std::string> names;
  for (const Droppable& limit : kDroppable) {
    Problem without = limit.without(problem);
    const auto feasible = [&](double effort) {
      return search_best(without, solve_relaxation(without), {options.seed, effort}).feasible;
    };
    if (!plainly_infeasible(without) && (feasible(0) || feasible(options.effort / 10))) {
      names.emplace_back(limit.name);
    } else {
      problem = std::move(without);
    }
  }
  std::ranges::reverse(names);
  return names;
}

}  // namespace

std::optional<Conflict> find_conflict(const Problem& problem, const SearchOptions& options) {
  bool proven = plainly_infeasible(problem);
  if (!proven) {
    const Problem searched = problem.variable_count() > 0 ? problem : feasibility_problem(problem);
    const SearchResult search = search_best(searched, solve_relaxation(searched), options);
    if (search.feasible) return std::nullopt;
    proven = search.bound == kInfinity;
  }
  return Conflict{deletion_filter(feasibility_problem(problem), options), proven};
}

}  // namespace vantage
