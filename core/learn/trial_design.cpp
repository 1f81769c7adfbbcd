#include "vantage/core/learn/trial_design.hpp"

#include <algorithm>
#include <cmath>

#include "vantage/core/base/numbers.hpp"
#include "vantage/core/base/ranking.hpp"
#include "vantage/core/linalg/dense.hpp"
#include "vantage/core/linalg/kernels.hpp"
#include "vantage/core/linalg/tall.hpp"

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

/// The estimates are C_·S α with α = Q y, for the sites' precision Q. Where some sites g are not
/// read, α loses Q_·g Q_gg⁻¹ α_g.
double rebuilding_error(const RowModel& model, const std::vector<Index>& sites,
                        const History& truth) {
  RowMatrix anomalies = truth.values;
  for (Index t = 0; t < anomalies.rows(); ++t)
    anomalies.row(t) -= model.means.mean_at(truth.times[t]);
  const RowMatrix read = anomalies(Eigen::all, sites);
  const Matrix precision = Cholesky::of_nearly_definite(model.covariance(sites, sites)).inverse();
  RowMatrix pulls = RowMatrix(read.array().isNaN().select(0, read)) * precision;
  std::vector<Index> last;
  Matrix correction;
  for (Index t = 0; t < read.rows(); ++t) {
    std::vector<Index> gaps;
    for (Index s = 0; s < read.cols(); ++s) {
      if (std::isnan(read(t, s))) gaps.push_back(s);
    }
    if (gaps.empty()) continue;
    if (gaps != last)
      correction =
          Cholesky::of_nearly_definite(precision(gaps, gaps)).solve(precision(gaps, Eigen::all));
    pulls.row(t) -= Eigen::RowVectorXd(pulls.row(t)(gaps)) * correction;
    last = std::move(gaps);
  }
  anomalies -= tall_product(pulls, model.covariance(Eigen::all, sites).transpose());
  anomalies(Eigen::all, sites).setZero();
  return anomalies.array().isNaN().select(0, anomalies.array().square()).sum();
}

}  // namespace vantage
