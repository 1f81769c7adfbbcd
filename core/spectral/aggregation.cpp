#include "vantage/core/spectral/aggregation.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "vantage/core/base/ranking.hpp"
#include "vantage/core/parallel/routing.hpp"

namespace vantage {

namespace {

/// The strong edges, in compressed rows over the operator's local columns.
struct StrongEdges {
  Buffer<Index> starts;
  Buffer<Local> columns;

  std::span<const Local> of(Index i) const {
    return {columns.data() + starts[i], columns.data() + starts[i + 1]};
  }
};

StrongEdges strong_edges(const Operator& op, double strength) {
  const SparseMatrix& a = *op.weights;
  std::vector<double> root_of_largest(op.owned(), 0.0);
  for (Index i = 0; i < op.owned(); ++i) {
    double largest = 0;
    for (Index e = a.starts[i]; e < a.starts[i + 1]; ++e) largest = std::max(largest, a.values[e]);
    root_of_largest[i] = std::sqrt(largest);
  }
  a.halo.extend(root_of_largest);
  StrongEdges strong{Buffer<Index>(op.owned() + 1), Buffer<Local>(a.columns.size() + 1)};
  Index at = 0;
  for (Index i = 0; i < op.owned(); ++i) {
    strong.starts[i] = at;
    const double least = strength * root_of_largest[i];
    for (Index e = a.starts[i]; e < a.starts[i + 1]; ++e) {
      const Local j = a.columns[e];
      strong.columns[at] = j;
      at += static_cast<Index>(a.values[e] >= least * root_of_largest[j]);
    }
  }
  strong.starts[op.owned()] = at;
  return strong;
}

// A node's mark is its key while it is undecided.
constexpr std::uint64_t kRoot = ~std::uint64_t{0};
constexpr std::uint64_t kNotRoot = 0;

/// Luby's rounds: an undecided node that has the highest mark within two edges becomes a root.
std::vector<std::uint64_t> choose_roots(const Operator& op, const StrongEdges& strong) {
  const Halo& halo = op.halo();
  std::vector<std::uint64_t> marks(op.owned(), kNotRoot);
  std::vector<std::uint64_t> nearby(op.owned(), kNotRoot);  // the highest mark within one edge
  std::vector<Local> undecided;
  for (Local i = 0; i < op.owned(); ++i) {
    if (strong.of(i).empty()) continue;
    marks[i] = std::clamp(op.keys[i], kNotRoot + 1, kRoot - 1);
    undecided.push_back(i);
  }
  const auto highest = [&](const std::vector<std::uint64_t>& values, Local i) {
    std::uint64_t most = values[i];
    for (const Local j : strong.of(i)) most = std::max(most, values[j]);
    return most;
  };
  std::vector<Local> changing = undecided;
  while (op.comm().any(!undecided.empty())) {
    halo.extend(marks);
    std::erase_if(changing, [&](Local i) {
      nearby[i] = highest(marks, i);
      return nearby[i] == kRoot || nearby[i] == kNotRoot;
    });
    halo.extend(nearby);
    std::erase_if(undecided, [&](Local i) {
      const std::uint64_t most = highest(nearby, i);
      if (most != kRoot && most != marks[i]) return false;
      marks[i] = most == kRoot ? kNotRoot : kRoot;
      return true;
    });
  }
  return marks;
}

/// A node that hangs by a thread carries a low eigenvector of its own, which the coarse levels can
/// only show if the node stays apart. This is the diagonal below which it does.
double loose_diagonal(const Operator& op) {
  constexpr double kFractionOfTypical = 0.02;
  return kFractionOfTypical * typical_diagonal(op);
}

/// Each node that has no root yet takes that of its heaviest neighbour that has one.
template <class Neighbors>
void join_neighbors(const Operator& op, std::vector<Index>& root_of, const Neighbors& may_join) {
  const SparseMatrix& a = *op.weights;
  a.halo.extend(root_of);
  const std::vector<Index> before = root_of;
  for (Index i = 0; i < op.owned(); ++i) {
    if (before[i] >= 0) continue;
    std::pair<double, std::uint64_t> best{-1, 0};
    for (Index e = a.starts[i]; e < a.starts[i + 1]; ++e) {
      const Local j = a.columns[e];
      if (before[j] < 0 || !may_join(i, j)) continue;
      const std::pair pull{tie_rounded(std::abs(op.unit * a.values[e])), op.keys[j]};
      if (pull < best) continue;
      best = pull;
      root_of[i] = before[j];
    }
  }
}

}  // namespace

Aggregates aggregate(const Operator& op, double strength) {
  const auto strong = strong_edges(op, strength);
  const auto marks = choose_roots(op, strong);
  const double loose = strength > 0 ? loose_diagonal(op) : 0;
  const Layout& fine = op.layout();

  // Nodes one strong edge from a root, then two, then those with weak edges alone.
  std::vector<Index> root_of(op.owned(), -1);
  for (Index i = 0; i < op.owned(); ++i) {
    if (marks[i] == kRoot) root_of[i] = fine.begin() + i;
  }
  const auto is_strong = [&](Index i, Local j) {
    return strength == 0 || std::ranges::find(strong.of(i), j) != strong.of(i).end();
  };
  join_neighbors(op, root_of, is_strong);
  join_neighbors(op, root_of, is_strong);
  join_neighbors(op, root_of, [&](Index i, Local) { return op.diagonal[i] >= loose; });

  Aggregates aggregates;
  std::vector<Index> coarse_index(op.owned(), -1);
  root_of.resize(op.owned());
  for (Local i = 0; i < op.owned(); ++i) {
    if (root_of[i] < 0) root_of[i] = fine.begin() + i;
    if (root_of[i] == fine.begin() + i) aggregates.roots.push_back(i);
  }
  aggregates.coarse = Layout(op.comm(), count_of(aggregates.roots));
  for (Index c = 0; c < aggregates.coarse.owned(); ++c) {
    coarse_index[aggregates.roots[c]] = aggregates.coarse.begin() + c;
  }
  aggregates.of_node = Routing(fine, root_of).fetch<Index>(coarse_index);
  op.halo().extend(aggregates.of_node);
  return aggregates;
}

}  // namespace vantage
