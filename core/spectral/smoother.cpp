#include "vantage/core/spectral/smoother.hpp"

#include <algorithm>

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

template <class T, class B>
Smoother<T, B>::Smoother(const Level& level, Index width)
    : op_(&level.op),
      weights_(*op_->weights, -op_->unit),
      diagonal_(op_->diagonal.begin(), op_->diagonal.end()),
      inverse_diagonal_(diagonal_.size()),
      residual_(level.rows, width) {
  std::ranges::transform(op_->diagonal, inverse_diagonal_.begin(), [](double diagonal) {
    return static_cast<T>(diagonal > 0 ? 1 / std::max(diagonal, kNumericalZero) : 0);
  });
}

template <class T, class B>
View<B> Smoother<T, B>::residual(View<B> b, View<T> x, double shift) {
  auto step = product(x);
  step.shift = static_cast<T>(shift);
  step.product = -1;
  const auto left = packed(residual_, b.width);
  run_step(*op_->weights, step, x, left, b);
  return left;
}

/// Both steps are one pass over the residual r: x += S ((ω₀ + ω₁) r - ω₀ ω₁ (A - shift I) S r).
template <class T, class B>
void Smoother<T, B>::take(const JacobiSteps<T>& steps, View<B> b, View<T> x, bool from_zero) {
  const auto left = from_zero ? b : residual(b, x, steps.shift);
  auto step = product(left);
  step.shift = static_cast<T>(steps.shift);
  step.row_scale = step.column_scale = steps.scale;
  step.product = static_cast<T>(-steps.weights[0] * steps.weights[1]);
  step.own = static_cast<T>(steps.weights[0] + steps.weights[1]);
  run_step(*op_->weights, step, left, x, from_zero ? View<T>() : x);
}

template class ValuesIn<float>;
template class ValuesIn<double>;
template class Smoother<float, BrainFloat>;
template class Smoother<float, float>;
template class Smoother<double, double>;

}  // namespace vantage
