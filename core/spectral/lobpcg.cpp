#include "vantage/core/spectral/lobpcg.hpp"

#include <algorithm>
#include <cmath>

#include "vantage/core/base/error.hpp"
#include "vantage/core/base/random.hpp"
#include "vantage/core/linalg/tall.hpp"
#include "vantage/core/spectral/polynomial.hpp"
#include "vantage/core/spectral/ritz.hpp"

namespace vantage {

namespace {

/// The inner products carried from step to step drift, so they are recomputed this often.
constexpr int kStepsPerRestart = 25;
/// They are also recomputed once the residuals fall below this share of the eigenvalues.
constexpr double kSettled = 2e-5;
/// Or sooner, from this share on, if a step leaves that much of the residual.
constexpr double kNearlySettled = 1e-3;
constexpr double kStalled = 0.8;
constexpr int kPatienceWhenCrowded = 5;

/// Hands each tile of residuals to `use`, and returns their norms.
template <class T, class Use>
Vector compute_residuals(const Operator& op, View<double> x, const Vector& values, const Use& use) {
  Block<T> residuals(kTileRows, x.width);
  const auto step = product_step(op, x);
  Block<double> image(kTileRows, x.width);
  Vector squares = Vector::Zero(x.width);
  sweep_tiles(*op.weights, x, [&](Index begin, Index end) {
    kernels::in<double>().sparse_step(step, begin, end, image.view(), {});
    kernels::in<T>().eigen_residual(end - begin, image.view(), x.from_row(begin), values.data(),
                                    residuals.view(), squares.data());
    use(begin, end, residuals.view());
  });
  op.comm().sum_each(entries(squares));
  return squares.cwiseSqrt();
}

/// One level's iteration. W and P are used from column `first_` on: the columns before it have
/// converged, and only take part in the Rayleigh-Ritz step (soft locking).
template <class T, class B>
class Iteration {
 public:
  Iteration(const Level& level, const Smoother<T, B>& smoother, View<double> x)
      : op_(level.op),
        smoother_(smoother),
        x_(x),
        r_(level.rows, x.width),
        w_(level.rows, x.width),
        p_(op_.owned(), x.width),
        tile_(kTileRows, x.width),
        narrow_tile_(kTileRows, x.width),
        second_tile_(kTileRows, x.width),
        residual_tile_(kTileRows, x.width) {}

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

  Vector update_residuals() {
    return compute_residuals<T>(op_, x_, values_, [&](Index begin, Index end, View<T> tile) {
      if constexpr (std::is_same_v<B, T>) {
        std::copy_n(tile.data, (end - begin) * x_.width, r_.view().row(begin));
      } else {
        kernels::in<T>().compact(end - begin, tile, r_.view().from_row(begin));
      }
    });
  }

  /// Takes one step for the columns in `moving`.
  template <class Precondition>
  void step(const Precondition& precondition, const std::vector<Index>& moving) {
    first_ = moving.front() / kLineValues<float> * kLineValues<float>;
    precondition(values_, active(r_), active(w_));
    GramSum xr(x_.width, x_.width, true);
    const Projections y = project(xr);
    // Xᵀ A X would be diagonal but for the rounding errors of earlier steps, which this takes back.
    const Matrix xax = xr.total(op_.comm()) + Matrix(values_.asDiagonal());
    std::vector<Index> used;
    for (Index part = 0; part < (has_p_ ? 2 : 1); ++part) {
      for (const Index j : moving) used.push_back(part * (x_.width - first_) + j - first_);
    }
    auto ritz = ritz_step(xax, y, used, std::is_same_v<T, float> ? 1e-4 : 1e-10);
    // Ranks on different processors may round differently, and must not part ways.
    op_.comm().broadcast(entries(ritz.values));
    op_.comm().broadcast(entries(ritz.of_x));
    op_.comm().broadcast(entries(ritz.of_y));
    advance(ritz);
    values_ = ritz.values;
    last_step_ = projections_of_step(y, ritz);
    has_p_ = true;
  }

 private:
  template <class Stored>
  View<Stored> active(Block<Stored>& block) const {
    return block.view().first_columns(x_.width).from_column(first_);
  }

  /// Some rows of R, which last until the next call.
  View<T> residuals(Index begin, Index end) {
    if constexpr (std::is_same_v<B, T>) {
      return r_.view().from_row(begin);
    } else {
      kernels::in<T>().expand(end - begin, r_.view().from_row(begin), residual_tile_.view());
      return residual_tile_.view();
    }
  }

  /// The projections of Y = [W P], and Xᵀ R. Xᵀ A W is taken as Rᵀ W + Λ Xᵀ W, which keeps the
  /// accuracy of the small residual R even in single precision.
  Projections project(GramSum& xr) {
    const auto& kernel = kernels::in<T>();
    const View<T> w = active(w_);
    const View<T> aw = second_tile_.view().first_columns(w.width);
    const auto product = smoother_.product(w);
    GramSum xw(x_.width, w.width);
    GramSum rw(x_.width, w.width);
    GramSum ww(w.width, w.width, true);
    GramSum waw(w.width, w.width, true);
    GramSum pw(w.width, w.width);
    GramSum paw(w.width, w.width);
    sweep_tiles(*op_.weights, w, [&](Index begin, Index end) {
      const Index rows = end - begin;
      const View<T> here = w.from_row(begin);
      kernel.sparse_step(product, begin, end, aw, {});
      kernel.narrow(rows, x_.from_row(begin), narrow_tile_.view(), false);
      ww.add<T>(rows, here, here);
      xw.add<T>(rows, narrow_tile_.view(), here);
      const View<T> r = residuals(begin, end);
      rw.add<T>(rows, r, here);
      xr.add<T>(rows, r,
                narrow_tile_.view());  // of each pair, the earlier has the smaller residual
      waw.add<T>(rows, here, aw);
      if (!has_p_) return;
      const View<T> p = active(p_).from_row(begin);
      pw.add<T>(rows, p, here);
      paw.add<T>(rows, p, aw);
    });

    const auto& comm = op_.comm();
    Projections y{xw.total(comm), rw.total(comm), ww.total(comm), waw.total(comm)};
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
  const Smoother<T, B>& smoother_;
  View<double> x_;
  Block<B> r_;
  Block<T> w_;
  Block<T> p_;  ///< its inner products are carried over, so it must stay as it was made
  Block<double> tile_;
  Block<T> narrow_tile_;
  Block<T> second_tile_;
  Block<T> residual_tile_;
  Vector values_;
  Projections last_step_;
  Index first_ = 0;
  bool has_p_ = false;
};

template <class T, class B, class Precondition>
Refinement iterate(Iteration<T, B> iteration, const Precondition& precondition,
                   const GoalRule& goal_of,
                   const std::function<int(const Vector& values)>& most_steps,
                   const std::function<void(double residual)>& on_step) {
  bool settled = false;
  double before = HUGE_VAL;
  for (int steps = 0;; ++steps) {
    if (steps % kStepsPerRestart == 0) iteration.restart();
    Vector norms = iteration.update_residuals();
    const Goal goal = goal_of(iteration.values());
    const double worst = norms.head(goal.wanted).maxCoeff();
    if (on_step && steps > 0) on_step(worst);
    if (worst <= goal.tolerance || steps >= most_steps(iteration.values()) || !norms.allFinite()) {
      return {iteration.values(), steps, worst <= goal.tolerance};
    }
    // The first, large steps leave X orthogonal only to the precision of T, which would stall the
    // last.
    const double share = worst / iteration.values()[goal.wanted - 1];
    const bool stalls = worst > kStalled * std::exchange(before, worst) && share < kNearlySettled;
    if (!settled && std::is_same_v<T, float> && (share < kSettled || stalls)) {
      settled = true;
      iteration.restart();
      norms = iteration.update_residuals();
    }
    std::vector<Index> moving;
    for (Index j = 0; j < norms.size(); ++j) {
      if (norms[j] > 0.5 * goal.tolerance) moving.push_back(j);
    }
    if (!moving.empty()) iteration.step(precondition, moving);
  }
}

}  // namespace

Eigenpairs ritz_rotation(const Operator& op, View<double> x) {
  const auto step = product_step(op, x);
  Block<double> image(kTileRows, x.width);
  GramSum plain(x.width, x.width, true);
  GramSum through(x.width, x.width, true);
  sweep_tiles(*op.weights, x, [&](Index begin, Index end) {
    kernels::in<double>().sparse_step(step, begin, end, image.view(), {});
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
  return compute_residuals<double>(op, x, padded, [](Index, Index, View<double>) {})
      .head(values.size());
}

template <class T>
Refinement refine(const Hierarchy& hierarchy, Multigrid<T>& multigrid, std::size_t level,
                  View<double> x, const GoalRule& goal_of, int most_steps,
                  const std::function<void(double residual)>& on_step) {
  const Level& here = hierarchy.levels[level];
  if (level > 0) {
    return iterate(
        Iteration<T, T>(here, multigrid.smoother(level), x),
        [&](const Vector&, View<T> r, View<T> w) { multigrid.apply(level, r, w); }, goal_of,
        [&](const Vector&) { return most_steps; }, on_step);
  }
  ShiftedPolynomial<T> polynomial(here);
  // Double precision is the last resort, and keeps to multigrid.
  const auto is_crowded = [&](const Vector& values) {
    return std::is_same_v<T, float> && polynomial.suits(values);
  };
  const auto precondition = [&](const Vector& values, View<Compact<T>> r, View<T> w) {
    is_crowded(values) ? polynomial.apply(multigrid.finest_smoother(), values, r, w)
                       : multigrid.apply_finest(r, w);
  };
  // Crowded eigenvalues take many steps even when all goes well.
  return iterate(
      Iteration<T, Compact<T>>(here, multigrid.finest_smoother(), x), precondition, goal_of,
      [&](const Vector& values) {
        return (is_crowded(values) ? kPatienceWhenCrowded : 1) * most_steps;
      },
      on_step);
}

template Refinement refine(const Hierarchy&, Multigrid<float>&, std::size_t, View<double>,
                           const GoalRule&, int, const std::function<void(double)>&);
template Refinement refine(const Hierarchy&, Multigrid<double>&, std::size_t, View<double>,
                           const GoalRule&, int, const std::function<void(double)>&);

}  // namespace vantage
