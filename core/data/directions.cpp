#include "vantage/core/data/directions.hpp"

#include <cmath>

#include "vantage/core/base/numbers.hpp"

namespace vantage {

namespace {

double direction_of(double east, double north) {
  return wrapped(std::atan2(east, north) / kRadiansPerDegree, 360);
}

}  // namespace

double mean_direction(std::span<const double> directions) {
  const auto radians =
      Eigen::ArrayXd::Map(directions.data(), count_of(directions)) * kRadiansPerDegree;
  return direction_of(radians.sin().sum(), radians.cos().sum());
}

void unwrap_directions(const Communicator& comm, RowMatrix& directions,
                       std::optional<double> centre) {
  // Sums of whole numbers do not depend on how the columns are divided.
  constexpr double kScale = 1 << 20;
  const auto radians = directions.array() * kRadiansPerDegree;
  Eigen::ArrayX2d sums(directions.rows(), 2);
  sums << radians.isNaN().select(0, (kScale * radians.sin()).round()).rowwise().sum(),
      radians.isNaN().select(0, (kScale * radians.cos()).round()).rowwise().sum();
  comm.sum_each(std::span(sums.data(), sums.size()));
  const double middle = centre.value_or(direction_of(sums.col(0).sum(), sums.col(1).sum()));
  for (Index t = 0; t < directions.rows(); ++t) {
    const double mean = middle + std::remainder(direction_of(sums(t, 0), sums(t, 1)) - middle, 360);
    directions.row(t).array() += 360 * ((mean - directions.row(t).array()) / 360).round();
  }
}

}  // namespace vantage
