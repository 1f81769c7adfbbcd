#pragma once

#include <string>

#include "vantage/core/base/random.hpp"
#include "vantage/core/design/problem/problem.hpp"
#include "vantage/sim/input/text/json.hpp"
#include "vantage/sim/input/text/table.hpp"

namespace vantage {

const Communicator& world();

/// A file of the source tree.
Path source_path(const std::string& relative);
/// A file of the optional real data; empty, with a note that the test is skipped, if it is absent.
std::optional<Path> shared_path(const std::string& relative);

/// A temporary folder that all ranks share. All calls are collective.
class Scratch {
 public:
  Scratch();
  ~Scratch();
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;

  Path operator/(const std::string& name) const { return folder_ / name; }
  Path write(const std::string& name, const std::string& bytes) const;
  /// Runs a scenario into out/, and returns its summary.
  Json run(const std::string& yaml, const std::vector<std::string>& overrides = {}) const;
  /// The message of the InputError that a scenario ends in.
  std::string refusal(const std::string& yaml,
                      const std::vector<std::string>& overrides = {}) const;
  Table table(const std::string& name) const;

 private:
  Path folder_;
};

Table read_csv(const Path& path);
/// The ids of a case in designs.csv, once for each reading, with spaces between.
std::string design_ids(const Table& designs, Index number);

/// A graph without coordinates from edges that every rank knows.
Graph graph_of(const Communicator& comm, Index nodes, const std::vector<Edge>& edges);

/// Every edge once, on every rank.
inline std::vector<Edge> gather_edges(const Graph& graph) {
  return graph.nodes.comm().copy_from(0, edges_on_root(graph));
}
Basis lowest_basis(const Graph& graph, Index count, Laplacian kind = Laplacian::combinatorial);
/// Every rank's rows, in the order of position.
Matrix whole_rows(const Nodes& nodes, const Matrix& rows);
Matrix dense_laplacian(const Graph& graph);
Matrix random_matrix(RandomStream& random, Index rows, Index columns);

/// A problem with all its nodes in one place, from which the ranks take their shares.
struct WholeProblem {
  Prior prior;
  std::vector<Site> sites;
  Criterion criterion = Criterion::A;
  Limits limits;

  /// Random orthonormal rows and variances, at random points of the unit square.
  WholeProblem(RandomStream& random, Index nodes, Index width, bool residuals);
  Problem posed(const Communicator& comm) const;
  /// The objective of total readings at every node, by the textbook formulas on the nodes' own
  /// covariance.
  double objective(const std::vector<Index>& readings) const;
  std::vector<Index> readings_of(const Design& design) const;
};

/// One problem on the priors of several, with the sites, criterion and limits of the first.
Problem posed_together(const Communicator& comm, const std::vector<WholeProblem>& variables,
                       const std::vector<double>& objective_weights,
                       const std::vector<double>& error_weights);

}  // namespace vantage
