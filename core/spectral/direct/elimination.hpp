#pragma once

#include <optional>
#include <vector>

#include "vantage/core/graph/neighbors.hpp"

namespace vantage {

/// Gaussian elimination of a graph's Laplacian L plus a diagonal, on one rank. Each pivot is the
/// sum of its node's weights, as in the algorithm of Grassmann, Taksar and Heyman (1985). With a
/// positive diagonal nothing is subtracted, so the factor is accurate however far the weights lie
/// apart.
class Elimination {
 public:
  /// Four right-hand sides, with a row for each node in the order of elimination.
  template <class T>
  using Sides = Eigen::Matrix<T, Eigen::Dynamic, 4, Eigen::RowMajor>;

  /// Orders the nodes by approximate minimum degree. Each edge is listed once. Empty if a
  /// factorisation would take more multiplications than `max_work`.
  static std::optional<Elimination> plan(Index nodes, const std::vector<Edge>& edges,
                                         double max_work);

  /// Where each node comes in the order of elimination, which all other calls use.
  const std::vector<Local>& places() const { return places_; }
  /// For each node, a number from 0 that its component shares.
  std::vector<Local> components() const;

  /// T is double, or complex for a diagonal whose imaginary part has one sign.
  template <class T>
  struct Factor {
    std::vector<T> multipliers;
    /// As many are negative as eigenvalues are, by Sylvester's law of inertia.
    Eigen::VectorX<T> pivots;
  };
  template <class T>
  Factor<T> factorise(const Eigen::VectorX<T>& diagonal) const;
  template <class T>
  void solve(const Factor<T>& factor, Sides<T>& sides) const;
  /// The diagonal of the inverse, by Takahashi's recurrence.
  Vector inverse_diagonal(const Factor<double>& factor) const;

 private:
  /// Lists of nodes, one for each node.
  struct Pattern {
    std::vector<Index> starts{0};
    std::vector<Local> nodes;

    std::span<const Local> of(Index i) const {
      return {nodes.data() + starts[i], nodes.data() + starts[i + 1]};
    }
  };

  bool find_fill(const Pattern& earlier, double max_work);

  std::vector<Local> places_;
  Pattern rows_;     ///< the earlier nodes that each is joined to when they are eliminated
  Pattern columns_;  ///< the later ones, ascending
  std::vector<double> weights_;  ///< of the graph, beside columns_
};

}  // namespace vantage
