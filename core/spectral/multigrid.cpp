#include "vantage/core/spectral/multigrid.hpp"

#include <algorithm>

namespace vantage {

namespace {

/// The smoother damps the eigenvalues of D⁻¹A between this fraction of its radius and the radius.
constexpr double kSmoothedFraction = 0.2;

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
View<T> Multigrid<T>::restricted(std::size_t level, View<T> fine, Block<T>& coarse) {
  run_step(hierarchy_.levels[level].restriction, stages_[level].restriction.product(fine), fine,
           packed(coarse, fine.width));
  return packed(coarse, fine.width);
}

template <class T>
void Multigrid<T>::prolong(std::size_t level, View<T> coarse, View<T> fine, bool add) {
  auto step = stages_[level].prolongation.product(coarse);
  step.b = fine;
  step.offset = add ? 1 : 0;
  run_step(hierarchy_.levels[level].prolongation, step, coarse, fine);
}

/// b and x are on the level below the finest.
template <class T>
void Multigrid<T>::amend(View<T> b, View<T> x, const Amendment& amendment) {
  View<T> y = x;
  for (std::size_t l = 1; l < amendment.level; ++l) {
    b = restricted(l, b, stages_[l].coarse_b);
    y = restricted(l, y, stages_[l].coarse_x);
  }
  y = amendment.find(b, y);
  if (amendment.level == 1) {
    std::transform(x.data, x.row(hierarchy_.levels[1].op.owned()), y.data, x.data, std::plus());
  }
  for (std::size_t l = amendment.level - 1; l > 0; --l) {
    const View<T> finer = packed(stages_[l - 1].coarse_x, x.width);
    prolong(l, std::exchange(y, finer), finer, l == 1);
  }
}

template <class T>
void Multigrid<T>::cycle(std::size_t level, View<T> b, View<T> x, bool from_zero,
                         const Amendment* amendment) {
  if (level == stages_.size()) return solve_coarsest(b, x);
  const Level& here = hierarchy_.levels[level];
  Smoother<T>& smoother = stages_[level].smoother;
  const JacobiSteps<T> steps{
      chebyshev_weights(kSmoothedFraction * here.jacobi_radius, here.jacobi_radius, 0, 1),
      smoother.inverse_diagonal()};
  smoother.take(steps, b, x, from_zero);

  const View<T> coarse_b = restricted(level, smoother.residual(b, x), stages_[level].coarse_b);
  const View<T> coarse_x = packed(stages_[level].coarse_x, b.width);
  apply(level + 1, coarse_b, coarse_x);
  // A second visit makes a W-cycle, where the coarse level is cheap enough and not solved exactly.
  if (level + 1 < stages_.size() && 3 * hierarchy_.levels[level + 1].entries < here.entries)
    apply(level + 1, coarse_b, coarse_x, false);
  if (amendment != nullptr) amend(coarse_b, coarse_x, *amendment);
  prolong(level, coarse_x, x, true);
  smoother.take(steps, b, x, false);
}

template <class T>
void Multigrid<T>::apply(std::size_t level, View<T> b, View<T> x, bool from_zero) {
  cycle(level, b, x, from_zero, nullptr);
}

template <class T>
void Multigrid<T>::apply(View<T> b, View<T> x, const Amendment& amendment) {
  cycle(0, b, x, true, &amendment);
}

template class Multigrid<float>;
template class Multigrid<double>;

}  // namespace vantage
