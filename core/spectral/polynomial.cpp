#include "vantage/core/spectral/polynomial.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace vantage {

template <class T>
ShiftedPolynomial<T>::ShiftedPolynomial(const Level& level)
    : level_(level), typical_diagonal_(typical_diagonal(level.op)) {}

template <class T>
bool ShiftedPolynomial<T>::suits(const Vector& values) const {
  constexpr double kHigh = 0.03;  // of the typical diagonal
  return values[values.size() / 2] > kHigh * typical_diagonal_;
}

/// Each Jacobi step takes the reciprocal of one Chebyshev root. Large and small ones come in turn,
/// which keeps the values in between small.
template <class T>
void ShiftedPolynomial<T>::apply(Smoother<T, Compact<T>>& smoother, const Vector& values,
                                 View<Compact<T>> b, View<T> x) {
  // The polynomial grows fast below 0, where the null vector lies. A higher degree would drown the
  // rest.
  constexpr Index kRoots = 8;
  constexpr double kLowEnd = 0.02;  // of the interval that it inverts, as a share of the high one
  const double shift = values[values.size() / 4];
  inverse_diagonal_.resize(level_.op.diagonal.size());
  std::ranges::transform(level_.op.diagonal, inverse_diagonal_.begin(), [&](double diagonal) {
    return static_cast<T>(1 / std::max(diagonal, 2 * shift));
  });
  const auto weight = [&](Index root) {
    const double angle = std::numbers::pi * (static_cast<double>(root) + 0.5) / kRoots;
    return 2 / (level_.jacobi_radius * (1 + kLowEnd + (1 - kLowEnd) * std::cos(angle)));
  };
  for (Index k = 0; k < kRoots / 2; ++k)
    smoother.take({{weight(k), weight(kRoots - 1 - k)}, inverse_diagonal_.data(), shift}, b, x,
                  k == 0);
}

template class ShiftedPolynomial<float>;
template class ShiftedPolynomial<double>;

}  // namespace vantage
