#include "vantage/core/learn/fit/factor_fits.hpp"

#include <cmath>

#include "vantage/core/learn/fit/covariance.hpp"
#include "vantage/core/linalg/dense.hpp"
#include "vantage/core/linalg/tall.hpp"
#include "vantage/core/model/low_rank.hpp"

namespace vantage {

namespace {

/// Products with Z, the weighted anomalies scaled so that Zᵀ Z is their correlation matrix.
class Standardised {
 public:
  Standardised(const Communicator& comm, const Anomalies& anomalies, const Vector& deviations)
      : comm_(comm),
        values_(anomalies.history.anomalies),
        of_rows_((anomalies.weights / static_cast<double>(anomalies.rows())).cwiseSqrt()),
        of_columns_(deviations.cwiseInverse()) {}

  /// Collective.
  Matrix times(RowMatrix rows) const {
    rows = of_columns_.asDiagonal() * rows;
    return of_rows_.asDiagonal() * summed_product(comm_, values_, rows);
  }
  RowMatrix transposed_times(const Matrix& series) const {
    RowMatrix rows = values_.transpose() * Matrix(of_rows_.asDiagonal() * series);
    rows = of_columns_.asDiagonal() * rows;
    return rows;
  }

 private:
  const Communicator& comm_;
  const RowMatrix& values_;
  Vector of_rows_;
  Vector of_columns_;
};

/// The prior of stations that have nothing in common. It keeps one negligible direction, since a
/// factor cannot be empty.
Prior independent_stations(const RowMatrix& modes, const Vector& deviations, double min_variance) {
  Prior prior;
  prior.factor = std::make_shared<RowMatrix>(modes.leftCols(1));
  prior.variance = Vector::Constant(1, kMinDirectionFraction * min_variance);
  prior.residual = deviations.cwiseAbs2();
  return prior;
}

}  // namespace

Prior fit_band(const Communicator& comm, const Anomalies& anomalies, const StationBand& band) {
  const Completed& history = anomalies.history;
  const RowMatrix scores = summed_product(comm, history.anomalies, band.projection);
  Prior prior;
  prior.factor = band.rows;
  prior.variance = safe_deviations({}, column_squares(scores, anomalies.weights), anomalies.rows(),
                                   history.min_variance)
                       .cwiseAbs2();
  const Vector squares =
      column_squares(history.anomalies - scores * band.rows->transpose(), anomalies.weights);
  const double least =
      kStationNugget * mean_over_ranks(comm, weighted_squares(*band.rows, prior.variance));
  prior.residual = ((squares + history.imputation_variance) / static_cast<double>(anomalies.rows()))
                       .cwiseMax(least);
  return prior;
}

/// The components are Zᵀ U for orthonormal series U, which take one step of subspace iteration from
/// those of the modes. Whatever they miss is left to the residuals.
Prior fit_low_rank(const Communicator& comm, const Anomalies& anomalies, const RowMatrix& modes,
                   const std::optional<Matrix>& kernel, const Shrinkage& shrinkage, Index width) {
  constexpr double kMinResidualFraction = 0.2;  // of the mean one
  const Vector deviations = anomalies.deviations(comm);
  if (!comm.any(count_of(anomalies.history.constant) < modes.rows()))
    return independent_stations(modes, deviations, anomalies.history.min_variance);
  const Standardised z(comm, anomalies, deviations);
  const Matrix of_modes = z.times(modes);
  const Matrix series =
      anomalies.rows() <= modes.cols()
          ? Matrix::Identity(anomalies.rows(), anomalies.rows())
          : orthonormal_columns(z.times(z.transposed_times(orthonormal_columns(of_modes))));
  const double shrunk = shrinkage.graph + shrinkage.kernel;
  RowMatrix loadings(modes.rows(), series.cols() + modes.cols());
  loadings.leftCols(series.cols()) = z.transposed_times(std::sqrt(1 - shrunk) * series);
  const Matrix stationary = of_modes.colwise().squaredNorm().asDiagonal();
  const Matrix targets =
      shrinkage.graph * stationary + shrinkage.kernel * kernel.value_or(stationary);
  loadings.rightCols(modes.cols()) =
      tall_product(modes, Cholesky::of_nearly_definite(targets).lower());

  Prior prior;
  const Vector explained = loadings.rowwise().squaredNorm();
  prior.residual = (1 - explained.array())
                       .max(std::max(kStationNugget, kMinResidualFraction *
                                                         (1 - mean_over_ranks(comm, explained))));
  loadings(anomalies.history.constant, Eigen::all).setZero();
  prior.residual(anomalies.history.constant).setOnes();
  prior.residual.array() *= deviations.array().square();
  loadings = deviations.asDiagonal() * loadings;
  return with_loadings(comm, std::move(prior), loadings, kMinDirectionFraction, width);
}

}  // namespace vantage
