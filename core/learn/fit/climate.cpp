#include "vantage/core/learn/fit/climate.hpp"

#include <cmath>

#include "vantage/core/base/indices.hpp"
#include "vantage/core/base/numbers.hpp"

namespace vantage {

namespace {

Eigen::ArrayXd readings_in_columns(const RowMatrix& values) {
  Eigen::ArrayXd readings = Eigen::ArrayXd::Zero(values.cols());
  for (const auto& row : values.rowwise())
    readings += (!row.transpose().array().isNaN()).cast<double>();
  return readings;
}

}  // namespace

Climate::Climate(const RowMatrix& values, const RowMatrix& points) {
  constexpr double kLongRecord = 0.5;  // of the longest
  constexpr Index kMinStations = 4;
  const Eigen::ArrayXd readings = readings_in_columns(values);
  auto reliable = first_indices(values.cols());
  const double enough = std::max(1.0, kLongRecord * readings.maxCoeff());
  std::erase_if(reliable, [&](Index i) { return readings[i] < enough; });
  if (count_of(reliable) < kMinStations) return;
  min_readings_ = enough;
  Eigen::ArrayXd sums = Eigen::ArrayXd::Zero(values.cols());
  for (const auto& row : values.rowwise())
    sums += row.transpose().array().isNaN().select(0, row.transpose().array());
  means_ = sums(reliable) / readings(reliable);
  points_ = points(reliable, Eigen::all);
  for (Index s = 0; s < means_.size(); ++s)
    variance_ +=
        square(interpolated(points_.row(s), s) - means_[s]) / static_cast<double>(means_.size());
}

double Climate::interpolated(const Eigen::RowVectorXd& point, Index without) const {
  constexpr double kSamePlace = 1e-6;  // of the mean squared distance
  const Eigen::ArrayXd squares = (points_.rowwise() - point).rowwise().squaredNorm();
  Vector weights = (squares / positive_or(squares.mean(), 1) + kSamePlace).inverse();
  if (without >= 0) weights[without] = 0;
  return weights.dot(means_) / weights.sum();
}

ClimatePrior Climate::prior_of(const RowMatrix& values, const RowMatrix& points) const {
  const Eigen::ArrayXd readings = readings_in_columns(values);
  return {Vector::NullaryExpr(values.cols(),
                              [&](Index i) {
                                return readings[i] < min_readings_ ? interpolated(points.row(i), -1)
                                                                   : std::nan("");
                              }),
          variance_};
}

}  // namespace vantage
