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

}  // namespace

template <class T>
Multigrid<T>::Multigrid(const Hierarchy& hierarchy, Index width)
    : hierarchy_(hierarchy), finest_(hierarchy.levels.front(), width) {
  stages_.reserve(hierarchy.levels.size());
  for (std::size_t l = 1; l < hierarchy.levels.size(); ++l) {
    const Level& level = hierarchy.levels[l];
    const Level& above = hierarchy.levels[l - 1];
    stages_.push_back({Smoother<T, T>(level, width), ValuesIn<T>(above.prolongation),
                       ValuesIn<T>(above.restriction), Block<T>(level.rows, width),
                       Block<T>(level.rows, width)});
  }
  const auto& [values, vectors] = hierarchy.coarsest;
  const Layout& layout = hierarchy.levels.back().op.layout();
  const double least = std::max(kNumericalZero, 1e-13 * values.maxCoeff());
  const Vector inverse = values.unaryExpr([least](double v) { return v > least ? 1 / v : 0; });
  coarsest_inverse_ = Block<T>(Matrix(vectors.middleRows(layout.begin(), layout.owned()) *
                                      inverse.asDiagonal() * vectors.transpose()));
}

template <class T>
void Multigrid<T>::apply_finest(View<Compact<T>> b, View<T> x) {
  cycle(0, finest_, b, x, true);
}

template <class T>
void Multigrid<T>::apply(std::size_t level, View<T> b, View<T> x, bool from_zero) {
  level == stages_.size() ? solve_coarsest(b, x) : cycle(level, smoother(level), b, x, from_zero);
}

template <class T>
void Multigrid<T>::solve_coarsest(View<T> b, View<T> x) {
  const Layout& layout = hierarchy_.levels.back().op.layout();
  std::vector<T> all(layout.owned() * b.width);
  for (Index i = 0; i < layout.owned(); ++i) std::copy_n(b.row(i), b.width, &all[i * b.width]);
  all = layout.comm().gather(all);
  kernels::in<T>().multiply(layout.owned(), coarsest_inverse_.view().first_columns(layout.total()),
                            {all.data(), b.width, b.width}, x, false);
}

template <class T>
template <class B>
void Multigrid<T>::cycle(std::size_t level, Smoother<T, B>& smoother, View<B> b, View<T> x,
                         bool from_zero) {
  const Level& here = hierarchy_.levels[level];
  Stage& below = stages_[level];
  const JacobiSteps<T> steps{jacobi_steps(here.jacobi_radius), smoother.inverse_diagonal()};
  smoother.take(steps, b, x, from_zero);

  const View<B> residual = smoother.residual(b, x);
  const View<T> coarse_b = packed(below.right_side, b.width);
  const View<T> coarse_x = packed(below.solution, b.width);
  run_step(here.restriction, below.restriction.product(residual), residual, coarse_b);
  apply(level + 1, coarse_b, coarse_x);
  // A second visit makes a W-cycle, where the coarse level is cheap enough and not solved exactly.
  if (level + 1 < stages_.size() && 3 * hierarchy_.levels[level + 1].entries < here.entries)
    apply(level + 1, coarse_b, coarse_x, false);
  run_step(here.prolongation, below.prolongation.product(coarse_x), coarse_x, x, x);
  smoother.take(steps, b, x, false);
}

template class Multigrid<float>;
template class Multigrid<double>;

}  // namespace vantage
