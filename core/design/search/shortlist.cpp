#include "vantage/core/design/search/shortlist.hpp"

#include <algorithm>

#include "vantage/core/design/bounds/working_set.hpp"
#include "vantage/core/parallel/select.hpp"

namespace vantage {

std::optional<Shortlist> shortlist(const Problem& problem, const Relaxation& relaxation) {
  constexpr double kMinOfEach = 15'000;
  constexpr double kForEachSite = 75;
  const auto& comm = problem.comm;
  const auto& sites = problem.candidates.sites;
  const auto count = static_cast<Index>(
      std::max(kMinOfEach, kForEachSite * std::round(comm.sum(relaxation.readings.sum()))));
  if (open_candidates(problem) < 4 * count) return std::nullopt;

  const Vector& gradient = relaxation.reduced_gradient;
  std::vector<Index> indices = local_indices(best_per_stretch(problem, gradient, count));
  std::vector<Ranked> steepest;
  for (Index j = 0; j < count_of(sites); ++j) {
    if (sites[j].existing > 0 || relaxation.readings[j] > 0) indices.push_back(j);
    if (sites[j].cap > 0) steepest.push_back(Ranked::of(gradient[j], sites[j].position, j));
  }
  std::ranges::copy(local_indices(select_best(comm, std::move(steepest), count)),
                    std::back_inserter(indices));
  std::ranges::sort(indices);
  indices.erase(std::unique(indices.begin(), indices.end()), indices.end());
  Shortlist few{
      problem,
      {relaxation.readings(indices), gradient(indices), relaxation.objective, relaxation.bound}};
  few.problem.candidates = problem.candidates.subset(indices);
  return few;
}

}  // namespace vantage
