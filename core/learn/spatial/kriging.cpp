#include "vantage/core/learn/spatial/kriging.hpp"

#include <algorithm>

#include "vantage/core/base/indices.hpp"
#include "vantage/core/base/ranking.hpp"
#include "vantage/core/linalg/dense.hpp"

namespace vantage {

namespace {

constexpr Index kMaxSharedStations = 400;
constexpr Index kLeafStations = 32;
constexpr Index kNeighbourhoodStations = 200;

}  // namespace

Kriging::Kriging(Places stations, SpatialKernel kernel)
    : stations_(std::move(stations)), kernel_(std::move(kernel)), leaf_of_(stations_.size(), 0) {
  auto all = first_indices(stations_.size());
  if (stations_.size() > kMaxSharedStations) {
    split(std::move(all));
  } else {
    leaves_.push_back(std::move(all));
  }
}

void Kriging::split(std::vector<Index> members) {
  if (count_of(members) <= kLeafStations) {
    for (const Index s : members) leaf_of_[s] = count_of(leaves_);
    leaves_.push_back(std::move(members));
    return;
  }
  const Matrix points = stations_.rows(members, Eigen::seqN(0, stations_.dimensions));
  Index axis = 0;
  (points.colwise().maxCoeff() - points.colwise().minCoeff())
      .unaryExpr(&tie_rounded)
      .maxCoeff(&axis);
  std::ranges::stable_sort(members, {},
                           [&](Index s) { return tie_rounded(stations_.rows(s, axis)); });
  const auto middle = members.begin() + count_of(members) / 2;
  split({members.begin(), middle});
  split({middle, members.end()});
}

std::vector<Index> Kriging::neighbourhood(Index leaf) const {
  if (leaves_.size() == 1) return leaves_.front();
  Vector gaps = Vector::Constant(stations_.size(), std::numeric_limits<double>::infinity());
  for (const Index s : leaves_[leaf])
    gaps = gaps.cwiseMin(stations_.squared_distances(stations_.rows, s));
  auto near = first_indices(stations_.size());
  std::ranges::partial_sort(near, near.begin() + kNeighbourhoodStations, {},
                            [&](Index s) { return std::pair(tie_rounded(gaps[s]), s); });
  near.resize(kNeighbourhoodStations);
  return near;
}

void Kriging::for_each_tile(const Places& targets,
                            const std::function<void(const KrigingTile&)>& use) const {
  constexpr Index kMaxTargets = 512;
  std::vector<std::vector<Index>> by_leaf(leaves_.size());
  for (Index i = 0; i < targets.size(); ++i) {
    Index nearest = 0;
    if (leaves_.size() > 1)
      stations_.squared_distances(targets.rows, i).unaryExpr(&tie_rounded).minCoeff(&nearest);
    by_leaf[leaf_of_[nearest]].push_back(i);
  }
  for (Index leaf = 0; leaf < count_of(leaves_); ++leaf) {
    const auto& members = by_leaf[leaf];
    if (members.empty()) continue;
    const auto near = neighbourhood(leaf);
    const Places sources = stations_.at(near);
    Matrix covariance = kernel_.between(sources, sources);
    covariance.diagonal().array() += kernel_.nugget();
    const Cholesky factor = Cholesky::of_nearly_definite(covariance);
    for (Index first = 0; first < count_of(members); first += kMaxTargets) {
      KrigingTile tile{{members.begin() + first,
                        members.begin() + std::min(count_of(members), first + kMaxTargets)},
                       near,
                       {},
                       {}};
      const Places places = targets.at(tile.targets);
      const Matrix cross = kernel_.between(sources, places);
      tile.weights = factor.solve(cross).transpose();
      const Vector told = tile.weights.cwiseProduct(cross.transpose()).rowwise().sum();
      tile.variances = (kernel_.variances(places) - told).cwiseMax(0).array() + kernel_.nugget();
      use(tile);
    }
  }
}

}  // namespace vantage
