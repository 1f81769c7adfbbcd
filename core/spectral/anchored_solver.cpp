#include "vantage/core/spectral/anchored_solver.hpp"

#include <algorithm>
#include <cmath>

#include "vantage/core/spectral/multigrid.hpp"

namespace vantage {

namespace {

using Columns = AnchoredSolver::Columns;
using PerColumn = Eigen::Array<double, 1, AnchoredSolver::kWidth>;

View<double> view_of_columns(Columns& columns) {
  return {columns.data(), AnchoredSolver::kWidth, AnchoredSolver::kWidth};
}

PerColumn summed(const Communicator& comm, PerColumn values) {
  comm.sum_each(entries(values));
  return values;
}

PerColumn ratio_or_zero(const PerColumn& above, const PerColumn& below) {
  return (below > 0).select(above / below, 0);
}

}  // namespace

struct AnchoredSolver::Preconditioner {
  Preconditioner(const Operator& op, Index coarsest_nodes)
      : hierarchy(build_hierarchy(op, coarsest_nodes)), cycle(hierarchy, kWidth) {}

  Hierarchy hierarchy;
  Multigrid<double> cycle;
};

AnchoredSolver::AnchoredSolver(const Graph& graph, const Components& components, Laplacian kind,
                               double mu, std::vector<Index> anchors, const Vector& weights)
    : components_(components.count), anchors_(std::move(anchors)), weights_(weights) {
  ScaledLaplacian laplacian = laplacian_of(graph, kind);
  op_ = std::move(laplacian.scaled);
  scale_ = mu * laplacian.scale;
  const auto& comm = op_.comm();
  const auto& values = op_.weights->values;
  const double weakest = comm.min(values.empty() ? HUGE_VAL : op_.unit * std::ranges::min(values));
  const double held =
      static_cast<double>(comm.sum(count_of(anchors_))) / static_cast<double>(op_.total());
  stiffness_ = std::max({1.0, 1 / weakest, scale_ / held});
  op_.leak.assign(op_.owned(), 0.0);
  for (Index k = 0; k < weights.size(); ++k) {
    const Index i = anchors_[k];
    op_.diagonal[i] += weights[k] / scale_;
    op_.leak[i] = weights[k] / scale_ * op_.null_vector[i];
  }
  op_.halo().extend(op_.diagonal);
}

AnchoredSolver::~AnchoredSolver() = default;

Vector AnchoredSolver::diagonal() const {
  return scale_ * Vector::Map(op_.diagonal.data(), op_.owned());
}

void AnchoredSolver::multiply(Columns& x, const Columns& weights, Columns& product) const {
  run_step(*op_.weights, product_step(op_, view_of_columns(x)), view_of_columns(x),
           view_of_columns(product));
  for (Index k = 0; k < weights.rows(); ++k) {
    product.row(anchors_[k]).array() +=
        (weights.row(k).array() - weights_[k]) / scale_ * x.row(anchors_[k]).array();
  }
}

Columns AnchoredSolver::from_neighbors(const Columns& x) const {
  Columns extended(op_.halo().extent(), kWidth);
  extended.topRows(x.rows()) = x;
  Columns product(x.rows(), kWidth);
  multiply(extended, Columns(0, kWidth), product);
  return x - (scale_ * diagonal().cwiseInverse()).asDiagonal() * product;
}

/// Returns whether each Σ residual² / diagonal has fallen to its goal.
bool AnchoredSolver::iterate(const Columns& weights, Columns& residual, Columns& x,
                             const PerColumn& goals, Index max_steps) {
  const auto& comm = op_.comm();
  const Index owned = op_.owned();
  const Index rows = multigrid_ ? multigrid_->hierarchy.levels.front().rows : op_.halo().extent();
  const Vector inverse = scale_ * diagonal().cwiseInverse();
  residual.conservativeResize(rows, kWidth);
  Columns direction = Columns::Zero(rows, kWidth);
  Columns other(rows, kWidth);  // the preconditioned residual, and then the direction's product
  PerColumn last = PerColumn::Zero();
  PerColumn left = inverse.transpose().lazyProduct(residual.topRows(owned).cwiseAbs2());
  for (Index step = 0; !((left = summed(comm, left)) <= goals).all(); ++step) {
    if (step == max_steps) return false;
    PerColumn now = left;
    if (multigrid_) {
      multigrid_->cycle.apply(0, view_of_columns(residual), view_of_columns(other));
      now =
          summed(comm, residual.topRows(owned).cwiseProduct(other.topRows(owned)).colwise().sum());
    }
    const PerColumn kept = ratio_or_zero(now, std::exchange(last, now));
    for (Index i = 0; i < owned; ++i) {
      direction.row(i).array() *= kept;
      if (multigrid_) {
        direction.row(i) += other.row(i);
      } else {
        direction.row(i) += inverse[i] * residual.row(i);
      }
    }
    multiply(direction, weights, other);
    PerColumn curvature = PerColumn::Zero();
    for (Index i = 0; i < owned; ++i) curvature += direction.row(i).array() * other.row(i).array();
    const PerColumn length = ratio_or_zero(now, summed(comm, curvature));
    left.setZero();
    for (Index i = 0; i < owned; ++i) {
      x.row(i).array() += length * direction.row(i).array();
      residual.row(i).array() -= length * other.row(i).array();
      left += inverse[i] * residual.row(i).array().square();
    }
  }
  return true;
}

std::optional<Columns> AnchoredSolver::solve(const Columns& weights, const Columns& b,
                                             double tolerance) {
  constexpr Index kJacobiSteps = 50;
  constexpr Index kMaxSteps = 5000;
  constexpr double kMildStiffness = 1e3;
  constexpr double kMinTolerance = 1e-13;
  tolerance =
      std::max(kMinTolerance, tolerance / std::sqrt(std::max(1.0, stiffness_ / kMildStiffness)));
  constexpr Index kCoarsestNodes = 200;
  constexpr Index kMaxComponents = 1500;  // the coarsest level is dense, and has a node for each
  // The anchors' own rows can outweigh all others, so the goal is a fraction of what a first sweep,
  // which meets those, leaves.
  const Vector inverse = scale_ * diagonal().cwiseInverse();
  Columns x = inverse.asDiagonal() * b / scale_;
  Columns residual = inverse.cwiseInverse().asDiagonal() * from_neighbors(x);
  for (Index k = 0; k < weights.rows(); ++k) {
    residual.row(anchors_[k]).array() +=
        (weights_[k] - weights.row(k).array()) / scale_ * x.row(anchors_[k]).array();
  }
  const PerColumn goals =
      square(tolerance) * summed(op_.comm(), inverse.transpose().lazyProduct(residual.cwiseAbs2()));
  if (!multigrid_ && components_ <= kMaxComponents) {
    if (iterate(weights, residual, x, goals, kJacobiSteps)) return x;
    multigrid_ = std::make_unique<Preconditioner>(op_, kCoarsestNodes + components_);
  }
  if (!iterate(weights, residual, x, goals, kMaxSteps)) return std::nullopt;
  return x;
}

}  // namespace vantage
