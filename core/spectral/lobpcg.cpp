#include "vantage/core/spectral/lobpcg.hpp"

#include <algorithm>
#include <cmath>

#include "vantage/core/base/error.hpp"
#include "vantage/core/base/random.hpp"
#include "vantage/core/linalg/tall.hpp"
#include "vantage/core/spectral/ritz.hpp"

namespace vantage {

namespace {

/// The inner products carried from step to step drift, so they are recomputed this often.
constexpr int kStepsPerRestart = 25;
/// The first, large steps leave Xᵀ A X diagonal only to the precision of the corrections, which
/// would stall the last. It is measured once the residuals are below this fraction of the
/// eigenvalues.
constexpr double kNearlySettled = 1e-2;

/// Writes each tile's residuals to the rows that `place` gives, tells `use`, and returns their
/// norms.
template <class T, class Place, class Use>
Vector compute_residuals(const Operator& op, View<double> x, const Vector& values,
                         const Place& place, const Use& use) {
  const auto step = product_step(op, x);
  Block<double> image(kTileRows, x.width);
  Vector squares = Vector::Zero(x.width);
  sweep_tiles(*op.weights, x, [&](Index begin, Index end) {
    kernels::in<double>().sparse_step(step, begin, end, image.view());
    kernels::in<T>().eigen_residual(end - begin, image.view(), x.from_row(begin), values.data(),
                                    place(begin), squares.data());
    use(begin, end);
  });
  op.comm().sum_each(entries(squares));
  return squares.cwiseSqrt();
}

/// One level's iteration. W and P are used from column `first_` on: the columns before it have
/// converged, and only take part in the Rayleigh-Ritz step (soft locking).
template <class T>
class Iteration {
 public:
  Iteration(const Level& level, const Smoother<T>& smoother, View<double> x)
      : op_(level.op),
        smoother_(smoother),
        x_(x),
        w_(level.rows, x.width),
        p_(op_.owned(), x.width),
        correction_(level.rows, smoother.width()),
        tile_(kTileRows, x.width),
        narrow_tile_(kTileRows, x.width),
        second_tile_(kTileRows, x.width) {}

  const Vector& values() const { return values_; }

  /// Makes X orthonormal Ritz vectors, replacing any that are dependent, and forgets P.
  void restart() {
    auto rotation = ritz_rotation(op_, x_);
    for (std::uint64_t attempt = 1;; ++attempt) {
      const Block<double> right(rotation.vectors);
      const Index kept = rotation.values.size();
      for_each_tile(op_.owned(), [&](Index begin, Index end) {
        const auto tile = tile_.view().first_columns(right.width());
        kernels::in<double>().multiply(end - begin, x_.from_row(begin), right.view(), tile, false);
        for (Index i = begin; i < end; ++i) {
          std::copy_n(tile.row(i - begin), kept, x_.row(i));
          for (Index j = kept; j < x_.width; ++j)
            x_.row(i)[j] = probe_value(op_.keys[i] + attempt, j);
        }
      });
      if (kept == x_.width) break;
      if (attempt == 3) throw Failure("the eigensolver lost its vectors");
      rotation = ritz_rotation(op_, x_);
    }
    values_ = rotation.values;
    has_p_ = false;
  }

  /// Returns their norms. Xᵀ A X is taken to be diagonal, or is measured as Λ + Rᵀ X.
  Vector update_residuals(bool measures) {
    const auto residuals = [&](Index begin) { return w_.view().from_row(begin); };
    GramSum rx(x_.width, x_.width, true);  // of each pair, the earlier has the smaller residual
    Vector norms = compute_residuals<T>(op_, x_, values_, residuals, [&](Index begin, Index end) {
      if (!measures) return;
      kernels::in<T>().narrow(end - begin, x_.from_row(begin), narrow_tile_.view(), false);
      rx.add<T>(end - begin, residuals(begin), narrow_tile_.view());
    });
    xax_ = values_.asDiagonal();
    if (measures) xax_ += rx.total(op_.comm());
    return norms;
  }

  /// Takes one step for the columns in `moving`.
  void step(const Preconditioner<T>& preconditioner, const std::vector<Index>& moving) {
    first_ = moving.front() / kLineValues<float> * kLineValues<float>;
    const Projections y = project(precondition(preconditioner));
    std::vector<Index> used;
    for (Index part = 0; part < (has_p_ ? 2 : 1); ++part) {
      for (const Index j : moving) used.push_back(part * (x_.width - first_) + j - first_);
    }
    // Ranks on different processors may round differently, and must not part ways. So one solves
    // the small eigenproblem, and they take turns.
    const Communicator& comm = op_.comm();
    const auto solver = static_cast<int>(turns_++ % comm.size());
    RitzStep ritz{Vector(xax_.rows()), Matrix(xax_.rows(), xax_.rows()),
                  Matrix(y.yy.rows(), xax_.rows())};
    if (comm.rank() == solver)
      ritz = ritz_step(xax_, y, used, std::is_same_v<T, float> ? 1e-4 : 1e-10);
    comm.broadcast(entries(ritz.values), solver);
    comm.broadcast(entries(ritz.of_x), solver);
    comm.broadcast(entries(ritz.of_y), solver);
    advance(ritz);
    values_ = ritz.values;
    last_step_ = projections_of_step(y, ritz);
    has_p_ = true;
  }

 private:
  View<T> active(Block<T>& block) const { return block.view().from_column(first_); }

  /// Turns R into W = M R a panel of columns at a time, and returns Rᵀ W. The
  /// residuals that are gone by then are not needed for it, since Wᵀ R tells as much.
  Matrix precondition(const Preconditioner<T>& preconditioner) {
    Matrix rw(x_.width, x_.width);
    for (Index j = first_; j < x_.width; j += correction_.width()) {
      const Index width = std::min(correction_.width(), x_.width - j);
      const View<T> residuals = w_.view().from_column(j).first_columns(width);
      const View<T> corrections = packed(correction_, width);
      const auto asymmetry = preconditioner(values_, j, residuals, corrections);
      GramSum locked(first_, width);
      GramSum later(x_.width - j, width);
      for_each_tile(op_.owned(), [&](Index begin, Index end) {
        const View<T> all = w_.view().from_row(begin);
        if (first_ > 0)
          locked.add<T>(end - begin, all.first_columns(first_), corrections.from_row(begin));
        later.add<T>(end - begin, all.from_column(j), corrections.from_row(begin));
        for (Index i = begin; i < end; ++i)
          std::copy_n(corrections.row(i), width, residuals.row(i));
      });
      rw.block(0, j, first_, width) = locked.total(op_.comm());
      rw.block(j, j, x_.width - j, width) = later.total(op_.comm());
      rw.block(first_, j, j - first_, width) = rw.block(j, first_, width, j - first_).transpose();
      if (asymmetry)
        rw.block(first_, j, j - first_, width) += asymmetry->middleRows(first_, j - first_);
    }
    return rw.rightCols(x_.width - first_);
  }

  /// The projections of Y = [W P]. Xᵀ A W is taken as Rᵀ W + Λ Xᵀ W, which keeps the accuracy of
  /// the small residual R even in single precision.
  Projections project(Matrix rw) {
    const auto& kernel = kernels::in<T>();
    const View<T> w = active(w_);
    const View<T> aw = second_tile_.view().first_columns(w.width);
    const auto product = smoother_.product(w);
    GramSum xw(x_.width, w.width);
    GramSum ww(w.width, w.width, true);
    GramSum waw(w.width, w.width, true);
    GramSum pw(w.width, w.width);
    GramSum paw(w.width, w.width);
    sweep_tiles(*op_.weights, w, [&](Index begin, Index end) {
      const Index rows = end - begin;
      const View<T> here = w.from_row(begin);
      kernel.sparse_step(product, begin, end, aw);
      kernel.narrow(rows, x_.from_row(begin), narrow_tile_.view(), false);
      ww.add<T>(rows, here, here);
      xw.add<T>(rows, narrow_tile_.view(), here);
      if (has_p_) pw.add<T>(rows, active(p_).from_row(begin), here);
      waw.add<T>(rows, here, aw);
      if (has_p_) paw.add<T>(rows, active(p_).from_row(begin), aw);
    });

    const auto& comm = op_.comm();
    Projections y{xw.total(comm), std::move(rw), ww.total(comm), waw.total(comm)};
    y.xay += values_.asDiagonal() * y.xy;
    if (!has_p_) return y;
    const Index n = w.width;
    const auto beside = [n](const Matrix& of_w, const Matrix& of_p) {
      Matrix both(of_w.rows(), 2 * n);
      both << of_w, of_p.rightCols(n);
      return both;
    };
    const auto blocks = [n](const Matrix& of_w, const Matrix& mixed, const Matrix& of_p) {
      Matrix both(2 * n, 2 * n);
      both << of_w, mixed.transpose(), mixed, of_p.bottomRightCorner(n, n);
      return both;
    };
    return {beside(y.xy, last_step_.xy), beside(y.xay, last_step_.xay),
            blocks(y.yy, pw.total(comm), last_step_.yy),
            blocks(y.yay, paw.total(comm), last_step_.yay)};
  }

  /// P = [W P] of_y, then X = X of_x + P.
  void advance(const RitzStep& ritz) {
    const auto& kernel = kernels::in<T>();
    const Index n = x_.width - first_;
    const Block<double> of_x(ritz.of_x);
    const Block<T> of_y(ritz.of_y);
    const View<T> move = narrow_tile_.view();
    for_each_tile(op_.owned(), [&](Index begin, Index end) {
      const Index rows = end - begin;
      kernel.multiply(rows, active(w_).from_row(begin), of_y.view(), move, false);
      if (has_p_)
        kernel.multiply(rows, active(p_).from_row(begin), of_y.view().from_row(n), move, true);
      std::copy_n(move.data, rows * x_.width, p_.view().row(begin));
      kernel.widen(rows, move, tile_.view(), false);
      kernels::in<double>().multiply(rows, x_.from_row(begin), of_x.view(), tile_.view(), true);
      std::copy_n(tile_.view().data, rows * x_.width, x_.row(begin));
    });
  }

  const Operator& op_;
  const Smoother<T>& smoother_;
  View<double> x_;
  Block<T> w_;  ///< the residuals R, until the corrections W take their place
  Block<T> p_;
  Block<T> correction_;  ///< of one panel
  Block<double> tile_;
  Block<T> narrow_tile_;
  Block<T> second_tile_;
  Vector values_;
  Matrix xax_;
  Projections last_step_;
  Index first_ = 0;
  bool has_p_ = false;
  Index turns_ = 0;
};

}  // namespace

Eigenpairs ritz_rotation(const Operator& op, View<double> x) {
  const auto step = product_step(op, x);
  Block<double> image(kTileRows, x.width);
  GramSum plain(x.width, x.width, true);
  GramSum through(x.width, x.width, true);
  sweep_tiles(*op.weights, x, [&](Index begin, Index end) {
    kernels::in<double>().sparse_step(step, begin, end, image.view());
    plain.add<double>(end - begin, x.from_row(begin), x.from_row(begin));
    through.add<double>(end - begin, x.from_row(begin), image.view());
  });
  const Matrix gram = plain.total(op.comm());
  const Vector unit = gram.diagonal().cwiseMax(1e-300).cwiseSqrt().cwiseInverse();
  const Matrix basis =
      unit.asDiagonal() * orthonormalizer(unit.asDiagonal() * gram * unit.asDiagonal(), 1e-6);
  auto pairs = symmetric_eigenpairs(basis.transpose() * through.total(op.comm()) * basis);
  pairs.vectors = basis * pairs.vectors;
  pairs.values = op.comm().copy_from(0, pairs.values);
  pairs.vectors.resize(x.width, pairs.values.size());
  op.comm().broadcast(entries(pairs.vectors));
  return pairs;
}

Vector residual_norms(const Operator& op, View<double> x, const Vector& values) {
  Vector padded = Vector::Zero(x.width);
  padded.head(values.size()) = values;
  Block<double> unused(kTileRows, x.width);
  return compute_residuals<double>(
             op, x, padded, [&](Index) { return unused.view(); }, [](Index, Index) {})
      .head(values.size());
}

template <class T>
Refinement refine(const Level& level, const Smoother<T>& smoother,
                  const Preconditioner<T>& precondition, View<double> x, const GoalRule& goal_of,
                  const Patience& goes_on) {
  Iteration<T> iteration(level, smoother, x);
  if (smoother.width() < x.width) release_freed_memory();  // panels mean that memory matters
  bool nearly_settled = false;
  for (int steps = 0;; ++steps) {
    if (steps % kStepsPerRestart == 0) iteration.restart();
    const Vector norms = iteration.update_residuals(nearly_settled);
    const Vector& values = iteration.values();
    const Goal goal = goal_of(values);
    const double worst = norms.head(goal.wanted).maxCoeff();
    if (!goes_on(steps, values, worst) || worst <= goal.tolerance || !norms.allFinite())
      return {values, steps, worst <= goal.tolerance};
    nearly_settled = worst < kNearlySettled * values[goal.wanted - 1];
    std::vector<Index> moving;
    for (Index j = 0; j < x.width; ++j) {
      if (norms[j] > 0.5 * goal.tolerance) moving.push_back(j);
    }
    if (!moving.empty()) iteration.step(precondition, moving);
  }
}

template Refinement refine(const Level&, const Smoother<float>&, const Preconditioner<float>&,
                           View<double>, const GoalRule&, const Patience&);
template Refinement refine(const Level&, const Smoother<double>&, const Preconditioner<double>&,
                           View<double>, const GoalRule&, const Patience&);

}  // namespace vantage
