#include "vantage/core/spectral/eigensolver.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "vantage/core/base/error.hpp"
#include "vantage/core/spectral/multilevel.hpp"
#include "vantage/core/spectral/shift_invert.hpp"

namespace vantage {

namespace {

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

Eigenspace dense_eigenspace(Operator op, Index count) {
  const auto pairs = dense_eigenpairs(op);
  const Index kept = count < op.total() ? goal_for(count)(pairs.values).wanted : count;
  Matrix mine = Matrix::Zero(op.halo().extent(), kept);
  mine.topRows(op.owned()) = pairs.vectors.block(op.layout().begin(), 0, op.owned(), kept);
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
  constexpr Index kMaxNodes = 50'000;
  constexpr Index kMaxEntries = 2'000'000;
  // Multiplications in the factorisation, for each entry of the vectors; multigrid costs about as
  // much.
  constexpr double kWorkPerEntry = 100;
  // A dense solver is quicker for a good part of the spectrum.
  const bool are_few = op.total() >= 10 * std::max<Index>(count, 16);
  if ((solves_densely(op.total(), count) && !are_few) || op.total() > kMaxNodes ||
      op.entries() > kMaxEntries)
    return std::nullopt;
  return shift_invert_eigenspace(
      op, count, kWorkPerEntry * static_cast<double>(op.total() * block_width(count)), progress);
}

/// Multigrid falters where the eigenvalues lie very low, as on long graphs and under weights that
/// are far apart. A factorisation is then worth much more work. Collective.
std::optional<Eigenspace> factorised_instead(Operator& op, Index count,
                                             const SolverProgress& progress) {
  constexpr double kMaxWork = 5e10;
  constexpr Index kMaxVectorEntries = 100'000'000;
  if (op.total() * block_width(count) > kMaxVectorEntries) return std::nullopt;
  return shift_invert_eigenspace(op, count, kMaxWork, progress);
}

/// Collective.
Failure no_convergence(const Operator& op, int steps) {
  double least = HUGE_VAL;
  double most = 0;
  for (const double weight : op.weights->values) {
    least = std::min(least, weight);
    most = std::max(most, weight);
  }
  least = op.comm().min(least);
  return Failure(fmt::format(
      "the eigensolver did not converge in {} steps, nor could a factorisation solve the graph; "
      "its least weight is {:.1e} of its largest, and weights that lie closer together would help",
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
  constexpr Index kMaxCopies = 256;
  int steps = 0;
  for (Index reach = count;; reach = 2 * block_width(reach)) {
    if (solves_densely(op.total(), reach)) return dense_eigenspace(std::move(op), count);
    const Index width = block_width(reach);
    const MultilevelTask task{.count = count,
                              .width = width,
                              .panel = panel_width(op.total(), width),
                              .coarsest_nodes = coarsest_nodes(width),
                              .goal_of = goal_for(count),
                              .on_step = [&](double residual) {
                                ++steps;
                                if (progress) progress(steps, residual);
                              }};
    auto found = multilevel_eigenvectors<float>(op, task);
    if (!found) {
      if (auto space = factorised_instead(op, count, progress)) return *std::move(space);
      found = multilevel_eigenvectors<double>(op, task);
      if (!found) throw no_convergence(op, steps);
    }
    Block<double>& x = *found;
    const auto pairs = ritz_rotation(op, x.view());
    const Index kept = goal_for(count)(pairs.values).wanted;
    if (kept < width || width > count + kMaxCopies) {
      return {std::move(op),           std::move(x), pairs.vectors.leftCols(kept),
              pairs.values.head(kept), steps,        repeat_tolerance(pairs.values[count - 1])};
    }
  }
}

}  // namespace vantage
