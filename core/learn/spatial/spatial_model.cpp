#include "vantage/core/learn/spatial/spatial_model.hpp"

#include <algorithm>

#include "vantage/core/base/indices.hpp"
#include "vantage/core/base/numbers.hpp"
#include "vantage/core/model/low_rank.hpp"
#include "vantage/core/model/nystrom.hpp"

namespace vantage {

namespace {

/// Kriging does not see a constant, so it is taken out before it can cost digits.
Matrix without_constant(Matrix moments) {
  moments.rowwise() -= Eigen::RowVectorXd(moments.colwise().mean());
  moments.colwise() -= Vector(moments.rowwise().mean());
  return moments;
}

SecondMoments moments_of_means(const Completed& history, const std::vector<Index>& columns) {
  return [&history, columns](const std::vector<Index>& stations) -> Matrix {
    Vector means = history.mean(picked(columns, stations));
    means.array() -= means.mean();
    return means * means.transpose();
  };
}

SecondMoments moments_of_anomalies(const Completed& history, const std::vector<Index>& columns) {
  return [&history, columns](const std::vector<Index>& stations) {
    const auto chosen = picked(columns, stations);
    const Matrix anomalies = history.anomalies(Eigen::all, chosen);
    Matrix squares = anomalies.transpose() * anomalies;
    if (history.imputation_covariance) {
      squares += (*history.imputation_covariance)(chosen, chosen);
    } else {
      squares.diagonal() += history.imputation_variance(chosen);
    }
    return without_constant(squares / static_cast<double>(anomalies.rows()));
  };
}

}  // namespace

SpatialKernels fit_spatial_kernels(const Places& stations, const Completed& history,
                                   const std::vector<Index>& columns, const SpatialKernels* start) {
  // Rows are not independent, and no kernel is the truth, so more rows than this say no more.
  constexpr Index kMaxSamples = 20;
  const Places places = stations.at(columns);
  const Index rows = history.anomalies.rows();
  const auto count = static_cast<double>(columns.size());
  // Each variance over the stations counts a wider one as one more sample, for when they are few.
  const Matrix anomalies = history.anomalies(Eigen::all, columns);
  const double anomaly_unit = ((anomalies.colwise() - anomalies.rowwise().mean()).squaredNorm() +
                               anomalies.squaredNorm() / count) /
                                  (count * static_cast<double>(rows)) +
                              history.min_variance;
  const Eigen::ArrayXd means = history.mean(columns);
  const double mean_unit = ((means - means.mean()).square().sum() + anomaly_unit) / count;

  const Hyperprior vague = vague_hyperprior(places);
  const KernelFit of_anomalies = fit_kernel(
      places, moments_of_anomalies(history, columns),
      static_cast<double>(std::min(rows, kMaxSamples)),
      {anomaly_unit, start != nullptr ? start->anomalies.parameters() : vague.centre}, vague);
  const Hyperprior near = hyperprior_near(places, of_anomalies.kernel);
  const KernelFit of_means =
      fit_kernel(places, moments_of_means(history, columns), 1,
                 {mean_unit, start != nullptr ? start->means.parameters() : near.centre}, near);
  return {of_means.kernel, of_anomalies.kernel,
          of_means.log_posterior + of_anomalies.log_posterior};
}

SpatialModel::SpatialModel(const Places& stations, std::vector<Index> columns,
                           const SpatialKernels& kernels)
    : columns_(std::move(columns)),
      means_(stations.at(columns_), kernels.means),
      anomalies_(means_.stations(), kernels.anomalies) {}

Prior SpatialModel::extend(const Prior& stations, const Places& places, double inflation) const {
  Prior prior = stations;
  auto factor = std::make_shared<RowMatrix>(places.size(), stations.width());
  prior.mean.resize(places.size());
  prior.residual.resize(places.size());
  prior.seasonal.resize(places.size(), stations.seasonal.cols());
  prior.residual_memory.setZero(places.size(), stations.residual_memory.cols());
  const double level = stations.mean(columns_).mean();
  means_.for_each_tile(places, [&](const KrigingTile& tile) {
    const Vector known = stations.mean(picked(columns_, tile.stations)).array() - level;
    prior.mean(tile.targets) = Vector((tile.weights * known).array() + level);
    prior.residual(tile.targets) = inflation * tile.variances;
  });
  anomalies_.for_each_tile(places, [&](const KrigingTile& tile) {
    const auto rows = picked(columns_, tile.stations);
    (*factor)(tile.targets, Eigen::all) =
        RowMatrix(tile.weights * RowMatrix((*stations.factor)(rows, Eigen::all)));
    if (stations.seasonal.cols() > 0) {
      prior.seasonal(tile.targets, Eigen::all) =
          RowMatrix(tile.weights * RowMatrix(stations.seasonal(rows, Eigen::all)));
    }
    prior.residual(tile.targets) += Vector(
        inflation * tile.variances + tile.weights.cwiseAbs2() * Vector(stations.residual(rows)));
  });
  prior.factor = std::move(factor);
  return prior;
}

RowMatrix SpatialModel::remainder_covariance(const Places& places, const Places& landmarks,
                                             const Matrix& projection) const {
  RowMatrix product = RowMatrix::Zero(places.size(), projection.cols());
  for (const Kriging* kriging : {&means_, &anomalies_}) {
    const SpatialKernel& kernel = kriging->kernel();
    const Matrix from_stations = kernel.between(kriging->stations(), landmarks);
    kriging->for_each_tile(places, [&](const KrigingTile& tile) {
      Matrix covariance = kernel.between(places.at(tile.targets), landmarks);
      covariance.noalias() -= tile.weights * Matrix(from_stations(tile.stations, Eigen::all));
      product(tile.targets, Eigen::all) += RowMatrix(covariance * projection);
    });
  }
  return product;
}

RowMatrix SpatialModel::remainder_loadings(const Communicator& comm, const Places& places,
                                           const std::vector<Index>& positions, Index rank) const {
  const Places& stations = means_.stations();
  Vector gaps(places.size());
  for (Index i = 0; i < places.size(); ++i)
    gaps[i] = stations.squared_distances(places.rows, i).minCoeff();
  const Places landmarks{
      spread_landmarks(comm, places.rows, places.dimensions, positions, std::move(gaps), 2 * rank)
          .rows,
      places.dimensions, places.space};
  if (landmarks.size() == 0) return {places.size(), 0};
  const Matrix among = remainder_covariance(landmarks, landmarks,
                                            Matrix::Identity(landmarks.size(), landmarks.size()));
  return remainder_covariance(places, landmarks, nystrom_projection(comm, among, rank));
}

}  // namespace vantage
