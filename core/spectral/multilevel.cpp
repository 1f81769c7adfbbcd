#include "vantage/core/spectral/multilevel.hpp"

#include <algorithm>
#include <cmath>

#include "vantage/core/base/random.hpp"
#include "vantage/core/linalg/tall.hpp"
#include "vantage/core/spectral/multigrid.hpp"
#include "vantage/core/spectral/polynomial.hpp"

namespace vantage {

namespace {

/// Steps on the level below the finest, and on those that are cheap beside it.
constexpr int kCoarseSteps = 3;
constexpr int kCheapSteps = 6;
template <class T>
constexpr int kMostSteps = std::is_same_v<T, float> ? 60 : 1000;
/// Crowded eigenvalues take this many times the steps even when all goes well.
constexpr int kPatienceWhenCrowded = 5;

/// Single precision cannot resolve eigenvalues below a share of the norm.
template <class T>
bool resolves(double highest) {
  constexpr double kSinglePrecisionFloor = 1e-7;
  return std::is_same_v<T, double> || highest > kSinglePrecisionFloor;
}

Block<double> coarsest_start(const Hierarchy& hierarchy, Index width) {
  const Level& level = hierarchy.levels.back();
  const Index known = std::min(width, level.op.total());
  Matrix start = Matrix::Zero(level.rows, width);
  start.topLeftCorner(level.op.owned(), known) =
      hierarchy.coarsest.vectors.block(level.op.layout().begin(), 0, level.op.owned(), known);
  return Block<double>(start);
}

/// A coarse level can lack an eigenvector altogether, such as one that lives on two twin leaves.
/// A little noise gives the iteration a hold on it. The first columns stay as they are.
void add_noise(const Operator& op, View<double> x, Index first) {
  constexpr double kLength = 1e-2;
  const double amplitude = kLength / std::sqrt(static_cast<double>(op.total()));
  for (Index i = 0; i < op.owned(); ++i) {
    for (Index j = first; j < x.width; ++j) x.row(i)[j] += amplitude * probe_value(op.keys[i], j);
  }
}

Block<double> prolonged(const Level& level, View<double> coarse) {
  const SparseMatrix& p = level.prolongation;
  Block<double> x(level.rows, coarse.width);
  run_step(p, product_step(p, p.values.data(), coarse), coarse, x.view());
  return x;
}

/// A step of inverse iteration, by plain cycles for A y = λ x from y = x. They remove the rough
/// errors of interpolation as well as steps of LOBPCG do, for under half the work.
template <class T>
void inverse_iteration(Multigrid<T>& multigrid, const Level& finest, const Vector& values,
                       View<double> x) {
  constexpr int kCycles = 2;
  const Index panel = multigrid.smoother(0).width();
  const Index rows = finest.op.owned();
  Block<T> right_side(finest.rows, panel);
  Block<T> solution(finest.rows, panel);
  for (Index j = 0; j < x.width; j += panel) {
    const View<double> columns = x.from_column(j).first_columns(std::min(panel, x.width - j));
    const View<T> b = packed(right_side, columns.width);
    const View<T> y = packed(solution, columns.width);
    const Buffer<T> scales(values.data() + j, values.data() + j + columns.width);
    for_each_tile(rows, [&](Index begin, Index end) {
      kernels::in<T>().narrow(end - begin, columns.from_row(begin), y.from_row(begin), false);
      for (Index i = begin; i < end; ++i)
        std::transform(scales.begin(), scales.end(), y.row(i), b.row(i), std::multiplies());
    });
    for (int cycle = 0; cycle < kCycles; ++cycle) multigrid.apply(0, b, y, false);
    kernels::in<T>().widen(rows, y, columns, false);
  }
}

template <class T>
Refinement refine_finest(Multigrid<T>& multigrid, const Level& level, const Vector& coarse_values,
                         View<double> x, const MultilevelTask& task) {
  // Double precision is the last resort, and keeps to multigrid.
  constexpr bool kSingle = std::is_same_v<T, float>;
  std::optional<ShiftedPolynomial> polynomial;
  if constexpr (kSingle) polynomial.emplace(level, multigrid.smoother(0));
  const auto is_crowded = [&](const Vector& values) {
    return polynomial && polynomial->suits(values);
  };
  // Inverse iteration magnifies the lowest eigenvector in the others, and must not drown them.
  constexpr double kMostMagnification = 1e3;
  if (coarse_values.size() > 0 && !is_crowded(coarse_values) &&
      coarse_values[x.width - 1] * multigrid.gain() < kMostMagnification)
    inverse_iteration(multigrid, level, coarse_values, x);
  add_noise(level.op, x, x.width - (x.width - task.count) / 2);

  const auto precondition = [&](const Vector& values, View<T> r, View<T> w) {
    if constexpr (kSingle) {
      if (is_crowded(values)) return polynomial.value().apply(values, r, w);
    }
    multigrid.apply(0, r, w);
  };
  const auto goes_on = [&](int steps, const Vector& values, double residual) {
    if (steps > 0) task.on_step(residual);
    return steps < (is_crowded(values) ? kPatienceWhenCrowded : 1) * kMostSteps<T>;
  };
  return refine<T>(level, multigrid.smoother(0), precondition, x, task.goal_of, goes_on);
}

/// For when multigrid has its own copies of them.
void free_transfer_values(Hierarchy& hierarchy) {
  for (Level& level : hierarchy.levels) {
    level.prolongation.values = Buffer<double>();
    level.restriction.values = Buffer<double>();
  }
}

template <class T>
std::optional<Block<double>> climb(Hierarchy& hierarchy, const MultilevelTask& task) {
  const Level& finest = hierarchy.levels.front();
  Multigrid<T> multigrid(hierarchy, task.panel);
  Block<double> x = coarsest_start(hierarchy, task.width);
  Vector values;  // of the last level that was refined
  for (std::size_t l = hierarchy.levels.size() - 1; l-- > 1;) {
    const Level& level = hierarchy.levels[l];
    x = prolonged(level, x.view());
    const int most_steps = 50 * level.op.total() < finest.op.total() ? kCheapSteps : kCoarseSteps;
    values = refine<T>(
                 level, multigrid.smoother(l),
                 [&](const Vector&, View<T> r, View<T> w) { multigrid.apply(l, r, w); }, x.view(),
                 task.goal_of, [&](int steps, const Vector&, double) { return steps < most_steps; })
                 .values;
    if (!resolves<T>(values[task.count])) return std::nullopt;
  }
  x = prolonged(finest, x.view());
  if (std::is_same_v<T, float>) free_transfer_values(hierarchy);
  const auto refined = refine_finest(multigrid, finest, values, x.view(), task);
  if (!refined.converged || !resolves<T>(refined.values[task.count])) return std::nullopt;
  return x;
}

}  // namespace

template <class T>
std::optional<Block<double>> multilevel_eigenvectors(Operator& op, const MultilevelTask& task) {
  Hierarchy hierarchy = build_hierarchy(std::move(op), task.coarsest_nodes);
  auto x = climb<T>(hierarchy, task);
  op = std::move(hierarchy.levels.front().op);
  return x;
}

template std::optional<Block<double>> multilevel_eigenvectors<float>(Operator&,
                                                                     const MultilevelTask&);
template std::optional<Block<double>> multilevel_eigenvectors<double>(Operator&,
                                                                      const MultilevelTask&);

}  // namespace vantage
