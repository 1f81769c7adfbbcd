#include "vantage/core/spectral/hierarchy.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "vantage/core/base/error.hpp"
#include "vantage/core/base/indices.hpp"
#include "vantage/core/base/random.hpp"
#include "vantage/core/spectral/aggregation.hpp"

namespace vantage {

namespace {

/// The strict threshold on the finest level makes small aggregates, which buy more in convergence
/// than they cost. Coarse matrices have many weak entries, and would hardly coarsen under it.
constexpr double kStrength = 0.75;
constexpr double kCoarseStrength = 0.35;
constexpr double kDamping = 1.4;
/// A smoothed row of the prolongation keeps the weights above this, which bounds its length.
constexpr double kMinProlongationWeight = 0.02;

std::vector<double> apply_matrix(const SparseMatrix& a, std::vector<double> x) {
  a.halo.extend(x);
  std::vector<double> y(a.rows.owned());
  for (Index i = 0; i < a.rows.owned(); ++i) {
    double sum = 0;
    for (Index e = a.starts[i]; e < a.starts[i + 1]; ++e) sum += a.values[e] * x[a.columns[e]];
    y[i] = sum;
  }
  return y;
}

/// Lanczos steps on D^-½ A D^-½. They approach the radius from below, hence the margin.
double estimate_jacobi_radius(const Operator& op) {
  constexpr Index kSteps = 8;
  constexpr double kMargin = 1.08;
  const Index n = op.owned();
  Vector scale(n);
  Vector v(n);
  for (Index i = 0; i < n; ++i) {
    scale[i] = op.diagonal[i] > 0 ? 1 / std::sqrt(op.diagonal[i]) : 0;
    v[i] = probe_value(op.keys[i], 0);
  }
  Vector previous = Vector::Zero(n);
  Matrix tridiagonal = Matrix::Zero(kSteps, kSteps);
  std::vector<double> x(n);
  for (Index step = 0; step < kSteps; ++step) {
    const double length = std::sqrt(op.comm().sum(v.squaredNorm()));
    if (length < 1e-8) break;
    v /= length;
    Vector::Map(x.data(), n) = scale.cwiseProduct(v);
    Vector next = scale.cwiseProduct(
        Vector::Map(op.diagonal.data(), n).cwiseProduct(Vector::Map(x.data(), n)) -
        op.unit * Vector::Map(apply_matrix(*op.weights, x).data(), n));
    tridiagonal(step, step) = op.comm().sum(next.dot(v));
    if (step > 0) tridiagonal(step, step - 1) = length;
    next -= tridiagonal(step, step) * v + length * previous;
    previous = std::exchange(v, next);
  }
  return kMargin * std::max(1.0, symmetric_eigenpairs(tridiagonal).values.maxCoeff());
}

/// (I - damping D⁻¹ A) times the aggregates' pieces of the null vector z. Each row sums to z_i.
SparseMatrix smoothed_prolongation(const Operator& op, const Aggregates& aggregates,
                                   double damping) {
  const SparseMatrix& a = *op.weights;
  SparseBuilder builder(a.rows, aggregates.coarse, count_of(a.values));
  std::vector<std::pair<Index, double>> row;
  for (Index i = 0; i < op.owned(); ++i) {
    const Index own = aggregates.of_node[i];
    const double z = op.null_vector[i];
    row.clear();
    if (damping > 0 && op.diagonal[i] > 0) {
      const double factor = op.unit * damping / op.diagonal[i];
      for (Index e = a.starts[i]; e < a.starts[i + 1]; ++e) {
        const Index other = aggregates.of_node[a.columns[e]];
        if (other != own)
          row.emplace_back(other, factor * a.values[e] * op.null_vector[a.columns[e]]);
      }
      std::ranges::sort(row);
    }
    double rest = z;
    for (auto at = row.begin(); at != row.end();) {
      const Index column = at->first;
      double weight = 0;
      for (; at != row.end() && at->first == column; ++at) weight += at->second;
      if (std::abs(weight) < kMinProlongationWeight * z) continue;
      builder.add(column, weight);
      rest -= weight;
    }
    builder.add(own, rest);
    builder.end_row();
  }
  return builder.finish();
}

/// Sets the level's transfers, scaled to unit lumped mass, and returns the coarse null vector.
std::vector<double> set_transfers(Level& level, const Aggregates& aggregates, double damping) {
  SparseMatrix& p = level.prolongation;
  SparseMatrix& r = level.restriction;
  p = smoothed_prolongation(level.op, aggregates, damping);
  r = transposed(p);
  auto z = level.op.null_vector;
  z.resize(level.op.owned());
  auto coarse = apply_matrix(r, z);
  for (Index c = 0; c < count_of(coarse); ++c) {
    coarse[c] = std::sqrt(std::max(coarse[c], 0.25 * square(z[aggregates.roots[c]])));
    for (Index e = r.starts[c]; e < r.starts[c + 1]; ++e) r.values[e] /= coarse[c];
  }
  p.halo.extend(coarse);
  for (std::size_t e = 0; e < p.values.size(); ++e) p.values[e] /= coarse[p.columns[e]];
  coarse.resize(aggregates.roots.size());
  return coarse;
}

/// The weights of a matrix are its entries off the diagonal, negated.
SparseMatrix weights_of(SparseMatrix a) {
  Index kept = 0;
  for (Index i = 0, e = 0; i < a.rows.owned(); ++i) {
    for (; e < a.starts[i + 1]; ++e) {
      if (a.columns[e] == i) continue;
      a.columns[kept] = a.columns[e];
      a.values[kept++] = -a.values[e];
    }
    a.starts[i + 1] = kept;
  }
  a.columns.resize(kept);
  a.values.resize(kept);
  return a;
}

/// The diagonal follows from A z = leak. That of the products is spoilt by rounding in weak rows.
void set_diagonal(Operator& op) {
  op.diagonal = apply_matrix(*op.weights, op.null_vector);
  for (Index i = 0; i < op.owned(); ++i) {
    const double leak = op.leak.empty() ? 0 : op.leak[i];
    op.diagonal[i] = std::max(0.0, (op.diagonal[i] + leak) / op.null_vector[i]);
  }
  op.halo().extend(op.diagonal);
}

Operator coarsen(Level& level, double strength) {
  const Operator& fine = level.op;
  auto aggregates = aggregate(fine, strength);
  if (aggregates.coarse.total() > fine.total() * 2 / 3) aggregates = aggregate(fine, 0);

  Operator coarse;
  // Smoothing fills in the coarse matrix of a graph with hubs or without locality; go plain there.
  for (const double damping : {kDamping / level.jacobi_radius, 0.0}) {
    coarse.null_vector = set_transfers(level, aggregates, damping);
    const auto half = sparse_product(*fine.weights, level.prolongation, -fine.unit, fine.diagonal);
    if (damping > 0 && half.total_entries() > 3 * level.entries) continue;
    coarse.weights =
        std::make_shared<SparseMatrix>(weights_of(sparse_product(level.restriction, half)));
    if (coarse.entries() <= level.entries) break;
  }
  for (const Local root : aggregates.roots) coarse.keys.push_back(scramble(fine.keys[root]));
  coarse.halo().extend(coarse.keys);
  coarse.halo().extend(coarse.null_vector);
  if (fine.comm().any(!fine.leak.empty())) coarse.leak = apply_matrix(level.restriction, fine.leak);
  set_diagonal(coarse);
  return coarse;
}

}  // namespace

Eigenpairs dense_eigenpairs(const Operator& op) {
  const Index n = op.total();
  const auto keys = op.comm().gather(std::vector(op.keys.begin(), op.keys.begin() + op.owned()));
  auto order = first_indices(n);
  std::ranges::sort(order, {}, [&](Index i) { return keys[i]; });
  Matrix dense = -op.unit * gather_dense(*op.weights);
  dense.diagonal() = Vector::Map(
      op.comm().gather(std::vector(op.diagonal.begin(), op.diagonal.begin() + op.owned())).data(),
      n);
  Eigenpairs pairs{Vector(n), Matrix(n, n)};
  op.comm().agree([&] {
    if (!op.comm().is_root()) return;
    const auto ordered = symmetric_eigenpairs(dense(order, order));
    pairs.values = ordered.values;
    pairs.vectors(order, Eigen::all) = ordered.vectors;
  });
  op.comm().broadcast(entries(pairs.values));
  op.comm().broadcast(entries(pairs.vectors));
  return pairs;
}

Hierarchy build_hierarchy(Operator finest, Index coarsest_nodes) {
  Hierarchy hierarchy;
  Index rows_for_prolongation = 0;
  for (Operator op = std::move(finest);;) {
    Level& level = hierarchy.levels.emplace_back();
    level.op = std::move(op);
    level.entries = level.op.entries();
    level.rows = std::max(level.op.halo().extent(), rows_for_prolongation);

    if (level.op.total() <= coarsest_nodes) break;
    level.jacobi_radius = estimate_jacobi_radius(level.op);
    op = coarsen(level, hierarchy.levels.size() == 1 ? kStrength : kCoarseStrength);
    if (op.total() == level.op.total()) throw Failure("multigrid cannot coarsen this graph");
    level.rows = std::max(level.rows, level.restriction.halo.extent());
    rows_for_prolongation = level.prolongation.halo.extent();
  }
  hierarchy.coarsest = dense_eigenpairs(hierarchy.levels.back().op);
  return hierarchy;
}

}  // namespace vantage
