#include "vantage/core/estimate/sensor_blocks.hpp"

#include <algorithm>

#include "vantage/core/base/indices.hpp"
#include "vantage/core/base/numbers.hpp"
#include "vantage/core/base/ranking.hpp"
#include "vantage/core/linalg/dense.hpp"

namespace vantage {

namespace {

constexpr Index kMaxOwn = 26;
constexpr Index kNeighbors = 22;
/// Neighbours are sought among at most this many similar sensors.
constexpr Index kMaxCandidates = 1000;

/// Splits sensors by recursive bisection along the principal axis of their standardised loadings.
class BlockMaker {
 public:
  BlockMaker(const Sensors& sensors, const std::vector<char>& wanted)
      : wanted_(wanted),
        loadings_(*sensors.prior.factor * sensors.prior.variance.cwiseSqrt().asDiagonal()) {
    const Vector variances = prior_variances(sensors.prior) + sensors.noise;
    loadings_ = variances.cwiseSqrt().cwiseInverse().asDiagonal() * loadings_;
  }

  std::vector<SensorBlock> blocks() const {
    std::vector<SensorBlock> blocks;
    for (const auto& region : parts(first_indices(loadings_.rows()), kMaxCandidates)) {
      for (auto& own : parts(region, kMaxOwn)) {
        if (std::ranges::any_of(own, [&](Index s) { return wanted_[s] != 0; }))
          blocks.push_back(with_neighbors(std::move(own), region));
      }
    }
    return blocks;
  }

 private:
  std::vector<std::vector<Index>> parts(std::vector<Index> all, Index most) const {
    std::vector<std::vector<Index>> done;
    std::vector<std::vector<Index>> open{std::move(all)};
    while (!open.empty()) {
      std::vector<Index> some = std::move(open.back());
      open.pop_back();
      const Index count = (count_of(some) + most - 1) / most;
      if (count <= 1) {
        done.push_back(std::move(some));
        continue;
      }
      some = along_principal_axis(some);
      const auto middle = some.begin() + count_of(some) * (count / 2) / count;
      open.emplace_back(some.begin(), middle);
      open.emplace_back(middle, some.end());
    }
    return done;
  }

  std::vector<Index> along_principal_axis(const std::vector<Index>& some) const {
    constexpr int kPowerSteps = 8;
    RowMatrix rows = loadings_(some, Eigen::all);
    rows.rowwise() -= Eigen::RowVectorXd(rows.colwise().mean());
    Vector scores = rows * rows.row(0).transpose();
    for (int step = 0; step < kPowerSteps; ++step)
      scores = rows * (rows.transpose() * scores).normalized();
    auto order = first_indices(count_of(some));
    std::ranges::stable_sort(order, {}, [&](Index k) { return tie_rounded(scores[k]); });
    return picked(some, order);
  }

  /// Adds, a few at a time, the candidates whose squared partial correlations with the block's own
  /// sensors, given its other members, have the largest sum.
  SensorBlock with_neighbors(std::vector<Index> own, std::vector<Index> candidates) const {
    constexpr Index kAtOnce = 4;
    SensorBlock block{own, count_of(own)};
    std::vector<Index>& members = block.members;
    std::erase_if(candidates, [&](Index s) { return std::ranges::count(own, s) > 0; });
    const RowMatrix others = loadings_(candidates, Eigen::all);
    const Index size = block.own + std::min(kNeighbors, count_of(candidates));
    Matrix cross(0, others.rows());
    std::vector<char> taken(candidates.size());
    while (count_of(members) < size) {
      const RowMatrix rows = loadings_(members, Eigen::all);
      const Index added = rows.rows() - cross.rows();
      cross.conservativeResize(rows.rows(), Eigen::NoChange);
      cross.bottomRows(added) = rows.bottomRows(added) * others.transpose();
      Matrix among = rows * rows.transpose();
      among.diagonal().setOnes();
      const Matrix precision = Cholesky::of_nearly_definite(among).inverse();
      const Matrix slopes = precision * cross;
      const Vector scale = precision.diagonal().head(block.own).cwiseInverse();
      const Vector gains =
          (slopes.topRows(block.own).cwiseAbs2().transpose() * scale).array() /
          (1 - slopes.cwiseProduct(cross).colwise().sum().transpose().array()).max(kMinPositive);
      auto order = first_indices(gains.size());
      std::erase_if(order, [&](Index k) { return taken[k] != 0; });
      std::ranges::stable_sort(order, std::greater(),
                               [&](Index k) { return tie_rounded(gains[k]); });
      order.resize(std::min(kAtOnce, size - count_of(members)));
      for (const Index k : order) {
        taken[k] = 1;
        members.push_back(candidates[k]);
      }
    }
    return block;
  }

  const std::vector<char>& wanted_;
  RowMatrix loadings_;  ///< their products are the correlations
};

}  // namespace

std::vector<SensorBlock> sensor_blocks(const Sensors& sensors, const std::vector<char>& wanted) {
  if (std::ranges::count(wanted, 1) == 0) return {};
  return BlockMaker(sensors, wanted).blocks();
}

}  // namespace vantage
