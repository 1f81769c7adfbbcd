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
void ShiftedPolynomial<T>::apply(const Vector& values, View<T> b, View<T> x, View<T> scratch) {
  // The polynomial grows fast below 0, where the null vector lies. A higher degree would drown the
  // rest.
  constexpr Index kRoots = 8;
  constexpr double kLowEnd = 0.02;  // of the interval that it inverts, as a share of the high one
  const SparseMatrix& a = level_.op.matrix;
  const double shift = values[values.size() / 4];
  shifted_.assign(a.values.begin(), a.values.end());
  for (Index i = 0; i < level_.op.owned(); ++i) {
    const auto first = a.columns.begin() + a.starts[i];
    shifted_[std::find(first, a.columns.end(), i) - a.columns.begin()] -= static_cast<T>(shift);
  }
  inverse_diagonal_.resize(level_.op.diagonal.size());
  std::ranges::transform(level_.op.diagonal, inverse_diagonal_.begin(), [&](double diagonal) {
    return static_cast<T>(1 / std::max(diagonal, 2 * shift));
  });
  const auto weight = [&](Index k) {
    const Index root = k % 2 == 0 ? k / 2 : kRoots - 1 - k / 2;
    const double angle = std::numbers::pi * (static_cast<double>(root) + 0.5) / kRoots;
    return 2 / (level_.jacobi_radius * (1 + kLowEnd + (1 - kLowEnd) * std::cos(angle)));
  };
  View<T> from = b;
  for (Index k = 1; k < kRoots; ++k) {
    const View<T> to = (kRoots - k) % 2 == 1 ? x : scratch;
    auto step = product_step(a, shifted_.data(), from);
    step.b = b;
    step.row_scale = inverse_diagonal_.data();
    if (k == 1) {  // two steps from 0 in one pass
      step.column_scale = step.row_scale;
      step.product = static_cast<T>(-weight(0) * weight(1));
      step.offset = static_cast<T>(weight(0) + weight(1));
    } else {
      step.offset = static_cast<T>(weight(k));
      step.product = -step.offset;
      step.keep = 1;
    }
    run_step(a, step, from, to);
    from = to;
  }
}

template class ShiftedPolynomial<float>;
template class ShiftedPolynomial<double>;

}  // namespace vantage
