#include "vantage/core/learn/fit/subspace.hpp"

#include <cmath>

#include "vantage/core/base/numbers.hpp"
#include "vantage/core/learn/fit/temporal.hpp"
#include "vantage/core/linalg/tall.hpp"
#include "vantage/core/model/low_rank.hpp"

namespace vantage {

namespace {

/// A subspace leaves at most this fraction of the variance.
constexpr double kMaxLeft = 1e-6;

/// Least-squares fits of each row's present values by the orthonormal columns of a basis.
struct Regressions {
  Regressions(const RowMatrix& values, const RowMatrix& basis)
      : coefficients(RowMatrix(values.array().isNaN().select(0, values)) * basis) {
    constexpr double kRidge = 1e-12;  // for a row with fewer values than the basis has columns
    std::vector<Index> gaps;
    for (Index i = 0; i < values.rows(); ++i) {
      gaps.clear();
      for (Index k = 0; k < values.cols(); ++k) {
        if (std::isnan(values(i, k))) gaps.push_back(k);
      }
      if (gaps.empty()) continue;
      const RowMatrix missing = basis(gaps, Eigen::all);
      Matrix gram = -(missing.transpose() * missing);
      gram.diagonal().array() += 1 + kRidge;
      coefficients.row(i) =
          Cholesky::of_nearly_definite(gram).solve(coefficients.row(i).transpose()).transpose();
    }
    const RowMatrix errors = values - coefficients * basis.transpose();
    squares = errors.array().isNaN().select(0, errors).rowwise().squaredNorm();
  }

  RowMatrix coefficients;
  Vector squares;  ///< of each row's errors
};

Matrix with_constant(const Matrix& series) {
  Matrix all(series.rows(), 1 + series.cols());
  all << Vector::Ones(series.rows()), series;
  return orthonormal_columns(std::move(all));
}

/// The last count of descending variances, up to `most`, after which they drop by a `ratio` and
/// leave at most a fraction of their sum; 0 if there is none.
Index last_drop(const Vector& variances, Index most, double ratio, double left) {
  for (Index k = most; k > 0; --k) {
    if (variances[k - 1] > ratio * variances[k] &&
        variances.tail(variances.size() - k).sum() <= left * variances.sum())
      return k;
  }
  return 0;
}

/// Alternating least squares, for as long as it gains. No columns if it leaves too much.
Matrix refined_over_gaps(const RowMatrix& values, Matrix series, double total) {
  constexpr int kMaxRounds = 200;
  constexpr double kMinGain = 0.1;
  constexpr double kRoundingLeft = 1e-20;
  const RowMatrix by_station = values.transpose();
  double left = total;
  for (int round = 0; round < kMaxRounds; ++round) {
    const Regressions stations(by_station, series);
    const double before = std::exchange(left, stations.squares.sum());
    if (!(left < (1 - kMinGain) * before) || left < kRoundingLeft * total) break;
    const RowMatrix anomalies = values - series.col(0) * stations.coefficients.col(0).transpose();
    const Matrix loadings = stations.coefficients.rightCols(series.cols() - 1);
    series = with_constant(Regressions(anomalies, orthonormal_columns(loadings)).coefficients);
  }
  return left <= kMaxLeft * total ? series : Matrix();
}

}  // namespace

Matrix spanning_series(const RowMatrix& values, const Completed& completed) {
  constexpr double kRounding = 1e-13;  // of the readings' norm
  // In variance, for a full table, and for one whose gaps are only roughly filled.
  constexpr double kClearDrop = 2500;
  constexpr double kRoughDrop = 16;
  constexpr double kRoughlyLeft = 1e-2;
  const RowMatrix& anomalies = completed.anomalies;
  const Index stations = anomalies.cols() - count_of(completed.constant);
  const Index most =
      std::min({9 * (anomalies.rows() - 1) / 10, 3 * stations / 4, kMaxCoefficients - 1});
  if (most < 1) return {};
  const Vector rough = symmetric_eigenvalues(anomalies.rows() < anomalies.cols()
                                                 ? Matrix(anomalies * anomalies.transpose())
                                                 : Matrix(anomalies.transpose() * anomalies))
                           .reverse()
                           .cwiseMax(0);
  const bool has_gaps = values.hasNaN();
  const double total = rough.sum();
  Index rank = has_gaps
                   ? last_drop(rough.array() + kMaxLeft * total / static_cast<double>(rough.size()),
                               most, kRoughDrop, kRoughlyLeft)
                   : 0;
  if (has_gaps ? rank == 0 : rough.tail(rough.size() - most).sum() > kMaxLeft * total) return {};
  const SingularVectors found = left_singular_vectors(anomalies);
  if (has_gaps) {
    // The errors of a few filled gaps may have passed for directions.
    Matrix series;
    for (Index tried = rank; tried > 0; --tried) {
      Matrix fewer = refined_over_gaps(values, with_constant(found.vectors.leftCols(tried)), total);
      if (fewer.size() == 0) break;
      series = std::move(fewer);
    }
    return series;
  }
  const double least = kRounding * values.norm();
  rank = last_drop(found.values.cwiseMax(least).cwiseAbs2(), most, kClearDrop, kMaxLeft);
  if (rank == 0) {
    rank = std::min<Index>({(found.values.array() > least).count(), anomalies.rows() - 1,
                            3 * stations / 4, kMaxCoefficients - 1});
  }
  return rank > 0 ? with_constant(found.vectors.leftCols(rank)) : Matrix();
}

Prior fit_subspace(const Communicator& comm, const History& history, const Matrix& series) {
  constexpr double kRoundingVariance = 1e-14;  // of a station's mean variance
  constexpr double kMinDirection = 1e-13;      // of the largest variance
  constexpr double kMinOfBasis = 1e-3;         // of the largest deviation
  constexpr double kMinPersistence = 0.3;
  const Index rows = series.rows();
  const Index rank = series.cols() - 1;
  const Regressions stations(history.values.transpose(), series);
  RowMatrix loadings = stations.coefficients / std::sqrt(rows);
  Prior prior;
  prior.mean = loadings.col(0);
  prior.seasonal.resize(loadings.rows(), 0);
  Vector variances = loadings.colwise().squaredNorm();
  comm.sum_each(entries(variances));
  const Eigen::ArrayXd spare =
      (!history.values.array().isNaN()).cast<double>().colwise().sum().transpose() -
      static_cast<double>(series.cols());
  const double typical =
      variances.tail(rank).sum() / static_cast<double>(comm.sum(loadings.rows()));
  prior.residual = (stations.squares.array() / spare.max(1)).max(kRoundingVariance * typical);
  if (rows == series.cols()) {
    // The rows are a basis rather than a sample, so every combination of them is possible.
    const double least = kMinOfBasis * std::sqrt(variances.tail(rank).maxCoeff());
    loadings *=
        (least / variances.cwiseSqrt().cwiseMax(kMinPositive).array()).max(1).matrix().asDiagonal();
    return with_loadings(comm, std::move(prior), loadings, kMinDirection);
  }
  // A station with too few readings to fix its coefficients has not shown that it has no residual.
  prior.residual = (spare > 0).select(prior.residual, typical);
  prior = with_loadings(comm, std::move(prior), loadings.rightCols(rank), kMinDirection);
  // The filter of time scales subtracts covariances, which would lose the exact estimates.
  const Vector lagged = series.topRightCorner(rows - 1, rank)
                            .cwiseProduct(series.bottomRightCorner(rows - 1, rank))
                            .colwise()
                            .sum();
  const double persistence = lagged.dot(variances.tail(rank)) / variances.tail(rank).sum();
  if (persistence > std::max(kMinPersistence, 3 / std::sqrt(rows)))
    prior.dynamics = constant_persistence(prior.width(), persistence);
  prior.dynamics.step = usual_step(history.times);
  return prior;
}

}  // namespace vantage
