#include "vantage/core/spectral/multigrid.hpp"

#include <algorithm>
#include <limits>
#include <numbers>

namespace vantage {

namespace {

/// The smoother damps the eigenvalues of D⁻¹A between this share of its radius and the radius.
constexpr double kSmoothedShare = 0.12;

/// Two Jacobi steps with the reciprocals of the Chebyshev roots make the degree-2 smoother.
std::array<double, 2> jacobi_steps(double radius) {
  const double centre = radius * (1 + kSmoothedShare) / 2;
  const double offset = radius * (1 - kSmoothedShare) / 2 / std::numbers::sqrt2;
  return {1 / (centre + offset), 1 / (centre - offset)};
}

/// Eigenvalues and diagonals below this are rounding errors of a matrix whose norm is about 1.
constexpr double kNumericalZero = 1e-15;

}  // namespace

template <class T>
Multigrid<T>::Values::Values(const SparseMatrix& source) {
  if constexpr (std::is_same_v<T, double>) {
    data = source.values.data();
  } else {
    copy.assign(source.values.begin(), source.values.end());
    data = copy.data();
  }
}

template <class T>
Multigrid<T>::Multigrid(const Hierarchy& hierarchy, Index width) : hierarchy_(hierarchy) {
  stages_.reserve(hierarchy.levels.size());
  for (const Level& level : hierarchy.levels) {
    Buffer<T> inverse(level.op.diagonal.size());
    std::ranges::transform(level.op.diagonal, inverse.begin(), [](double diagonal) {
      return static_cast<T>(diagonal > 0 ? 1 / std::max(diagonal, kNumericalZero) : 0);
    });
    const Index coarse_rows = stages_.empty() ? 0 : level.rows;
    stages_.push_back({Values(level.op.matrix), Values(level.prolongation),
                       Values(level.restriction), std::move(inverse), Block<T>(level.rows, width),
                       Block<T>(coarse_rows, width), Block<T>(coarse_rows, width)});
  }
  const auto& [values, vectors] = hierarchy.coarsest;
  const Layout& layout = hierarchy.levels.back().op.matrix.rows;
  const double least = std::max(kNumericalZero, 1e-13 * values.maxCoeff());
  const Vector inverse = values.unaryExpr([least](double v) { return v > least ? 1 / v : 0; });
  coarsest_inverse_ = Block<T>(Matrix(vectors.middleRows(layout.begin(), layout.owned()) *
                                      inverse.asDiagonal() * vectors.transpose()));
}

template <class T>
void Multigrid<T>::apply(std::size_t level, View<T> b, View<T> x) {
  cycle(level, b, x, true);
}

template <class T>
void Multigrid<T>::solve_coarsest(View<T> b, View<T> x) {
  const Layout& layout = hierarchy_.levels.back().op.matrix.rows;
  std::vector<T> all(layout.owned() * b.width);
  for (Index i = 0; i < layout.owned(); ++i) std::copy_n(b.row(i), b.width, &all[i * b.width]);
  all = layout.comm().gather(all);
  kernels::in<T>().multiply(layout.owned(), coarsest_inverse_.view().first_columns(layout.total()),
                            {all.data(), b.width, b.width}, x, false);
}

template <class T>
void Multigrid<T>::cycle(std::size_t level, View<T> b, View<T> x, bool from_zero) {
  if (level + 1 == stages_.size()) return solve_coarsest(b, x);
  const Level& here = hierarchy_.levels[level];
  const SparseMatrix& a = here.op.matrix;
  Stage& stage = stages_[level];
  Stage& below = stages_[level + 1];
  const auto packed = [&](Block<T>& block) { return View<T>{block.view().data, b.width, b.width}; };
  const View<T> scratch = packed(stage.scratch);
  const auto omega = jacobi_steps(here.jacobi_radius);

  const auto residual_step = [&](View<T> from, double product, double offset) {
    auto step = product_step(a, stage.matrix.data, from);
    step.b = b;
    step.product = static_cast<T>(-product);
    step.offset = static_cast<T>(offset);
    return step;
  };
  const auto jacobi = [&](View<T> from, View<T> to, double weight) {
    auto step = residual_step(from, weight, weight);
    step.row_scale = stage.inverse_diagonal.data();
    step.keep = 1;
    run_step(a, step, from, to);
  };
  const auto smooth = [&] {
    jacobi(x, scratch, omega[0]);
    jacobi(scratch, x, omega[1]);
  };

  if (from_zero) {  // both steps in one pass: x = D⁻¹((ω₀ + ω₁) b - ω₀ ω₁ A D⁻¹ b)
    auto step = residual_step(b, omega[0] * omega[1], omega[0] + omega[1]);
    step.row_scale = step.column_scale = stage.inverse_diagonal.data();
    run_step(a, step, b, x);
  } else {
    smooth();
  }
  run_step(a, residual_step(x, 1, 1), x, scratch);

  const View<T> coarse_b = packed(below.right_side);
  const View<T> coarse_x = packed(below.solution);
  run_step(here.restriction, product_step(here.restriction, stage.restriction.data, scratch),
           scratch, coarse_b);
  cycle(level + 1, coarse_b, coarse_x, true);
  // A second visit makes a W-cycle, where the coarse level is cheap enough and not solved exactly.
  if (level + 2 < stages_.size() && 3 * hierarchy_.levels[level + 1].entries < here.entries) {
    cycle(level + 1, coarse_b, coarse_x, false);
  }
  auto correction = product_step(here.prolongation, stage.prolongation.data, coarse_x);
  correction.b = x;
  correction.offset = 1;
  run_step(here.prolongation, correction, coarse_x, x);
  smooth();
}

template class Multigrid<float>;
template class Multigrid<double>;

}  // namespace vantage
