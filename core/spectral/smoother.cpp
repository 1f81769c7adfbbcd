#include "vantage/core/spectral/smoother.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace vantage {

template <class T>
ValuesIn<T>::ValuesIn(const SparseMatrix& matrix, double factor) : matrix_(&matrix), factor_(1) {
  if constexpr (std::is_same_v<T, double>) {
    data_ = matrix.values.data();
    factor_ = factor;
  } else {
    copy_.resize(matrix.values.size());
    std::ranges::transform(matrix.values, copy_.begin(),
                           [factor](double value) { return static_cast<T>(factor * value); });
    data_ = copy_.data();
  }
}

std::array<double, 2> chebyshev_weights(double low, double high, Index pair, Index pairs) {
  const double angle =
      std::numbers::pi * (static_cast<double>(pair) + 0.5) / static_cast<double>(2 * pairs);
  const double offset = (high - low) * std::cos(angle);
  return {2 / (high + low + offset), 2 / (high + low - offset)};
}

template <class T>
Smoother<T>::Smoother(const Level& level, Index width)
    : op_(&level.op),
      weights_(*op_->weights, -op_->unit),
      diagonal_(op_->diagonal.begin(), op_->diagonal.end()),
      inverse_diagonal_(diagonal_.size()),
      scratch_(level.rows, width) {
  std::ranges::transform(op_->diagonal, inverse_diagonal_.begin(), [](double diagonal) {
    return static_cast<T>(diagonal > 0 ? 1 / std::max(diagonal, kNumericalZero) : 0);
  });
}

template <class T>
View<T> Smoother<T>::residual(View<T> b, View<T> x) {
  auto step = product(x);
  step.b = b;
  step.product = -1;
  step.offset = 1;
  run_step(*op_->weights, step, x, packed(scratch_, b.width));
  return packed(scratch_, b.width);
}

template <class T>
void Smoother<T>::take(const JacobiSteps<T>& steps, View<T> b, View<T> x, bool from_zero) {
  const auto scaled_residual = [&](View<T> from, double of_product, double of_b) {
    auto step = product(from);
    step.b = b;
    step.shift = static_cast<T>(steps.shift);
    step.row_scale = steps.scale;
    step.product = static_cast<T>(-of_product);
    step.offset = static_cast<T>(of_b);
    return step;
  };
  const auto [first, second] = steps.weights;
  if (from_zero) {  // both in one pass: x = S ((ω₀ + ω₁) b - ω₀ ω₁ (A - shift I) S b)
    auto step = scaled_residual(b, first * second, first + second);
    step.column_scale = steps.scale;
    return run_step(*op_->weights, step, b, x);
  }
  const auto jacobi = [&](View<T> from, View<T> to, double weight) {
    auto step = scaled_residual(from, weight, weight);
    step.keep = 1;
    run_step(*op_->weights, step, from, to);
  };
  jacobi(x, packed(scratch_, b.width), first);
  jacobi(packed(scratch_, b.width), x, second);
}

template class ValuesIn<float>;
template class ValuesIn<double>;
template class Smoother<float>;
template class Smoother<double>;

}  // namespace vantage
