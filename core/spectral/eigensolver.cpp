#include "vantage/core/spectral/eigensolver.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "vantage/core/base/error.hpp"
#include "vantage/core/base/random.hpp"
#include "vantage/core/spectral/direct/shift_invert.hpp"
#include "vantage/core/spectral/lobpcg.hpp"

namespace vantage {

namespace {

/// Steps on the level below the finest, and on those that are cheap beside it.
constexpr int kCoarseSteps = 3;
constexpr int kCheapSteps = 6;
constexpr int kSinglePrecisionSteps = 60;
constexpr int kMostSteps = 1000;
/// Single precision cannot resolve eigenvalues below this share of the norm.
constexpr double kSinglePrecisionFloor = 1e-7;

Index coarsest_nodes(Index width) { return std::max<Index>(320, 4 * width); }

/// Besides the limit, a residual must be small beside the eigenvalues themselves, which on a large
/// or long graph lie far below the norm.
double residual_tolerance(double highest) {
  return std::clamp(1e-4 * highest, 1e-13, 0.9 * kResidualLimit);
}

GoalRule goal_for(Index count) {
  return [count](const Vector& values) {
    const double last = values[count - 1];
    Index wanted = count + 1;
    while (wanted < values.size() && values[wanted - 1] - last <= repeat_tolerance(last)) ++wanted;
    return Goal{wanted, residual_tolerance(values[count])};
  };
}

Block<double> coarsest_start(const Hierarchy& hierarchy, Index width) {
  const Level& level = hierarchy.levels.back();
  const Index known = std::min(width, level.op.total());
  Matrix start = Matrix::Zero(level.rows, width);
  start.topLeftCorner(level.op.owned(), known) =
      hierarchy.coarsest.vectors.block(level.op.matrix.rows.begin(), 0, level.op.owned(), known);
  return Block<double>(start);
}

/// A coarse level can lack an eigenvector altogether, such as one that lives on two twin leaves.
/// A little noise gives the iteration a hold on it. The first columns stay as they are.
void add_noise(const Operator& op, View<double> x, Index first, double length) {
  const double amplitude = length / std::sqrt(static_cast<double>(op.total()));
  for (Index i = 0; i < op.owned(); ++i) {
    for (Index j = first; j < x.width; ++j) x.row(i)[j] += amplitude * probe_value(op.keys[i], j);
  }
}

/// Carries the coarsest eigenvectors up through the levels and iterates on the finest.
class MultilevelSolver {
 public:
  MultilevelSolver(const Hierarchy& hierarchy, Index count, const SolverProgress& progress)
      : hierarchy_(hierarchy), count_(count), progress_(progress) {}

  int steps() const { return steps_; }

  /// Whether the finest level converged.
  template <class T>
  bool climb(Block<double>& x, Index width, int most_steps) {
    Multigrid<T> multigrid(hierarchy_, panel_width(hierarchy_.levels.front().op.total(), width));
    x = coarsest_start(hierarchy_, width);
    for (std::size_t l = hierarchy_.levels.size() - 1; l-- > 0;) {
      const Level& level = hierarchy_.levels[l];
      const SparseMatrix& p = level.prolongation;
      Block<double> finer(level.rows, width);
      run_step(p, product_step(p, p.values.data(), x.view()), x.view(), finer.view());
      x = std::move(finer);
      if (l == 0) break;
      const bool cheap = 50 * level.op.total() < hierarchy_.levels.front().op.total();
      const auto refined = refine(hierarchy_, multigrid, l, x.view(), goal_for(count_),
                                  cheap ? kCheapSteps : kCoarseSteps, {});
      if (std::is_same_v<T, float> && !(refined.values[count_] > kSinglePrecisionFloor))
        return false;
    }
    const Operator& finest = hierarchy_.levels.front().op;
    add_noise(finest, x.view(), width - (width - count_) / 2, 1e-2);
    const auto on_step = [&](double residual) {
      ++steps_;
      if (progress_) progress_(steps_, residual);
    };
    const auto refined =
        refine(hierarchy_, multigrid, 0, x.view(), goal_for(count_), most_steps, on_step);
    return refined.converged &&
           (std::is_same_v<T, double> || refined.values[count_] > kSinglePrecisionFloor);
  }

 private:
  const Hierarchy& hierarchy_;
  Index count_;
  const SolverProgress& progress_;
  int steps_ = 0;
};

Eigenspace dense_eigenspace(Operator op, Index count) {
  const auto pairs = dense_eigenpairs(op);
  const Index kept = count < op.total() ? goal_for(count)(pairs.values).wanted : count;
  Matrix mine = Matrix::Zero(op.matrix.halo.extent(), kept);
  mine.topRows(op.owned()) = pairs.vectors.block(op.matrix.rows.begin(), 0, op.owned(), kept);
  Block<double> vectors(mine);
  const Index width = vectors.width();
  return {std::move(op),
          std::move(vectors),
          Matrix::Identity(width, kept),
          pairs.values.head(kept),
          0,
          repeat_tolerance(pairs.values[count - 1])};
}

/// By a sparse factorisation, if the graph is so small that this is quickest. Collective.
std::optional<Eigenspace> small_eigenspace(Operator& op, Index count,
                                           const SolverProgress& progress) {
  constexpr Index kMostNodes = 50'000;
  constexpr Index kMostEntries = 2'000'000;
  // Multiplications in the factorisation, for each entry of the vectors; multigrid costs about as
  // much.
  constexpr double kWorkPerEntry = 100;
  if (solves_densely(op.total(), count) || op.total() > kMostNodes ||
      op.matrix.total_entries() > kMostEntries)
    return std::nullopt;
  return shift_invert_eigenspace(
      op, count, kWorkPerEntry * static_cast<double>(op.total() * block_width(count)), progress);
}

/// Multigrid falters where the eigenvalues lie very low, as on long graphs and under weights that
/// are far apart. A factorisation is then worth much more work. Collective.
std::optional<Eigenspace> factorised_instead(Operator& op, Index count,
                                             const SolverProgress& progress) {
  constexpr double kMostWork = 5e10;
  constexpr Index kMostVectorEntries = 100'000'000;
  if (op.total() * block_width(count) > kMostVectorEntries) return std::nullopt;
  return shift_invert_eigenspace(op, count, kMostWork, progress);
}

/// Collective.
Failure no_convergence(const Operator& op, int steps) {
  double least = 1;
  double most = 0;
  for (const double value : op.matrix.values) {
    if (value < 0) least = std::min(least, -value);
    most = std::max(most, -value);
  }
  least = op.comm().min(least);
  return Failure(fmt::format(
      "the eigensolver did not converge in {} steps, and the graph is too large to factorise; its "
      "least weight is {:.1e} of its largest, and weights that lie closer together would help",
      steps, least / op.comm().max(most)));
}

}  // namespace

double copy_tolerance(double highest) { return std::min(2e-7 * highest, 1e-10); }

double repeat_tolerance(double highest) { return std::max(copy_tolerance(highest), 2e-14); }

Index block_width(Index count) {
  return padded_width<float>(count + std::max<Index>(9, count / 4));
}

Index panel_width(Index nodes, Index width) {
  constexpr Index kManyEntries = 20'000'000;
  return nodes * width < kManyEntries
             ? width
             : std::min(width, std::max<Index>(32, padded_width<float>(width / 2)));
}

bool solves_densely(Index nodes, Index count) {
  return nodes <= coarsest_nodes(block_width(count));
}

Eigenspace lowest_eigenspace(Operator op, Index count, const SolverProgress& progress) {
  if (auto space = small_eigenspace(op, count, progress)) return *std::move(space);
  return multigrid_eigenspace(std::move(op), count, progress);
}

Eigenspace multigrid_eigenspace(Operator op, Index count, const SolverProgress& progress) {
  // A repeated eigenvalue that runs past the block needs a wider one. Beyond this many copies, the
  // band takes those that were found.
  constexpr Index kMostCopies = 256;
  int steps = 0;
  for (Index reach = count;; reach = 2 * block_width(reach)) {
    if (solves_densely(op.total(), reach)) return dense_eigenspace(std::move(op), count);
    const Index width = block_width(reach);
    auto hierarchy = build_hierarchy(std::move(op), coarsest_nodes(width));
    MultilevelSolver solver(hierarchy, count, progress);
    Block<double> x;
    if (!solver.climb<float>(x, width, kSinglePrecisionSteps)) {
      x = {};
      if (auto space = factorised_instead(hierarchy.levels.front().op, count, progress))
        return *std::move(space);
      if (!solver.climb<double>(x, width, kMostSteps))
        throw no_convergence(hierarchy.levels.front().op, solver.steps());
    }
    steps += solver.steps();
    op = std::move(hierarchy.levels.front().op);
    hierarchy = {};
    const auto pairs = ritz_rotation(op, x.view());
    const Index kept = goal_for(count)(pairs.values).wanted;
    if (kept < width || width > count + kMostCopies) {
      return {std::move(op),           std::move(x), pairs.vectors.leftCols(kept),
              pairs.values.head(kept), steps,        repeat_tolerance(pairs.values[count - 1])};
    }
  }
}

}  // namespace vantage
