#pragma once

#include <array>

#include "vantage/core/graph/geometry.hpp"

namespace vantage {

/// An isotropic correlation function. At distance h, with r = h / range, it is
///   exponential  exp(-r)                      gaussian  exp(-r²)
///   spherical    1 - 3r/2 + r³/2 up to r = 1  matern    2^(1-κ) r^κ K_κ(r) / Γ(κ)
/// Every spatial covariance, stated or learned, is built from these.
struct Kernel {
  enum class Kind { exponential, matern, gaussian, spherical };
  static constexpr std::array kKinds{"exponential", "matern", "gaussian", "spherical"};
  /// Beyond these the Bessel function overflows, or the field is white noise.
  static constexpr double kMinSmoothness = 0.01;
  static constexpr double kMaxSmoothness = 30;
  /// A smaller correlation may count as 0, since its products would be slow subnormal numbers.
  static constexpr double kNegligible = 1e-100;

  Kind kind = Kind::exponential;
  double range = 1;
  double smoothness = 0.5;  ///< κ

  Eigen::ArrayXd correlations(Eigen::ArrayXd distances) const;
  /// Of each row of `a` with each row of `b`. On the globe the rows are embedded points, and their
  /// distances are great circles. A column does not depend on the other rows of `b`.
  Matrix between(const Matrix& a, const RowMatrix& b, Space space = Space::none) const;
};

}  // namespace vantage
