#include "vantage/core/spectral/shifted_cycle.hpp"

#include "vantage/core/linalg/tall.hpp"

namespace vantage {

template <class T>
ShiftedCycle<T>::ShiftedCycle(Multigrid<T>& multigrid, const Hierarchy& hierarchy,
                              std::size_t level, View<double> x, Vector values)
    : multigrid_(multigrid),
      level_(level),
      op_(hierarchy.levels[level].op),
      values_(std::move(values)),
      block_(op_.owned(), x.width),
      residuals_(Matrix::Zero(op_.owned(), x.width)),
      amendments_(residuals_),
      right_side_(hierarchy.levels[level].rows, multigrid.smoother(0).width()),
      solution_(hierarchy.levels[level].rows, right_side_.width()) {
  kernels::in<T>().narrow(op_.owned(), x, block_.view(), false);
}

template <class T>
void ShiftedCycle<T>::deflate(View<T> vectors) {
  const Block<T> parts(-inner_products<T>(op_.comm(), op_.owned(), block_.view(), vectors));
  kernels::in<T>().multiply(op_.owned(), block_.view(), parts.view(), vectors, true);
}

template <class T>
Matrix ShiftedCycle<T>::apply(Index first, View<T> r, View<T> w) {
  // The second term stands in for all later ones.
  constexpr double kWeight = 2;
  const Index rows = op_.owned();
  Matrix asymmetry;
  const auto find = [&](View<T> residual, View<T> correction) {
    const Index width = residual.width;
    const View<T> b = packed(right_side_, width);
    const View<T> x = packed(solution_, width);
    for (Index i = 0; i < rows; ++i) {
      for (Index j = 0; j < width; ++j)
        b.row(i)[j] = static_cast<T>(kWeight * values_[first + j]) * correction.row(i)[j];
    }
    deflate(b);
    multigrid_.apply(level_, b, x);
    deflate(x);
    for (Index i = 0; i < rows; ++i) {
      std::copy_n(residual.row(i), width, residuals_.view().row(i) + first);
      std::copy_n(x.row(i), width, amendments_.view().row(i) + first);
    }
    asymmetry = inner_products<T>(op_.comm(), rows, residuals_.view(), x) -
                inner_products<T>(op_.comm(), rows, amendments_.view(), residual);
    return x;
  };
  multigrid_.apply(r, w, {level_, find});
  return asymmetry;
}

template class ShiftedCycle<float>;
template class ShiftedCycle<double>;

}  // namespace vantage
