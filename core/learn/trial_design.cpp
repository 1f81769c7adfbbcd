#include "vantage/core/learn/trial_design.hpp"

#include <algorithm>
#include <cmath>

#include "vantage/core/base/numbers.hpp"
#include "vantage/core/base/ranking.hpp"
#include "vantage/core/linalg/kernels.hpp"

namespace vantage {

std::vector<Index> greedy_stations(const Matrix& covariance, const Vector& dropout_variances,
                                   const std::vector<Index>& open, Index count) {
  const Index n = covariance.rows();
  Eigen::ArrayXd variances = covariance.diagonal() + dropout_variances;
  Eigen::ArrayXd squares = covariance.colwise().squaredNorm();
  Matrix factor(n, count);
  Vector image(n);
  std::vector<Index> left = open;
  std::vector<Index> sites;
  for (Index k = 0; k < count; ++k) {
    Ranked best;
    for (const Index j : left) {
      const Ranked rival = Ranked::of(std::max(0.0, squares[j] / positive_or(variances[j])), j, j);
      best = std::min(best, rival);
    }
    std::erase(left, sites.emplace_back(best.index));
    const auto before = factor.leftCols(k);
    const Vector column =
        (covariance.col(best.index) - before * before.row(best.index).transpose()) /
        std::sqrt(positive_or(variances[best.index]));
    kernels::chosen().dot_rows(n, {covariance.data(), n, n}, column.data(), image.data());
    image -= before * (before.transpose() * column);
    squares += column.array() * (column.squaredNorm() * column - 2 * image).array();
    variances -= column.array().square();
    factor.col(k) = column;
  }
  return sites;
}

Index trial_size(Index stations) {
  constexpr Index kStationsPerSite = 8;
  constexpr Index kMinSites = 3;
  constexpr Index kMaxSites = 25;
  return std::clamp<Index>(3 * stations / 4, 1,
                           std::clamp(stations / kStationsPerSite, kMinSites, kMaxSites));
}

}  // namespace vantage
