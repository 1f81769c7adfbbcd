#include "vantage/core/model/covariance.hpp"

#include <algorithm>
#include <cmath>

#include "vantage/core/linalg/dense.hpp"

namespace vantage {

namespace {

constexpr double kResidualFraction = 0.9;  // of the least eigenvalue
constexpr double kMinResidual = 1e-9;      // of a variance
constexpr double kResolved = 1e-14;        // of the largest eigenvalue

double min_variance(const Matrix& covariance) {
  const Eigen::ArrayXd variances = covariance.diagonal();
  return (variances > 0).select(variances, HUGE_VAL).minCoeff();
}

/// With 0 for a node of no variance.
Matrix correlation_of(const Matrix& covariance) {
  const Eigen::ArrayXd variances = covariance.diagonal();
  const Vector scales = (variances > 0).select(variances.rsqrt(), 0);
  return scales.asDiagonal() * covariance * scales.asDiagonal();
}

}  // namespace

double variance_ratio(const Matrix& covariance) {
  return covariance.diagonal().maxCoeff() / min_variance(covariance);
}

Prior covariance_prior(const Nodes& nodes, const Matrix& covariance, Residuals residuals) {
  const auto& comm = nodes.comm();
  const Index size = nodes.total();
  Eigenpairs pairs{Vector(size), Matrix(size, size)};
  Vector own(size);
  comm.agree([&] {
    if (!comm.is_root()) return;
    if (residuals == Residuals::equal) {
      pairs = symmetric_eigenpairs(covariance);
      own.setConstant(kResidualFraction * std::max(0.0, pairs.values[0]));
      pairs.values -= own;
      return;
    }
    Matrix correlation = correlation_of(covariance);
    correlation.diagonal().setOnes();
    own = kResidualFraction * std::max(0.0, symmetric_eigenvalues(correlation)[0]) *
          covariance.diagonal();
    pairs = symmetric_eigenpairs(covariance - Matrix(own.asDiagonal()));
  });
  comm.broadcast(entries(pairs.values));
  comm.broadcast(entries(pairs.vectors));
  comm.broadcast(entries(own));
  const Vector variances = pairs.values.reverse();
  const double noise = kResolved * variances[0];
  const double least = kMinResidual * min_variance(covariance);
  const Index width = (variances.array() > noise).count();
  if (residuals == Residuals::equal) {
    own = own.cwiseMax(std::max(least, noise));
  } else {
    // The directions that rounding hides go to the residuals.
    const Vector hidden = covariance.diagonal() -
                          pairs.vectors.rightCols(width).cwiseAbs2() * pairs.values.tail(width);
    own = hidden.cwiseMax(kMinResidual * covariance.diagonal()).cwiseMax(least);
  }

  Prior prior;
  prior.factor = std::make_shared<RowMatrix>(
      pairs.vectors.rightCols(width).rowwise().reverse()(nodes.positions, Eigen::all));
  prior.variance = variances.head(width);
  prior.coefficient_mean = Vector::Zero(width);
  prior.mean = Vector::Zero(nodes.owned());
  prior.residual = own(nodes.positions);
  prior.seasonal.resize(nodes.owned(), 0);
  return prior;
}

std::optional<double> entropy_of(const Matrix& covariance, const std::vector<Index>& positions) {
  constexpr double kRounding = 1e-13;  // of a node's variance
  if (positions.empty()) return 0;
  const Matrix part = covariance(positions, positions);
  const auto factor = Cholesky::of(part);
  if (!factor ||
      (factor->lower().diagonal().array().square() < kRounding * part.diagonal().array()).any())
    return std::nullopt;
  return factor->log_determinant();
}

/// Bisects on the size of the leading block.
std::optional<Indefinite> find_indefinite(const Matrix& covariance, double tolerance) {
  const Eigen::ArrayXd variances = covariance.diagonal();
  Matrix correlation = correlation_of(covariance);
  correlation.diagonal().setConstant(1 + tolerance);
  if (Cholesky::of(correlation)) return std::nullopt;
  const auto leading = [&](Index size) {
    return Cholesky::of(correlation.topLeftCorner(size, size));
  };
  Index sound = 1;
  for (Index broken = variances.size(); broken - sound > 1;) {
    const Index middle = (sound + broken) / 2;
    (leading(middle) ? sound : broken) = middle;
  }
  const double explained =
      leading(sound).value().solve_lower(correlation.col(sound).head(sound)).squaredNorm();
  return Indefinite{sound, variances[sound] * (1 - explained)};
}

}  // namespace vantage
