#include "vantage/core/model/covariance.hpp"

#include <algorithm>
#include <cmath>

#include "vantage/core/linalg/dense.hpp"

namespace vantage {

Prior covariance_prior(const Nodes& nodes, const Matrix& covariance) {
  constexpr double kResidualShare = 0.9;   // of the least eigenvalue
  constexpr double kLeastResidual = 1e-9;  // of the mean variance
  constexpr double kNegligible = 1e-2;     // of the least residual
  const auto& comm = nodes.comm();
  const Index size = nodes.total();
  Eigenpairs pairs{Vector(size), Matrix(size, size)};
  comm.agree([&] {
    if (comm.is_root()) pairs = symmetric_eigenpairs(covariance);
  });
  comm.broadcast(entries(pairs.values));
  comm.broadcast(entries(pairs.vectors));
  const double own = kResidualShare * std::max(0.0, pairs.values[0]);
  const double least = kLeastResidual * pairs.values.mean();
  const Vector variances = pairs.values.reverse().array() - own;
  const Index width = (variances.array() > kNegligible * least).count();

  Prior prior;
  prior.factor = std::make_shared<RowMatrix>(
      pairs.vectors.rightCols(width).rowwise().reverse()(nodes.positions, Eigen::all));
  prior.variance = variances.head(width);
  prior.coefficient_mean = Vector::Zero(width);
  prior.mean = Vector::Zero(nodes.owned());
  prior.residual = Vector::Constant(nodes.owned(), std::max(own, least));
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
  const Vector scales = (variances > 0).select(variances.rsqrt(), 0);
  Matrix correlation = scales.asDiagonal() * covariance * scales.asDiagonal();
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
