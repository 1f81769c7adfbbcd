#include "vantage/core/spectral/multilevel.hpp"

#include <algorithm>
#include <cmath>

#include "vantage/core/base/random.hpp"
#include "vantage/core/linalg/tall.hpp"
#include "vantage/core/spectral/multigrid.hpp"
#include "vantage/core/spectral/polynomial.hpp"
#include "vantage/core/spectral/shifted_cycle.hpp"

namespace vantage {

namespace {

/// Steps on the level below the finest, and on those that are cheap beside it.
constexpr int kCoarseSteps = 3;
constexpr int kCheapSteps = 6;
template <class T>
constexpr int kMaxSteps = std::is_same_v<T, float> ? 60 : 1000;
/// Crowded eigenvalues take this many times the steps even when all goes well.
constexpr int kPatienceWhenCrowded = 5;

/// Single precision cannot resolve eigenvalues below a fraction of the norm.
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

/// What the coarse levels have found.
template <class T>
struct CoarseStart {
  Block<double> x;
  Vector values;  ///< of the last level that was refined, if one was
  std::optional<ShiftedCycle<T>> shifted_cycle;
};

/// The coarsest level that is refined and still resolves the eigenvectors just beyond the block.
std::size_t level_for_shifts(const Hierarchy& hierarchy, Index width) {
  constexpr Index kNodesPerVector = 25;
  std::size_t level = 1;
  while (level + 2 < hierarchy.levels.size() &&
         hierarchy.levels[level + 1].op.total() >= kNodesPerVector * width)
    ++level;
  return level;
}

/// Refines the levels below the finest. It stops at one whose values T cannot resolve.
template <class T>
CoarseStart<T> refine_coarse(Multigrid<T>& multigrid, const Hierarchy& hierarchy,
                             const MultilevelTask& task) {
  CoarseStart<T> start{coarsest_start(hierarchy, task.width), {}, {}};
  for (std::size_t l = hierarchy.levels.size() - 1; l-- > 1;) {
    const Level& level = hierarchy.levels[l];
    start.x = prolonged(level, start.x.view());
    const bool cheap = 50 * level.op.total() < hierarchy.levels.front().op.total();
    const auto cycle = [&](const Vector&, Index, View<T> r, View<T> w) {
      multigrid.apply(l, r, w);
      return std::nullopt;
    };
    const auto goes_on = [&](int steps, const Vector&, double) {
      return steps < (cheap ? kCheapSteps : kCoarseSteps);
    };
    start.values =
        refine<T>(level, multigrid.smoother(l), cycle, start.x.view(), task.goal_of, goes_on)
            .values;
    if (!resolves<T>(start.values[task.count])) break;
    if (l == level_for_shifts(hierarchy, task.width))
      start.shifted_cycle.emplace(multigrid, hierarchy, l, start.x.view(),
                                  start.values.cwiseMin(start.values[task.count]));
  }
  return start;
}

template <class T>
Refinement refine_finest(Multigrid<T>& multigrid, const Level& level, CoarseStart<T>& start,
                         const MultilevelTask& task) {
  // Double precision is the last resort, and keeps to multigrid.
  constexpr bool kSingle = std::is_same_v<T, float>;
  std::optional<ShiftedPolynomial> polynomial;
  if constexpr (kSingle) polynomial.emplace(level, multigrid.smoother(0));
  const auto is_crowded = [&](const Vector& values) {
    return polynomial && polynomial->suits(values);
  };
  // Inverse iteration and shifts magnify the lowest eigenvector in the others, and must not drown
  // them.
  constexpr double kMaxMagnification = 1e3;
  const View<double> x = start.x.view();
  const bool trusts_start = start.shifted_cycle && !is_crowded(start.values) &&
                            start.values[x.width - 1] * multigrid.gain() < kMaxMagnification;
  if (trusts_start) inverse_iteration(multigrid, level, start.values, x);
  add_noise(level.op, x, x.width - (x.width - task.count) / 2);

  const auto precondition = [&](const Vector& values, Index first, View<T> r,
                                View<T> w) -> std::optional<Matrix> {
    if constexpr (kSingle) {
      if (is_crowded(values)) {
        polynomial.value().apply(values, r, w);
        return std::nullopt;
      }
    }
    if (trusts_start) return start.shifted_cycle.value().apply(first, r, w);
    multigrid.apply(0, r, w);
    return std::nullopt;
  };
  const auto goes_on = [&](int steps, const Vector& values, double residual) {
    if (steps > 0) task.on_step(residual);
    return steps < (is_crowded(values) ? kPatienceWhenCrowded : 1) * kMaxSteps<T>;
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
  CoarseStart<T> start = refine_coarse(multigrid, hierarchy, task);
  if (start.values.size() > 0 && !resolves<T>(start.values[task.count])) return std::nullopt;
  start.x = prolonged(finest, start.x.view());
  if (std::is_same_v<T, float>) free_transfer_values(hierarchy);
  const auto refined = refine_finest(multigrid, finest, start, task);
  if (!refined.converged || !resolves<T>(refined.values[task.count])) return std::nullopt;
  return std::move(start.x);
}

}  // namespace

template <class T>
std::optional<Block<double>> multilevel_eigenvectors(Operator& op, const MultilevelTask& task) {
  Hierarchy hierarchy = build_hierarchy(std::move(op), task.coarsest_nodes);
  auto x = climb<T>(hierarchy, task);
  op = std::move(hierarchy.levels.front().op);
  hierarchy = {};
  if (task.panel < task.width) release_freed_memory();
  return x;
}

template std::optional<Block<double>> multilevel_eigenvectors<float>(Operator&,
                                                                     const MultilevelTask&);
template std::optional<Block<double>> multilevel_eigenvectors<double>(Operator&,
                                                                      const MultilevelTask&);

}  // namespace vantage
