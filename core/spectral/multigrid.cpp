#include "vantage/core/spectral/multigrid.hpp"

#include <algorithm>

namespace vantage {

namespace {

/// The smoother damps the eigenvalues of D⁻¹A between this share of its radius and the radius.
constexpr double kSmoothedShare = 0.2;

}  // namespace

template <class T>
Multigrid<T>::Multigrid(const Hierarchy& hierarchy, Index width) : hierarchy_(hierarchy) {
  stages_.reserve(hierarchy.levels.size());
  for (std::size_t l = 0; l + 1 < hierarchy.levels.size(); ++l) {
    const Level& level = hierarchy.levels[l];
    const Index coarse_rows = hierarchy.levels[l + 1].rows;
    stages_.push_back({Smoother<T>(level, width), ValuesIn<T>(level.prolongation),
                       ValuesIn<T>(level.restriction), Block<T>(coarse_rows, width),
                       Block<T>(coarse_rows, width)});
  }
  const auto& [values, vectors] = hierarchy.coarsest;
  const Layout& layout = hierarchy.levels.back().op.layout();
  const double least = std::max(kNumericalZero, 1e-13 * values.maxCoeff());
  const Vector inverse = values.unaryExpr([least](double v) { return v > least ? 1 / v : 0; });
  gain_ = inverse.maxCoeff();
  coarsest_inverse_ = Block<T>(Matrix(vectors.middleRows(layout.begin(), layout.owned()) *
                                      inverse.asDiagonal() * vectors.transpose()));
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
void Multigrid<T>::apply(std::size_t level, View<T> b, View<T> x, bool from_zero) {
  if (level == stages_.size()) return solve_coarsest(b, x);
  const Level& here = hierarchy_.levels[level];
  Stage& stage = stages_[level];
  const JacobiSteps<T> steps{
      chebyshev_weights(kSmoothedShare * here.jacobi_radius, here.jacobi_radius, 0, 1),
      stage.smoother.inverse_diagonal()};
  stage.smoother.take(steps, b, x, from_zero);

  const View<T> residual = stage.smoother.residual(b, x);
  const View<T> coarse_b = packed(stage.coarse_b, b.width);
  const View<T> coarse_x = packed(stage.coarse_x, b.width);
  run_step(here.restriction, stage.restriction.product(residual), residual, coarse_b);
  apply(level + 1, coarse_b, coarse_x);
  // A second visit makes a W-cycle, where the coarse level is cheap enough and not solved exactly.
  if (level + 1 < stages_.size() && 3 * hierarchy_.levels[level + 1].entries < here.entries)
    apply(level + 1, coarse_b, coarse_x, false);
  auto correction = stage.prolongation.product(coarse_x);
  correction.b = x;
  correction.offset = 1;
  run_step(here.prolongation, correction, coarse_x, x);
  stage.smoother.take(steps, b, x, false);
}

template class Multigrid<float>;
template class Multigrid<double>;

}  // namespace vantage
