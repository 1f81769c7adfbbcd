#include "vantage/core/study/advice/baselines.hpp"

#include "vantage/core/design/objective/regularized.hpp"
#include "vantage/core/design/search/incremental_design.hpp"
#include "vantage/core/graph/subset.hpp"

namespace vantage {

namespace {

std::vector<Index> open_sites(const Problem& problem) {
  auto open = first_indices(problem.candidates.size());
  std::erase_if(open, [&](Index j) {
    return problem.candidates.sites[j].forbidden || problem.candidates.sites[j].existing > 0;
  });
  return open;
}

RowMatrix places_of(Space space, const std::vector<Site>& sites) {
  std::vector<Point> points(sites.size());
  std::ranges::transform(sites, points.begin(), &Site::coordinates);
  return embedded(space, points);
}

Vector squared_distances(const RowMatrix& places, const Eigen::RowVectorXd& to) {
  return (places.rowwise() - to).rowwise().squaredNorm();
}

/// Lloyd's iteration, from the farthest-first traversal. `taken` is each place's squared distance
/// to the nearest centre that does not move.
RowMatrix k_means(const RowMatrix& places, const Vector& taken, Index count) {
  constexpr int kIterations = 12;
  RowMatrix centres(count, places.cols());
  Vector nearest = taken;
  for (Index c = 0, far = 0; c < count; ++c) {
    nearest.maxCoeff(&far);
    centres.row(c) = places.row(far);
    nearest = nearest.cwiseMin(squared_distances(places, centres.row(c)));
  }
  for (int iteration = 0; iteration < kIterations && count > 0; ++iteration) {
    RowMatrix sums = RowMatrix::Zero(count, places.cols());
    Vector members = Vector::Zero(count);
    for (Index i = 0, c = 0; i < places.rows(); ++i) {
      if (squared_distances(centres, places.row(i)).minCoeff(&c) >= taken[i]) continue;
      sums.row(c) += places.row(i);
      ++members[c];
    }
    for (Index c = 0; c < count; ++c) {
      if (members[c] > 0) centres.row(c) = sums.row(c) / members[c];
    }
  }
  return centres;
}

}  // namespace

std::vector<Index> greedy_sites(const Problem& problem, Index count) {
  const Problem unlimited =
      regularized(with_budget(with_error_objective(problem), kAnyBudget)).problem;
  IncrementalDesign design(unlimited, unlimited.existing);
  std::vector<char> barred(problem.candidates.size(), 1);
  for (const Index j : open_sites(problem)) barred[j] = 0;
  std::vector<Index> sites;
  while (count_of(sites) < count) {
    const Ranked choice = design.best_addition(1, barred);
    if (!choice.found()) break;
    design.add(choice);
    barred[sites.emplace_back(choice.index)] = 1;
  }
  return sites;
}

std::vector<Index> random_sites(const Problem& problem, Index count, RandomStream random) {
  auto sites = open_sites(problem);
  count = std::min(count, count_of(sites));
  for (Index k = 0; k < count; ++k)
    std::swap(sites[k], sites[k + random.below(count_of(sites) - k)]);
  sites.resize(count);
  return sites;
}

std::vector<Index> spread_sites(const Problem& problem, Index count) {
  const auto open = open_sites(problem);
  const RowMatrix places = places_of(problem.limits.space, picked(problem.candidates.sites, open));
  const RowMatrix existing = places_of(problem.limits.space, problem.existing.nodes.sites);
  Vector taken = Vector::Constant(places.rows(), kInfinity);
  for (Index k = 0; k < existing.rows(); ++k)
    taken = taken.cwiseMin(squared_distances(places, existing.row(k)));
  const RowMatrix centres = k_means(places, taken, std::min(count, places.rows()));
  Vector used = Vector::Zero(places.rows());
  std::vector<Index> sites;
  for (Index c = 0, i = 0; c < centres.rows(); ++c) {
    (squared_distances(places, centres.row(c)) + used).minCoeff(&i);
    used[i] = kInfinity;
    sites.push_back(open[i]);
  }
  return sites;
}

}  // namespace vantage
