#include "vantage/core/spectral/cutoff.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "vantage/core/base/error.hpp"
#include "vantage/core/base/numbers.hpp"
#include "vantage/core/spectral/direct/lanczos.hpp"

namespace vantage {

namespace {

/// The shift is kept where the largest eigenvalue of the Schur complement lies between these.
/// Above, the eigenvalues crowd together, and below they are the difference of far larger numbers.
constexpr double kMinTop = 1e-4;
constexpr double kMaxTop = 0.5;

/// The j-th root of ω²ᵏ = -1 in the upper half plane.
std::complex<double> root_of_minus_one(Index j, Index order) {
  return std::polar(
      1.0, std::numbers::pi * static_cast<double>(2 * j + 1) / static_cast<double>(2 * order));
}

}  // namespace

std::optional<CutoffSolver> CutoffSolver::of(Index nodes, std::vector<Edge> edges, Laplacian kind,
                                             Index order) {
  constexpr double kMaxWork = 2e10;
  double heaviest = 0;
  for (const Edge& edge : edges) heaviest = std::max(heaviest, edge.weight);
  for (Edge& edge : edges) edge.weight /= heaviest;
  auto plan = Elimination::plan(nodes, edges, kMaxWork);
  if (!plan) return std::nullopt;
  const bool normalized = kind == Laplacian::normalized;
  Vector masses = Vector::Zero(nodes);
  for (const Edge& edge : edges) {
    for (const Index end : {edge.from, edge.to})
      masses[plan->places()[end]] += normalized ? edge.weight : 0;
  }
  return CutoffSolver(*std::move(plan), (masses.array() > 0).select(masses, 1),
                      normalized ? 1 : heaviest, order);
}

CutoffSolver::CutoffSolver(Elimination plan, Vector masses, double unit, Index order)
    : plan_(std::move(plan)),
      components_(plan_.components()),
      masses_(std::move(masses)),
      unit_(unit),
      order_(order),
      columns_(masses_.size(), 0) {
  set_shift(1 / static_cast<double>(masses_.size()));
}

void CutoffSolver::sample(Index node) { samples_.push_back(plan_.places()[node]); }

void CutoffSolver::set_shift(double shift) {
  shift_ = shift;
  conditioned_ = 0;
  resolvents_.clear();
  for (Index j = 0; j < order_; ++j) {
    resolvents_.push_back(
        plan_.factorise(Eigen::VectorXcd(-shift * root_of_minus_one(j, order_) * masses_)));
  }
}

/// By partial fractions, 1 / (1 + x²ᵏ) = Σ Re(-ω / (x - ω)) / k.
Matrix CutoffSolver::times_kernel(const Matrix& four) const {
  const Vector roots = masses_.cwiseSqrt();
  Elimination::Sides<double> sum = Elimination::Sides<double>::Zero(four.rows(), 4);
  for (Index j = 0; j < order_; ++j) {
    Elimination::Sides<std::complex<double>> sides = roots.asDiagonal() * four;
    plan_.solve(resolvents_[j], sides);
    sum -= (shift_ / static_cast<double>(order_) * root_of_minus_one(j, order_) * sides).real();
  }
  return roots.asDiagonal() * sum;
}

/// Steps of a Cholesky factorisation of G.
void CutoffSolver::condition_on_samples() {
  constexpr double kRounding =
      1e-13;  // of a node's own entry, which is what its neighbours can leave
  const Index count = count_of(samples_);
  if (columns_.cols() < count) columns_.conservativeResize(Eigen::NoChange, count + count / 4);
  while (conditioned_ < count) {
    const Index batch = std::min<Index>(4, count - conditioned_);
    Matrix block = Matrix::Zero(masses_.size(), 4);
    for (Index k = 0; k < batch; ++k) block(samples_[conditioned_ + k], k) = 1;
    block = times_kernel(block);
    for (Index k = 0; k < batch; ++k, ++conditioned_) {
      const Local site = samples_[conditioned_];
      const auto earlier = columns_.leftCols(conditioned_);
      Vector column = block.col(k);
      if (conditioned_ > 0) column -= earlier * Vector(earlier.row(site));
      columns_.col(conditioned_) =
          column / std::sqrt(positive_or(std::abs(column[site]) + kRounding * block(site, k), 1));
    }
  }
}

void CutoffSolver::apply(Eigen::Ref<Matrix> block, const Vector& free) const {
  const Matrix kept = free.asDiagonal() * block;
  const auto columns = columns_.leftCols(conditioned_);
  block = free.asDiagonal() * (times_kernel(kept) - columns * Matrix(columns.transpose() * kept));
}

/// It need not be accurate if it is outside the range that the shift is kept in.
Eigenpairs CutoffSolver::largest_pair(const Vector& free) const {
  constexpr Index kMaxDense = 160;
  constexpr Index kMaxVectors = 1200;
  constexpr double kResidual = 1e-8;
  const Index nodes = free.size();
  if (nodes <= kMaxDense) {
    Matrix whole = Matrix::Identity(nodes, (nodes + 3) / 4 * 4);
    for (Index first = 0; first < nodes; first += 4) apply(whole.middleCols(first, 4), free);
    const auto [values, vectors] = symmetric_eigenpairs(whole.leftCols(nodes));
    return {values.tail(1), vectors.rightCols(1)};
  }
  Lanczos lanczos([&](const Eigen::Ref<Matrix>& block) { apply(block, free); }, Matrix(nodes, 0), 4,
                  kMaxVectors);
  const Index room = std::min(kMaxVectors, nodes / 4 * 4 - 4);
  for (Index size = 24;; size = std::min(room, size + 4 + size / 6)) {
    lanczos.grow_to(size);
    const auto ritz = lanczos.ritz(1);
    if (ritz.residual < kResidual || size == room || ritz.values[0] > kMaxTop ||
        ritz.values[0] < kMinTop)
      return {ritz.values, lanczos.vectors(ritz)};
  }
}

CutoffSolver::Mode CutoffSolver::lowest_mode(const Vector& free) {
  constexpr int kMaxShifts = 2000;
  constexpr double kAimedRatio = 5;
  constexpr double kResolved =
      1e-9;  // an eigenvalue that is nearer to 0 or 1 tells no more than that
  const double power = 1 / static_cast<double>(2 * order_);
  for (int attempt = 0; attempt < kMaxShifts; ++attempt) {
    condition_on_samples();
    const auto [values, vectors] = largest_pair(free);
    const double top = std::clamp(values[0], kResolved, 1 - kResolved);
    const double ratio = 1 / top - 1;
    if (top >= kMinTop && top <= kMaxTop)
      return {unit_ * shift_ * std::pow(ratio, power), vectors.col(0)(plan_.places())};
    set_shift(shift_ * std::pow(ratio / kAimedRatio, power));
  }
  throw Failure("the cut-off frequency was not found; the graph's weights may lie too far apart");
}

CutoffSolver::Mode CutoffSolver::smoothest(const std::vector<char>& wanted) {
  const auto& places = plan_.places();
  const Index nodes = count_of(places);
  std::vector<Index> sizes(std::ranges::max(components_) + 1, 0);
  std::vector<char> counts(sizes.size(), 0);
  for (Index i = 0; i < nodes; ++i) {
    ++sizes[components_[places[i]]];
    if (wanted[i] != 0) counts[components_[places[i]]] = 1;
  }
  Vector free = Vector::NullaryExpr(nodes, [&](Index k) { return counts[components_[k]]; });
  for (const Local site : samples_) free[site] = counts[components_[site]] = 0;

  Local bare = -1;
  for (const Local place : places) {
    const Local own = components_[place];
    if (counts[own] != 0 && (bare < 0 || sizes[own] > sizes[bare])) bare = own;
  }
  if (bare >= 0) {
    return {0, Vector::NullaryExpr(nodes, [&](Index i) {
              return components_[places[i]] == bare ? std::sqrt(masses_[places[i]]) : 0;
            })};
  }
  return free.any() ? lowest_mode(free) : Mode{HUGE_VAL, free};
}

}  // namespace vantage
