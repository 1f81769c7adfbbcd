#include <catch2/catch.hpp>
#include <numeric>

#include "vantage/core/base/indices.hpp"
#include "vantage/core/estimate/batch.hpp"
#include "vantage/core/linalg/dense.hpp"
#include "vantage/tests/support/support.hpp"

namespace vantage {
namespace {

/// The autocorrelation of x' = (a + b) x - a b x_before + noise, by the Yule-Walker recursion.
double second_order(double a, double b, Index lag) {
  double before = 1;
  double now = (a + b) / (1 + a * b);
  for (Index h = 1; h < lag; ++h) before = std::exchange(now, (a + b) * now - a * b * before);
  return lag == 0 ? 1 : now;
}

/// A smooth process, a slow one and white noise, each with its own covariance among the
/// coefficients, and residuals that are partly slow.
struct ThreeProcesses {
  ThreeProcesses(RandomStream& random, Index nodes, Index width)
      : prior(WholeProblem(random, nodes, width, true).prior) {
    for (Matrix& part : parts) {
      const Matrix half = random_matrix(random, width, width);
      part = half * half.transpose() / static_cast<double>(3 * width);
    }
    prior.coefficient_mean.setZero();
    prior.mean = random_matrix(random, nodes, 1);
    const double fast = (second_order(0.8, 0.5, 1) - 0.8) / (0.5 - 0.8);
    prior.dynamics.scales = std::make_shared<TimeScales>(
        TimeScales{Eigen::Vector3d(0.8, 0.5, 0.95),
                   parts[0] + parts[1] + parts[2],
                   {(1 - fast) * parts[0], fast * parts[0], parts[1]}});
    prior.residual_memory.setZero(nodes, 3);
    prior.residual_memory.col(2).setLinSpaced(0.1, 0.9);
  }

  Matrix autocovariance(Index lag) const {
    const Matrix loadings = *prior.factor * prior.variance.cwiseSqrt().asDiagonal();
    const Matrix shared = second_order(0.8, 0.5, lag) * parts[0] + std::pow(0.95, lag) * parts[1] +
                          (lag == 0 ? 1 : 0) * parts[2];
    const Vector own = lag == 0 ? Vector::Ones(prior.nodes())
                                : Vector(std::pow(0.95, lag) * prior.residual_memory.col(2));
    return loadings * shared * loadings.transpose() +
           Matrix(own.cwiseProduct(prior.residual).asDiagonal());
  }

  /// Of all nodes at some times, row after row.
  Matrix joint(const std::vector<double>& times) const {
    const Index n = prior.nodes();
    Matrix all(n * count_of(times), n * count_of(times));
    for (Index s = 0; s < count_of(times); ++s) {
      for (Index t = 0; t < count_of(times); ++t)
        all.block(s * n, t * n, n, n) = autocovariance(std::llround(std::abs(times[s] - times[t])));
    }
    return all;
  }

  Prior prior;
  std::array<Matrix, 3> parts;
};

struct Rebuilt {
  RowMatrix estimates;
  RowMatrix deviations;
};

Rebuilt reconstructed(const VariableReadings& variable, const std::vector<double>& times,
                      const ReconstructOptions& options) {
  Rebuilt table{RowMatrix(count_of(times), variable.nodes.nodes()), {}};
  table.deviations = table.estimates;
  reconstruct({variable}, times, first_indices(count_of(times)), options,
              [&](Index row, std::span<Reconstructor> states) {
                table.estimates.row(row) = states.front().estimates();
                table.deviations.row(row) = states.front().deviations();
              });
  return table;
}

/// Conditions the joint Gaussian on one reading after another.
Rebuilt conditioned(const ThreeProcesses& field, const Sensors& sensors, const RowMatrix& readings,
                    const std::vector<double>& times, bool smooths) {
  const Index n = field.prior.nodes();
  Matrix joint = field.joint(times);
  Vector mean = field.prior.mean.replicate(count_of(times), 1);
  Rebuilt table{RowMatrix(count_of(times), n), RowMatrix(count_of(times), n)};
  for (Index t = 0; t < readings.rows(); ++t) {
    for (Index s = 0; s < readings.cols(); ++s) {
      if (std::isnan(readings(t, s))) continue;
      const Index cell = t * n + sensors.indices[s];
      const Vector cross = joint.col(cell);
      mean += cross * (readings(t, s) - mean[cell]) / (cross[cell] + sensors.noise[s]);
      joint.noalias() -= cross * cross.transpose() / (cross[cell] + sensors.noise[s]);
    }
    for (Index row = smooths ? 0 : t; row <= t; ++row) {
      table.estimates.row(row) = mean.segment(row * n, n);
      table.deviations.row(row) = joint.diagonal().segment(row * n, n).cwiseMax(0).cwiseSqrt();
    }
  }
  return table;
}

std::vector<double> times_with_holes(Index rows) {
  std::vector<double> times(rows);
  for (Index t = 0; t < rows; ++t)
    times[t] = static_cast<double>(t + (t > 4 ? 1 : 0) + (t > 8 ? 30 : 0));
  return times;
}

}  // namespace

TEST_CASE("time scales are filtered and smoothed as the joint Gaussian is conditioned") {
  constexpr Index kRows = 140;  // past a checkpoint, and long enough to become steady
  const bool smooths = GENERATE(false, true);
  const double noise = GENERATE(0.0, 0.05);
  const auto sites = GENERATE(std::vector<Index>{3, 0}, std::vector<Index>{0, 1, 2, 3});
  RandomStream random(1, Purpose::signal);
  const ThreeProcesses field(random, 4, 3);
  const Sensors sensors{gather_prior({}, field.prior, sites),
                        Vector::Constant(count_of(sites), noise), sites};
  RowMatrix readings = random_matrix(random, kRows, count_of(sites));
  for (double& value : entries(readings).first(20 * sites.size()))
    value = random.uniform() < 0.4 ? std::nan("") : value;
  readings.middleRows(12, 2).setConstant(std::nan(""));
  readings.col(1).tail(kRows - 20).setConstant(std::nan(""));
  const auto times = times_with_holes(kRows);
  const Rebuilt expected = conditioned(field, sensors, readings, times, smooths);
  const Rebuilt found =
      reconstructed({field.prior, sensors, readings}, times, {.smooths = smooths});
  CHECK((found.estimates - expected.estimates).cwiseAbs().maxCoeff() < 1e-4);
  CHECK((found.deviations - expected.deviations).cwiseAbs().maxCoeff() < 1e-4);
}

TEST_CASE("blocks of sensors and batches come near the exact filter of time scales") {
  constexpr Index kNodes = 70;
  constexpr Index kRows = 14;
  const bool smooths = GENERATE(false, true);
  RandomStream random(2, Purpose::signal);
  const ThreeProcesses field(random, kNodes, 6);
  std::vector<double> times(kRows);
  std::iota(times.begin(), times.end(), 0);
  const Vector drawn =
      Cholesky::of(field.joint(times)).value().lower() * random_matrix(random, kNodes * kRows, 1);
  const RowMatrix truth =
      RowMatrix::Map(drawn.data(), kRows, kNodes).rowwise() + field.prior.mean.transpose();
  const auto sites = first_indices(kNodes - 5);
  const Sensors sensors{gather_prior({}, field.prior, sites), Vector::Zero(count_of(sites)), sites};
  RowMatrix readings = truth.leftCols(count_of(sites));
  const VariableReadings variable{field.prior, sensors, readings};
  CHECK(estimate_in_batch({variable}, times, nullptr)
            .front()
            .isApprox(reconstructed(variable, times, {}).estimates, 1e-3));

  for (double& value : entries(readings)) value = random.uniform() < 0.2 ? std::nan("") : value;
  readings.row(6).setConstant(std::nan(""));
  const Rebuilt exact = reconstructed(variable, times, {.smooths = smooths});
  const Rebuilt blocks = reconstructed(variable, times, {.smooths = smooths, .max_exact_work = 0});
  CHECK(!blocks.estimates.isApprox(exact.estimates, 1e-9));
  CHECK((blocks.estimates - truth).norm() ==
        Approx((exact.estimates - truth).norm()).epsilon(0.05));
  CHECK(blocks.deviations.isApprox(exact.deviations, 0.05));
}

TEST_CASE("a transform's means and deviations are those of a numerical integral") {
  const Transform transform{GENERATE(Transform::Kind::sqrt, Transform::Kind::log), 20, 1e-9};
  const double mean = GENERATE(-25.0, -15.0, 20.0, 60.0);
  constexpr double kDeviation = 8;
  Eigen::Array3d moments = Eigen::Array3d::Zero();
  for (int k = -8000; k <= 8000; ++k) {
    const double z = mean + kDeviation * k / 1000;
    const double value = transform.kind == Transform::Kind::sqrt
                             ? square(std::max(z + 20, 0.0)) / 80
                             : 20 * std::exp(z / 20 - 1);
    moments += std::exp(-square(k / 1000.0) / 2) * Eigen::Array3d(1, value, square(value));
  }
  moments /= moments[0];
  CHECK(transform.mean_of(mean, kDeviation) == Approx(moments[1]).epsilon(1e-5));
  CHECK(transform.deviation_of(mean, kDeviation) ==
        Approx(std::sqrt(moments[2] - square(moments[1]))).epsilon(1e-5));
  CHECK(transform.inverse(transform.forward(3.5)) == Approx(3.5));
}

TEST_CASE("heavy tails keep the 95% interval, and have Student's other quantiles") {
  const IntervalModel model{.degrees_of_freedom = 4};
  CHECK(model.quantile(0.975) == Approx(1.959964));
  CHECK(model.quantile(0.995) == Approx(1.959964 * 4.604 / 2.776).epsilon(1e-3));
  CHECK(model.probability(model.quantile(0.2)) == Approx(0.2));
}

}  // namespace vantage
