#include "vantage/core/learn/gaps.hpp"

#include <algorithm>
#include <cmath>

#include "vantage/core/base/numbers.hpp"
#include "vantage/core/base/random.hpp"
#include "vantage/core/linalg/dense.hpp"

namespace vantage {

namespace {

constexpr int kRounds = 8;
/// Shares of the typical variance: for one that must not be 0, and for a constant station's.
constexpr double kLeastVarianceShare = 1e-12;
constexpr double kConstantStationShare = 1e-6;

using Gaps = std::vector<std::vector<Index>>;

/// Gaps given the rest of their row, from the precision matrix P: a_gaps = -P_gg⁻¹ P_g,rest a_rest.
void fill_densely(Completed& completed, const Gaps& gaps) {
  RowMatrix& a = completed.anomalies;
  const auto rows = static_cast<double>(a.rows());
  Matrix covariance = (a.transpose() * a + *completed.imputation_covariance) / rows;
  // With few rows the sample would explain every gap exactly, so it is shrunk toward its diagonal.
  const Vector variances =
      safe_deviations(covariance.diagonal(), 1, completed.least_variance).cwiseAbs2();
  constexpr double kShrinkagePerStation = 0.1;  // over the rows
  constexpr double kLeastShrinkage = 1e-3;
  constexpr double kMostShrinkage = 0.5;
  covariance *= 1 - std::clamp(kShrinkagePerStation * static_cast<double>(a.cols()) / rows,
                               kLeastShrinkage, kMostShrinkage);
  covariance.diagonal() = variances;
  const Matrix precision = Cholesky::of_nearly_definite(covariance).inverse();
  for (Index t = 0; t < a.rows(); ++t) a.row(t)(gaps[t]).setZero();
  const RowMatrix pulls = a * precision;

  completed.imputation_covariance->setZero();
  Matrix among_gaps;
  for (Index t = 0; t < a.rows(); ++t) {
    const auto& missing = gaps[t];
    if (missing.empty()) continue;
    if (t == 0 || missing != gaps[t - 1])
      among_gaps = Cholesky::of_nearly_definite(precision(missing, missing)).inverse();
    const Vector filled = -among_gaps * Vector(pulls.row(t)(missing));
    a.row(t)(missing) = filled;
    (*completed.imputation_covariance)(missing, missing) += among_gaps;
  }
  completed.imputation_variance = completed.imputation_covariance->diagonal();
}

void fill_by_components(Completed& completed, const Gaps& gaps) {
  RowMatrix& a = completed.anomalies;
  const Index count = std::clamp<Index>(std::min(a.rows(), a.cols()) / 5, 1, 20);
  const Matrix directions = orthonormal_columns(principal_loadings(a, count));
  const RowMatrix fitted = (a * directions) * directions.transpose();
  Vector squares = (a - fitted).colwise().squaredNorm();
  Vector missing = Vector::Zero(a.cols());
  for (Index t = 0; t < a.rows(); ++t) {
    for (const Index i : gaps[t]) {
      squares[i] -= square(a(t, i) - fitted(t, i));
      a(t, i) = fitted(t, i);
      ++missing[i];
    }
  }
  completed.imputation_variance = squares.array().max(0) * missing.array() /
                                  (static_cast<double>(a.rows()) - missing.array()).max(1);
}

std::vector<Index> idle_stations(const RowMatrix& values, const Vector& variances, double typical) {
  constexpr double kSmallShare = 0.01;  // of the typical variance
  constexpr double kRepeatedShare = 0.9;
  std::vector<Index> idle;
  for (Index i = 0; i < values.cols(); ++i) {
    if (!(variances[i] < kSmallShare * typical)) continue;
    std::vector<double> own;
    std::ranges::copy_if(values.col(i), std::back_inserter(own),
                         [](double v) { return !std::isnan(v); });
    if (own.empty()) continue;
    const auto middle = own.begin() + count_of(own) / 2;
    std::ranges::nth_element(own, middle);
    if (static_cast<double>(std::ranges::count(own, *middle)) >=
        kRepeatedShare * static_cast<double>(own.size()))
      idle.push_back(i);
  }
  return idle;
}

/// Expectation-maximisation is slow to move a station that was read in one season alone. So its
/// gaps start from a regression on the rows' mean anomaly, and are as uncertain as that leaves
/// them.
void start_from_row_means(Completed& completed, const RowMatrix& values) {
  constexpr double kPriorRows = 3;  // for a slope of 1, or less at a station that varies less
  RowMatrix& a = completed.anomalies;
  const auto rows = static_cast<double>(a.rows());
  const Eigen::ArrayXd common =
      a.rowwise().sum().array() / completed.readings_in_row.array().max(1);
  const double ridge = kPriorRows * positive_or(common.square().mean());
  Vector squares = Vector::Zero(a.cols());
  Vector present = Vector::Zero(a.cols());
  for (Index i = 0; i < a.cols(); ++i) {
    const Eigen::ArrayXd read = (!values.col(i).array().isNaN()).cast<double>();
    present[i] = read.sum();
    const Eigen::ArrayXd own = a.col(i);
    const Eigen::ArrayXd away = common - (read * common).sum() / std::max(1.0, present[i]);
    const double spread = (read * away.square()).sum();
    const double usual = spread > 0 ? std::min(1.0, std::sqrt(own.square().sum() / spread)) : 1;
    const double slope = ((own * away).sum() + ridge * usual) / (spread + ridge);
    squares[i] = (read * (own - slope * away).square()).sum();
    a.col(i) = own + (1 - read) * slope * away;
  }
  const Eigen::RowVectorXd shift = a.colwise().mean();
  a.rowwise() -= shift;
  completed.mean += shift;
  const double typical = squares.sum() / std::max(1.0, present.sum());
  completed.imputation_variance =
      (rows - present.array()) * (squares.array() + typical) / (present.array() + 1);
}

}  // namespace

Vector safe_deviations(const Vector& squares, Index rows, double least_variance) {
  const Vector variances = squares / static_cast<double>(rows);
  return variances.cwiseMax(std::max(kConstantStationShare * variances.mean(), least_variance))
      .cwiseSqrt();
}

Matrix principal_loadings(const RowMatrix& rows, Index count) {
  const Index width = std::min({count + 10, rows.rows(), rows.cols()});
  Matrix directions = Matrix::NullaryExpr(
      rows.cols(), width, [](Index i, Index j) { return probe_value(scramble(i), j); });
  for (int step = 0; step < 3; ++step)
    directions = orthonormal_columns(rows.transpose() * orthonormal_columns(rows * directions));
  const Matrix scores = rows * directions;
  const auto pairs =
      symmetric_eigenpairs(scores.transpose() * scores / static_cast<double>(rows.rows()));
  const Index kept = std::min(count, width);
  return directions * pairs.vectors.rightCols(kept) *
         pairs.values.tail(kept).cwiseMax(0).cwiseSqrt().asDiagonal();
}

Completed complete(const RowMatrix& values, bool dense) {
  const Index stations = values.cols();
  Gaps gaps(values.rows());
  Completed completed{Vector::Zero(stations), values, Vector::Zero(stations), std::nullopt};
  Vector present = Vector::Zero(stations);
  for (Index t = 0; t < values.rows(); ++t) {
    for (Index i = 0; i < stations; ++i) {
      if (std::isnan(values(t, i))) {
        gaps[t].push_back(i);
      } else {
        completed.mean[i] += values(t, i);
        ++present[i];
      }
    }
  }
  const double overall = completed.mean.sum() / std::max(1.0, present.sum());
  completed.mean = (present.array() > 0).select(completed.mean.cwiseQuotient(present), overall);
  RowMatrix& a = completed.anomalies;
  a.rowwise() -= completed.mean.transpose();
  for (Index t = 0; t < a.rows(); ++t) a.row(t)(gaps[t]).setZero();
  const Vector squares = a.colwise().squaredNorm();
  const double typical = squares.sum() / std::max(1.0, present.sum());
  // Readings that never change have only their level to give a scale.
  completed.least_variance =
      kLeastVarianceShare * positive_or(typical, positive_or(completed.mean.cwiseAbs2().mean(), 1));
  completed.readings_in_row = (!values.array().isNaN()).cast<double>().rowwise().sum();
  completed.idle = idle_stations(values, squares.cwiseQuotient(present.cwiseMax(1)), typical);
  if (values.hasNaN()) start_from_row_means(completed, values);
  if (dense) completed.imputation_covariance = completed.imputation_variance.asDiagonal();
  if (present.minCoeff() == static_cast<double>(a.rows())) return completed;

  for (int round = 0; round < kRounds; ++round) {
    if (dense) {
      fill_densely(completed, gaps);
    } else {
      fill_by_components(completed, gaps);
    }
    const Eigen::RowVectorXd shift = a.colwise().mean();
    a.rowwise() -= shift;
    completed.mean += shift;
  }
  return completed;
}

}  // namespace vantage
