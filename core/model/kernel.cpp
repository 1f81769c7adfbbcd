#include "vantage/core/model/kernel.hpp"

#include <algorithm>
#include <cmath>

#include "vantage/core/model/distances.hpp"

namespace vantage {

namespace {

/// At this many ranges every kernel is negligible.
constexpr double kFarRanges = 600;

/// exp(-x), which falls to exactly 0 where it is negligible.
template <class Array>
auto decay(const Array& x) {
  constexpr double kLargestExponent = 231;  // exp(-231) < kNegligible
  return ((-x.min(kLargestExponent)).exp() - Kernel::kNegligible).max(0);
}

double bessel_matern(double r, double smoothness) {
  constexpr double kNear = 1e-8;
  if (r == 0 || (r < kNear && smoothness >= 1)) return 1;
  if (r >= kFarRanges) return 0;
  return std::min(1.0, 2 * std::pow(r / 2, smoothness) * std::cyl_bessel_k(smoothness, r) /
                           std::tgamma(smoothness));
}

}  // namespace

Eigen::ArrayXd Kernel::correlations(Eigen::ArrayXd distances) const {
  Eigen::ArrayXd r = std::move(distances);
  r = (r * (1 / range)).min(kind == Kind::spherical ? 1 : kFarRanges);
  if (kind == Kind::spherical) {
    r = 1 - r * (3 - r.square()) / 2;
  } else if (kind == Kind::gaussian) {
    r = decay(r.square());
  } else if (kind == Kind::exponential || smoothness == 0.5) {
    r = decay(r);
  } else if (smoothness == 1.5) {
    r = (1 + r) * decay(r);
  } else if (smoothness == 2.5) {
    r = (1 + r + r.square() / 3) * decay(r);
  } else {
    for (double& value : r) value = bessel_matern(value, smoothness);
  }
  return r;
}

Matrix Kernel::between(const Matrix& a, const RowMatrix& b, Space space) const {
  Matrix values = distances_between(a, b);
  if (space == Space::globe) {
    for (double& chord : entries(values)) chord = distance_of_chord(space, chord);
  }
  for (auto column : values.colwise()) column = correlations(column);
  return values;
}

}  // namespace vantage
