#include <catch2/catch.hpp>

#include "vantage/core/estimate/kalman.hpp"
#include "vantage/core/estimate/reconstruction.hpp"
#include "vantage/core/linalg/dense.hpp"
#include "vantage/tests/support/support.hpp"

namespace vantage {

TEST_CASE("the filter equals conditioning the joint Gaussian on all rows so far, for any gaps") {
  constexpr Index kNodes = 7;
  constexpr Index kRows = 40;
  RandomStream random(1, Purpose::signal);
  Prior prior = WholeProblem(random, kNodes, 3, true).prior;
  prior.mean = random_matrix(random, kNodes, 1);
  prior.dynamics = {Vector::Constant(3, 0.6), (Matrix(2, 2) << 0.5, 0.3, -0.2, 0.4).finished(), 1};
  Matrix step = 0.6 * Matrix::Identity(3, 3);
  step.topLeftCorner(2, 2) = prior.dynamics.coupling;
  const Matrix loadings = *prior.factor * prior.variance.cwiseSqrt().asDiagonal();
  Matrix joint(kNodes * kRows, kNodes * kRows);
  for (Index s = 0; s < kRows; ++s) {
    Matrix power = Matrix::Identity(3, 3);
    for (Index t = s; t < kRows; ++t, power = step * power) {
      joint.block(t * kNodes, s * kNodes, kNodes, kNodes) = loadings * power * loadings.transpose();
      joint.block(s * kNodes, t * kNodes, kNodes, kNodes) =
          loadings * power.transpose() * loadings.transpose();
    }
  }
  joint.diagonal() += prior.residual.replicate(kRows, 1);
  Vector mean = prior.mean.replicate(kRows, 1);

  const Sensors sensors{prior, Vector::Constant(kNodes, 0.05), {0, 1, 2, 3, 4, 5, 6}};
  Reconstructor reconstructor(prior, sensors);
  for (Index t = 0; t < kRows; ++t) {
    if (t == 5 || t == 36) continue;  // rows that the table lacks
    Vector readings = random_matrix(random, kNodes, 1);
    for (Index i = 0; i < kNodes; ++i) {
      // Random gaps, then an empty row, then a steady pattern.
      if (t < 12 ? random.uniform() < 0.5 : t == 12 || i > 1) {
        readings[i] = std::nan("");
        continue;
      }
      const Vector cross = joint.col(t * kNodes + i);
      mean += cross * (readings[i] - mean[t * kNodes + i]) / (cross[t * kNodes + i] + 0.05);
      joint -= cross * cross.transpose() / (cross[t * kNodes + i] + 0.05);
    }
    CHECK(reconstructor.step(static_cast<double>(t), readings));
    CHECK(reconstructor.estimates().isApprox(mean.segment(t * kNodes, kNodes), 1e-6));
    CHECK(reconstructor.deviations().isApprox(
        joint.diagonal().segment(t * kNodes, kNodes).cwiseSqrt(), 1e-6));
  }
}

TEST_CASE("readings taken in two calls give the posterior of one, and so do two steps of time") {
  RandomStream random(2, Purpose::signal);
  Prior prior = WholeProblem(random, 6, 3, false).prior;
  prior.dynamics = constant_persistence(3, 0.7);
  const Observations some{{0, 2}, {4, 9}, {1, -2}};
  const RowMatrix rows = (*prior.factor)(some.rows, Eigen::all);
  const Matrix weighted = rows.transpose() * Eigen::Vector2d(4, 9).asDiagonal();
  const Matrix before = prior.variance.asDiagonal();
  Matrix covariance = before;
  Vector mean = Vector::Zero(3);
  KalmanFilter filter(prior);
  for (const char action : std::string_view("ooaoaaoaooaoaoao")) {
    if (action == 'a') {
      filter.advance(1);
      mean *= 0.7;
      covariance = 0.49 * covariance + 0.51 * before;
    } else {
      CHECK(filter.observe(some));
      const Matrix precision = Cholesky::of(covariance).value().inverse();
      covariance = Cholesky::of(precision + weighted * rows).value().inverse();
      mean = covariance * (precision * mean + weighted * Eigen::Vector2d(1, -2));
    }
    CHECK(filter.mean().isApprox(mean, 1e-9));
    CHECK(filter.covariance().isApprox(covariance, 1e-9));
  }
}

}  // namespace vantage
