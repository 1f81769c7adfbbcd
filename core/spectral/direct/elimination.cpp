#include "vantage/core/spectral/direct/elimination.hpp"

#include <Eigen/OrderingMethods>
#include <Eigen/SparseCore>

#include <algorithm>
#include <numeric>

#include "vantage/core/base/numbers.hpp"

namespace vantage {

namespace {

std::vector<Local> minimum_degree_places(Index nodes, const std::vector<Edge>& edges) {
  std::vector<Eigen::Triplet<float, Local>> entries;
  entries.reserve(nodes + edges.size());
  for (Index i = 0; i < nodes; ++i) entries.emplace_back(i, i, 1);
  for (const Edge& edge : edges)
    entries.emplace_back(std::max(edge.from, edge.to), std::min(edge.from, edge.to), 1);
  Eigen::SparseMatrix<float, Eigen::ColMajor, Local> lower(nodes, nodes);
  lower.setFromTriplets(entries.begin(), entries.end());
  Eigen::AMDOrdering<Local>::PermutationType order;
  Eigen::AMDOrdering<Local>()(lower.selfadjointView<Eigen::Lower>(), order);
  std::vector<Local> places(nodes);
  for (Local k = 0; k < nodes; ++k) places[order.indices()[k]] = k;
  return places;
}

}  // namespace

std::optional<Elimination> Elimination::plan(Index nodes, const std::vector<Edge>& edges,
                                             double max_work) {
  Elimination plan;
  plan.places_ = minimum_degree_places(nodes, edges);
  const auto ends = [&](const Edge& edge) {
    return std::minmax(plan.places_[edge.from], plan.places_[edge.to]);
  };
  Pattern earlier{std::vector<Index>(nodes + 1, 0), std::vector<Local>(edges.size())};
  for (const Edge& edge : edges) ++earlier.starts[ends(edge).second];
  std::partial_sum(earlier.starts.begin(), earlier.starts.end(), earlier.starts.begin());
  for (const Edge& edge : edges)
    earlier.nodes[--earlier.starts[ends(edge).second]] = ends(edge).first;
  if (!plan.find_fill(earlier, max_work)) return std::nullopt;
  plan.weights_.assign(plan.columns_.nodes.size(), 0.0);
  for (const Edge& edge : edges) {
    const auto [first, second] = ends(edge);
    plan.weights_[&*std::ranges::lower_bound(plan.columns_.of(first), second) -
                  plan.columns_.nodes.data()] = edge.weight;
  }
  return plan;
}

/// A row's pattern is the paths from its neighbours up the elimination tree (Liu, 1990).
bool Elimination::find_fill(const Pattern& earlier, double max_work) {
  const Index nodes = count_of(places_);
  std::vector<Local> parent(nodes, -1);
  std::vector<Local> seen(nodes, -1);
  columns_.starts.assign(nodes + 1, 0);
  double work = 0;
  for (Local i = 0; i < nodes; ++i) {
    seen[i] = i;
    for (Local k : earlier.of(i)) {
      for (; seen[k] != i; k = parent[k]) {
        if (parent[k] < 0) parent[k] = i;
        seen[k] = i;
        rows_.nodes.push_back(k);
        work += static_cast<double>(++columns_.starts[k]);
      }
    }
    rows_.starts.push_back(count_of(rows_.nodes));
    if (work > max_work) return false;
  }
  std::partial_sum(columns_.starts.begin(), columns_.starts.end(), columns_.starts.begin());
  columns_.nodes.resize(rows_.nodes.size());
  for (auto i = static_cast<Local>(nodes); i-- > 0;) {
    for (const Local k : rows_.of(i)) columns_.nodes[--columns_.starts[k]] = i;
  }
  return true;
}

std::vector<Local> Elimination::components() const {
  std::vector<Local> labels(places_.size());
  Local count = 0;
  for (Index i = count_of(labels); i-- > 0;)
    labels[i] = columns_.of(i).empty() ? count++ : labels[columns_.of(i).front()];
  return labels;
}

/// Eliminating node k joins its neighbours i and j by w_ik w_jk / pivot_k, and hands each a
/// fraction of its own excess over the sum of its weights.
template <class T>
Elimination::Factor<T> Elimination::factorise(const Eigen::VectorX<T>& diagonal) const {
  const Index nodes = diagonal.size();
  Factor<T> factor{{weights_.begin(), weights_.end()}, Eigen::VectorX<T>(nodes)};
  T* const multipliers = factor.multipliers.data();
  const Local* const later = columns_.nodes.data();
  Eigen::VectorX<T> excess = diagonal;
  Eigen::VectorX<T> joined = Eigen::VectorX<T>::Zero(nodes);
  std::vector<Index> next(columns_.starts);
  for (Index j = 0; j < nodes; ++j) {
    for (const Local k : rows_.of(j)) {
      const T fraction = multipliers[next[k]++];
      const T weight = fraction * factor.pivots[k];
      excess[j] += fraction * excess[k];
      for (Index e = next[k], end = columns_.starts[k + 1]; e < end; ++e)
        joined[later[e]] += weight * multipliers[e];
    }
    T pivot = excess[j];
    for (Index e = columns_.starts[j]; e < columns_.starts[j + 1]; ++e)
      pivot += multipliers[e] += std::exchange(joined[later[e]], T{});
    factor.pivots[j] = pivot != T{} ? pivot : T{kMinPositive};
    for (Index e = columns_.starts[j]; e < columns_.starts[j + 1]; ++e)
      multipliers[e] /= factor.pivots[j];
  }
  return factor;
}

template <class T>
void Elimination::solve(const Factor<T>& factor, Sides<T>& sides) const {
  const T* const multipliers = factor.multipliers.data();
  const Local* const later = columns_.nodes.data();
  const auto row = [data = sides.data()](Index i) {
    return Eigen::Vector4<T>::MapAligned(data + 4 * i);
  };
  for (Index j = 0; j < sides.rows(); ++j) {
    const Eigen::Vector4<T> own = row(j);
    for (Index e = columns_.starts[j], end = columns_.starts[j + 1]; e < end; ++e)
      row(later[e]) += multipliers[e] * own;
  }
  for (Index j = sides.rows(); j-- > 0;) {
    Eigen::Vector4<T> sum = row(j) / factor.pivots[j];
    for (Index e = columns_.starts[j + 1], first = columns_.starts[j]; e-- > first;)
      sum += multipliers[e] * row(later[e]);
    row(j) = sum;
  }
}

/// With the multipliers m of node j, the inverse has Z_ij = Σ_k m_k Z_ik for each of its later
/// neighbours i and k, which are joined to each other, and Z_jj = 1 / pivot + Σ_k m_k Z_kj.
Vector Elimination::inverse_diagonal(const Factor<double>& factor) const {
  const std::vector<double>& multipliers = factor.multipliers;
  std::vector<double> inverse(multipliers.size(), 0.0);
  Vector diagonal = factor.pivots.cwiseInverse();
  for (Index j = diagonal.size(); j-- > 0;) {
    for (Index e = columns_.starts[j], end = columns_.starts[j + 1]; e < end; ++e) {
      const Local i = columns_.nodes[e];
      inverse[e] += multipliers[e] * diagonal[i];
      for (Index f = e + 1, at = columns_.starts[i]; f < end; ++f) {
        while (columns_.nodes[at] != columns_.nodes[f]) ++at;
        inverse[e] += multipliers[f] * inverse[at];
        inverse[f] += multipliers[e] * inverse[at];
      }
      diagonal[j] += multipliers[e] * inverse[e];
    }
  }
  return diagonal;
}

template Elimination::Factor<double> Elimination::factorise(const Vector&) const;
template Elimination::Factor<std::complex<double>> Elimination::factorise(
    const Eigen::VectorXcd&) const;
template void Elimination::solve(const Factor<double>&, Sides<double>&) const;
template void Elimination::solve(const Factor<std::complex<double>>&,
                                 Sides<std::complex<double>>&) const;

}  // namespace vantage
