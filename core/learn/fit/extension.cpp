#include "vantage/core/learn/fit/extension.hpp"

#include <Eigen/SparseCholesky>
#include <Eigen/SparseCore>

namespace vantage {

using Sparse = Eigen::SparseMatrix<double, Eigen::ColMajor, Index>;

struct HarmonicExtension::System {
  std::vector<Index> known;
  std::vector<Index> unknown;
  Sparse among_known;
  Sparse coupling;  ///< the weights from each unknown node to the known ones
  Vector leak;      ///< a faint tie of each unknown node to the mean of the known values
  Eigen::SimplicialLDLT<Sparse> factor;
};

HarmonicExtension::HarmonicExtension(Index nodes, const std::vector<Edge>& edges,
                                     const std::vector<Index>& known)
    : system_(std::make_unique<System>()) {
  System& s = *system_;
  s.known = known;
  std::vector<Index> slot(nodes, -1);
  std::vector<bool> is_known(nodes, false);
  for (Index k = 0; k < count_of(known); ++k) {
    slot[known[k]] = k;
    is_known[known[k]] = true;
  }
  for (Index i = 0; i < nodes; ++i) {
    if (is_known[i]) continue;
    slot[i] = count_of(s.unknown);
    s.unknown.push_back(i);
  }
  using Triplets = std::vector<Eigen::Triplet<double, Index>>;
  Triplets among_known;
  Triplets among_unknown;
  Triplets coupling;
  Vector degrees = Vector::Zero(count_of(s.unknown));
  for (const Edge& edge : edges) {
    for (const auto& [a, b] : {std::pair(edge.from, edge.to), std::pair(edge.to, edge.from)}) {
      Triplets& own = is_known[a] ? among_known : among_unknown;
      own.emplace_back(slot[a], slot[a], edge.weight);
      if (is_known[a] == is_known[b]) own.emplace_back(slot[a], slot[b], -edge.weight);
      if (is_known[a]) continue;
      degrees[slot[a]] += edge.weight;
      if (is_known[b]) coupling.emplace_back(slot[a], slot[b], edge.weight);
    }
  }
  constexpr double kLeakFraction =
      1e-9;  // enough to make the system definite, too little to be seen
  s.leak = (degrees.array() > 0).select(kLeakFraction * degrees, 1);
  for (Index u = 0; u < s.leak.size(); ++u) among_unknown.emplace_back(u, u, s.leak[u]);
  const auto assemble = [](std::size_t rows, std::size_t columns, const Triplets& triplets) {
    Sparse matrix(static_cast<Index>(rows), static_cast<Index>(columns));
    matrix.setFromTriplets(triplets.begin(), triplets.end());
    return matrix;
  };
  s.among_known = assemble(known.size(), known.size(), among_known);
  s.coupling = assemble(s.unknown.size(), known.size(), coupling);
  if (!s.unknown.empty())
    s.factor.compute(assemble(s.unknown.size(), s.unknown.size(), among_unknown));
}

HarmonicExtension::~HarmonicExtension() = default;

Matrix HarmonicExtension::collect(const Matrix& rows) const {
  const System& s = *system_;
  if (s.unknown.empty()) return rows;
  const Matrix solved = s.factor.solve(Matrix(rows(s.unknown, Eigen::all)));
  Matrix known = rows(s.known, Eigen::all) + Matrix(s.coupling.transpose() * solved);
  known.rowwise() += s.leak.transpose() * solved / static_cast<double>(s.known.size());
  return known;
}

Matrix HarmonicExtension::reduced_laplacian() const {
  const System& s = *system_;
  Matrix laplacian = s.among_known;
  for (Index k = 0; k < laplacian.cols() && !s.unknown.empty(); ++k)
    laplacian.col(k) -= s.coupling.transpose() * Vector(s.factor.solve(Vector(s.coupling.col(k))));
  return laplacian;
}

}  // namespace vantage
