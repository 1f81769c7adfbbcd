#include "vantage/core/spectral/polynomial.hpp"

#include <algorithm>

namespace vantage {

ShiftedPolynomial::ShiftedPolynomial(const Level& level, Smoother<float>& smoother)
    : level_(level), smoother_(smoother), typical_diagonal_(typical_diagonal(level.op)) {}

bool ShiftedPolynomial::suits(const Vector& values) const {
  constexpr double kHigh = 0.03;  // of the typical diagonal
  return values[values.size() / 2] > kHigh * typical_diagonal_;
}

void ShiftedPolynomial::apply(const Vector& values, View<float> b, View<float> x) {
  // The polynomial grows fast below 0, where the null vector lies. A higher degree would drown the
  // rest.
  constexpr Index kPairsOfRoots = 4;
  constexpr double kLowEnd =
      0.02;  // of the interval that it inverts, as a fraction of the high one
  const double shift = values[values.size() / 4];
  const double radius = level_.jacobi_radius;
  Buffer<float> scale(level_.op.diagonal.size());
  std::ranges::transform(level_.op.diagonal, scale.begin(), [&](double diagonal) {
    return static_cast<float>(1 / std::max(diagonal, 2 * shift));
  });
  for (Index k = 0; k < kPairsOfRoots; ++k)
    smoother_.take(
        {chebyshev_weights(kLowEnd * radius, radius, k, kPairsOfRoots), scale.data(), shift}, b, x,
        k == 0);
}

}  // namespace vantage
