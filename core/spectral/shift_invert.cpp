#include "vantage/core/spectral/shift_invert.hpp"

#include <algorithm>
#include <cmath>

#include "vantage/core/graph/subset.hpp"
#include "vantage/core/parallel/routing.hpp"
#include "vantage/core/spectral/direct/elimination.hpp"
#include "vantage/core/spectral/direct/lanczos.hpp"

namespace vantage {

namespace {

constexpr Index kLanczosBlock = Elimination::Sides<double>::ColsAtCompileTime;

/// With its null vector z as a diagonal Z, an operator A is Z⁻¹ L Z⁻¹ for the Laplacian L of a
/// graph.
struct WholeGraph {
  std::vector<Index> node_of;  ///< each global index's rank among the keys
  std::vector<Edge> edges;
  Vector null_vector;
};

/// On the first rank. Collective.
WholeGraph gather_operator(const Operator& op) {
  const SparseMatrix& a = *op.weights;
  std::vector<Edge> edges;
  for (Index i = 0; i < op.owned(); ++i) {
    for (Index e = a.starts[i]; e < a.starts[i + 1]; ++e) {
      const Local j = a.columns[e];
      if (op.keys[j] > op.keys[i] && a.values[e] > 0)
        edges.push_back({a.rows.begin() + i, a.halo.global(j),
                         op.unit * a.values[e] * op.null_vector[i] * op.null_vector[j]});
    }
  }
  const auto keys =
      op.comm().gather_to_root(std::vector(op.keys.begin(), op.keys.begin() + op.owned()));
  const auto null_vector = op.comm().gather_to_root(
      std::vector(op.null_vector.begin(), op.null_vector.begin() + op.owned()));
  auto order = first_indices(count_of(keys));
  std::ranges::sort(order, {}, [&](Index i) { return keys[i]; });
  WholeGraph whole{order, op.comm().gather_to_root(std::move(edges)),
                   Vector::Map(null_vector.data(), count_of(order))(order)};
  for (Index k = 0; k < count_of(order); ++k) whole.node_of[order[k]] = k;
  for (Edge& edge : whole.edges)
    edge = {whole.node_of[edge.from], whole.node_of[edge.to], edge.weight};
  return whole;
}

/// The lowest eigenpairs of A, as the largest of σ (A + σ I)⁻¹. Rows are in the order of
/// elimination.
class ShiftInvert {
 public:
  ShiftInvert(const Elimination& elimination, Vector null_vector, const SolverProgress& progress)
      : elimination_(elimination), null_vector_(std::move(null_vector)), progress_(progress) {}

  int steps() const { return steps_; }

  /// At least `count`, in no order. `typical` is the median weight.
  std::optional<Eigenpairs> solve(Index count, double typical) {
    constexpr int kMaxShifts = 40;
    constexpr Index kMaxMissed = 64;
    const auto labels = elimination_.components();
    const Index nodes = count_of(labels);
    const Index nulls = std::ranges::max(labels) + 1;
    if (nulls >= count) return std::nullopt;  // weights have underflowed
    found_ = {Vector::Zero(nulls), Matrix::Zero(nodes, nulls)};
    for (Index i = 0; i < nodes; ++i) found_.vectors(i, labels[i]) = null_vector_[i];
    for (auto column : found_.vectors.colwise()) column.stableNormalize();

    // On a path the last eigenvalue is about (π count / nodes)² of the diagonal, and elsewhere
    // higher.
    shift_ = std::max(0.1 * square(static_cast<double>(count) / static_cast<double>(nodes)), 1e-8) *
             typical;
    Outcome outcome = Outcome::shifted;
    for (int shifts = 0; shifts < kMaxShifts && outcome == Outcome::shifted; ++shifts) {
      factor_ = elimination_.factorise<double>(shift_ * null_vector_.cwiseAbs2());
      outcome = find_more(count - nulls, kLanczosBlock, true);
    }
    if (outcome != Outcome::found) return std::nullopt;

    const double last = found_.values.maxCoeff();
    const Vector pivots =
        elimination_
            .factorise<double>(-(last + 4 * copy_tolerance(last)) * null_vector_.cwiseAbs2())
            .pivots;
    const Index missed = (pivots.array() < 0).count() - count;
    if (missed > kMaxMissed || !pivots.allFinite()) return std::nullopt;
    const Index block = (missed + kLanczosBlock - 1) / kLanczosBlock * kLanczosBlock;
    if (missed > 0 && find_more(missed, block, false) != Outcome::found) return std::nullopt;
    return std::move(found_);
  }

 private:
  enum class Outcome { found, shifted, failed };

  void apply(Eigen::Ref<Matrix> block) const {
    for (Index first = 0; first < block.cols(); first += kLanczosBlock) {
      Elimination::Sides<double> sides =
          (shift_ * null_vector_).asDiagonal() * block.middleCols<kLanczosBlock>(first);
      elimination_.solve(factor_, sides);
      block.middleCols<kLanczosBlock>(first) = null_vector_.asDiagonal() * sides;
    }
  }

  /// A shift above the wanted eigenvalues does not part them, and under one far below them the
  /// lowest drown the others in rounding errors. Moves it if so.
  bool moves_shift(const Vector& values) {
    constexpr double kWidestSpread = 1e5;
    constexpr double kRounding = 1e-12;
    constexpr double kMinShift = 1e-280;
    const double least = std::max(values.minCoeff(), kRounding * values[0]);
    const double last = shift_ * std::max(1 / least - 1, kRounding);
    if (last > shift_ && values[0] < kWidestSpread * least) return false;
    shift_ = std::max(last / std::sqrt(kWidestSpread), kMinShift);
    return true;
  }

  Outcome find_more(Index count, Index block, bool may_shift) {
    // A Ritz pair's residual under A is at most its norm, 2, times this.
    const double tolerance = is_small_ ? 1e-13 : 0.4 * kResidualLimit;
    const Index usual = 5 * count / 2 + (is_small_ ? 11 : 9) * block;
    Lanczos lanczos([this](const Eigen::Ref<Matrix>& vectors) { apply(vectors); }, found_.vectors,
                    block, 2 * usual + 20 * block);
    for (Index size = usual; lanczos.grow_to(size);
         size = lanczos.size() + std::max(3 * block, size / 10)) {
      const auto ritz = lanczos.ritz(count);
      if (may_shift && moves_shift(ritz.values)) return Outcome::shifted;
      const int steps = steps_ + static_cast<int>(lanczos.size() / block);
      if (progress_) progress_(steps, ritz.residual);
      if (!(ritz.residual <= tolerance)) continue;
      steps_ = steps;
      const Index total = found_.values.size() + count;
      found_.values.conservativeResize(total);
      found_.values.tail(count) = shift_ * (ritz.values.array().inverse() - 1).max(0);
      found_.vectors.conservativeResize(Eigen::NoChange, total);
      found_.vectors.rightCols(count) = lanczos.vectors(ritz);
      return Outcome::found;
    }
    return Outcome::failed;
  }

  const Elimination& elimination_;
  Vector null_vector_;
  const SolverProgress& progress_;
  /// A graph that a dense solver could take gets that one's accuracy.
  bool is_small_ = solves_densely(null_vector_.size(), 1);
  double shift_ = 0;
  Elimination::Factor<double> factor_;
  Eigenpairs found_;
  int steps_ = 0;
};

/// With a row for each global index.
struct WholeSpace {
  std::vector<double> values;
  RowMatrix vectors;
  int steps = 0;
};

WholeSpace solve_whole(const WholeGraph& whole, Index count, double max_work,
                       const SolverProgress& progress) {
  const Index nodes = whole.null_vector.size();
  const auto elimination = Elimination::plan(nodes, whole.edges, max_work);
  if (!elimination) return {};
  const auto& places = elimination->places();
  Vector null_vector(nodes);
  null_vector(places) = whole.null_vector;
  std::vector<double> weights(whole.edges.size());
  std::ranges::transform(whole.edges, weights.begin(), [&](const Edge& edge) {
    return edge.weight / whole.null_vector[edge.from] / whole.null_vector[edge.to];
  });
  if (weights.empty()) return {};
  const auto middle = weights.begin() + count_of(weights) / 2;
  std::ranges::nth_element(weights, middle);

  ShiftInvert solver(*elimination, std::move(null_vector), progress);
  const auto pairs = solver.solve(count, *middle);
  if (!pairs) return {};
  auto order = first_indices(pairs->values.size());
  std::ranges::stable_sort(order, {}, [&](Index k) { return pairs->values[k]; });
  WholeSpace space{{}, RowMatrix(nodes, count_of(order)), solver.steps()};
  for (const Index k : order) space.values.push_back(pairs->values[k]);
  const RowMatrix rows = pairs->vectors(Eigen::all, order);
  for (Index i = 0; i < nodes; ++i) space.vectors.row(i) = rows.row(places[whole.node_of[i]]);
  return space;
}

}  // namespace

std::optional<Eigenspace> shift_invert_eigenspace(Operator& op, Index count, double max_work,
                                                  const SolverProgress& progress) {
  const auto& comm = op.comm();
  const WholeGraph whole = gather_operator(op);
  WholeSpace space;
  comm.agree([&] {
    if (comm.is_root()) space = solve_whole(whole, count, max_work, progress);
  });
  const auto values = comm.copy_from(0, space.values);
  if (values.empty()) return std::nullopt;
  comm.broadcast(std::span(&space.steps, 1));

  const Index width = count_of(values);
  std::vector<Index> own = first_indices(op.owned());
  for (Index& i : own) i += op.layout().begin();
  const auto mine =
      Routing(Layout(comm, space.vectors.rows()), own).fetch<double>(entries(space.vectors), width);
  space.vectors = {};
  Block<double> vectors(op.halo().extent(), width);
  for (Index i = 0; i < op.owned(); ++i) {
    double* const row = vectors.view().row(i);
    std::fill(std::copy_n(mine.data() + i * width, width, row), row + vectors.width(), 0.0);
  }
  const Matrix rotation = Matrix::Identity(vectors.width(), width);
  return Eigenspace{std::move(op), std::move(vectors),
                    rotation,      Vector::Map(values.data(), width),
                    space.steps,   copy_tolerance(values[count - 1])};
}

}  // namespace vantage
