#include "vantage/core/spectral/basis.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <numeric>
#include <set>

#include "vantage/core/base/arguments.hpp"
#include "vantage/core/base/error.hpp"
#include "vantage/core/base/random.hpp"
#include "vantage/core/graph/symmetry.hpp"
#include "vantage/core/linalg/tall.hpp"
#include "vantage/core/parallel/routing.hpp"
#include "vantage/core/parallel/select.hpp"
#include "vantage/core/spectral/lobpcg.hpp"

namespace vantage {

namespace {

/// Writes the band's null vectors into their columns of `rows`.
void set_null_vectors(const Operator& op, const Components& components,
                      const std::vector<Index>& band, View<double> rows) {
  std::vector<Ranked> mine;
  for (Index i = 0; i < op.owned(); ++i) {
    const auto size = static_cast<double>(components.sizes[i]);
    if (size > 0) mine.push_back({size, components.labels[i], i});
  }
  const auto largest = select_best(op.comm(), std::move(mine), std::ranges::max(band));
  std::map<Index, Index> column_of_label;
  for (Index k = 0; k < count_of(band); ++k) {
    if (band[k] <= components.count) column_of_label[largest[band[k] - 1].position] = k;
  }
  Vector squares = Vector::Zero(count_of(band));
  for (Index i = 0; i < op.owned(); ++i) {
    const auto found = column_of_label.find(components.labels[i]);
    if (found != column_of_label.end()) squares[found->second] += square(op.null_vector[i]);
  }
  op.comm().sum_each(entries(squares));
  for (Index i = 0; i < op.owned(); ++i) {
    for (const auto& [label, k] : column_of_label) {
      rows.row(i)[k] =
          label == components.labels[i] ? op.null_vector[i] / std::sqrt(squares[k]) : 0;
    }
  }
}

/// The runs [first, end) of equal eigenvalues after the null space.
std::vector<std::pair<Index, Index>> repeated_runs(const Vector& values, Index nulls,
                                                   double tolerance) {
  std::vector<std::pair<Index, Index>> runs;
  for (Index j = nulls; j < values.size(); ++j) {
    if (j == nulls || values[j] - values[j - 1] > tolerance) runs.emplace_back(j, j);
    ++runs.back().second;
  }
  return runs;
}

/// Turns each run's vectors into the orthonormalised projections of the first probe vectors.
void fix_by_probes(Eigenspace& space, const std::vector<std::pair<Index, Index>>& runs) {
  Index longest = 1;
  for (const auto& [first, end] : runs) longest = std::max(longest, end - first);
  Block<double> probes(kTileRows, longest);
  GramSum sum(space.vectors.width(), probes.width());
  for_each_tile(space.op.owned(), [&](Index begin, Index end) {
    for (Index i = begin; i < end; ++i) {
      for (Index k = 0; k < probes.width(); ++k) {
        probes.view().row(i - begin)[k] = probe_value(scramble(space.op.keys[i]), k);
      }
    }
    sum.add<double>(end - begin, space.vectors.view().from_row(begin), probes.view());
  });
  const Matrix projections = space.rotation.transpose() * sum.total(space.op.comm());
  for (const auto& [first, end] : runs) {
    const Index length = end - first;
    space.rotation.middleCols(first, length) *=
        orthonormal_columns(projections.block(first, 0, length, length));
    space.values.segment(first, length).setConstant(space.values.segment(first, length).mean());
  }
}

/// Rounding can mix eigenvectors whose eigenvalues are nearly 0 into the null space. Turns the
/// lowest vectors so that the first `nulls` span the exact null vectors.
void align_null_space(Eigenspace& space, const Components& components) {
  const Index nulls = components.count;
  const Operator& op = space.op;
  constexpr double kNearlyZero = 1e-9;
  const Index low = std::max<Index>(nulls, (space.values.array() < kNearlyZero).count());
  if (low == nulls) return;
  Block<double> exact(Matrix::Zero(op.owned(), nulls));
  set_null_vectors(op, components, lowest_band(nulls), exact.view());
  const Matrix overlap =
      space.rotation.leftCols(low).transpose() *
      inner_products<double>(op.comm(), op.owned(), space.vectors.view(), exact.view());
  const Matrix rest =
      symmetric_eigenpairs(overlap * overlap.transpose()).vectors.leftCols(low - nulls);
  const auto pairs =
      symmetric_eigenpairs(rest.transpose() * space.values.head(low).asDiagonal() * rest);
  space.rotation.middleCols(nulls, low - nulls) =
      space.rotation.leftCols(low) * rest * pairs.vectors;
  space.values.segment(nulls, low - nulls) = pairs.values.cwiseMax(0);
}

bool band_cuts(const std::vector<Index>& band, Index first, Index end) {
  const Index inside = std::ranges::count_if(band, [&](Index k) { return k > first && k <= end; });
  return inside > 0 && inside < end - first;
}

using Eigensolver = Eigenspace (*)(Operator, Index, const SolverProgress&);

Basis solve_basis(const Graph& graph, const Components& components, Laplacian kind,
                  const std::vector<Index>& band, Eigensolver solver,
                  const SolverProgress& progress) {
  const Index highest = std::ranges::max(band);
  const Index width = count_of(band);
  auto [op, scale] = laplacian_of(graph, kind);
  Basis basis{band, Vector::Zero(width), nullptr, 0, 0, band_cuts(band, 0, components.count)};
  Block<double> vectors;

  if (highest > components.count) {
    auto space = solver(std::move(op), highest, progress);
    align_null_space(space, components);
    const auto runs = repeated_runs(space.values, components.count, space.resolution);
    fix_by_probes(space, runs);
    for (const auto& [first, end] : runs) basis.cuts_repeated |= band_cuts(band, first, end);
    Matrix chosen(space.rotation.rows(), width);
    for (Index k = 0; k < width; ++k) {
      chosen.col(k) = space.rotation.col(band[k] - 1);
      if (band[k] > components.count) basis.eigenvalues[k] = space.values[band[k] - 1];
    }
    const Block<double> right(chosen);
    vectors = std::move(space.vectors);
    Block<double> tile(kTileRows, width);
    for_each_tile(space.op.owned(), [&](Index begin, Index end) {
      kernels::in<double>().multiply(end - begin, vectors.view().from_row(begin), right.view(),
                                     tile.view(), false);
      for (Index i = begin; i < end; ++i)
        std::copy_n(tile.view().row(i - begin), tile.width(), vectors.view().row(i));
    });
    basis.iterations = space.steps;
    op = std::move(space.op);
  } else {
    vectors = Block<double>(Matrix::Zero(op.halo().extent(), width));
  }
  set_null_vectors(op, components, band, vectors.view());

  const double residual =
      residual_norms(op, vectors.view().first_columns(padded_width<double>(width)),
                     basis.eigenvalues)
          .maxCoeff<Eigen::PropagateNaN>();
  if (!(residual <= kResidualLimit)) {
    throw Failure(
        fmt::format("the eigenvectors' residual is {:.1e} of the Laplacian's norm, above {:.0e}",
                    residual, kResidualLimit));
  }
  basis.max_residual = residual * scale;
  basis.eigenvalues *= scale;
  RowMatrix rows(op.owned(), width);
  for (Index i = 0; i < op.owned(); ++i)
    std::copy_n(vectors.view().row(i), width, rows.row(i).data());
  basis.rows = std::make_shared<RowMatrix>(std::move(rows));
  return basis;
}

/// On a symmetric graph many designs tie, and the solver's error, whose last digits depend on the
/// partition, would choose among them. So one rank solves such a graph if it can in a few seconds.
bool solves_on_one_rank(const Graph& graph, Index highest) {
  constexpr Index kMaxEntries = 100'000 * 64;
  const Index nodes = graph.nodes.total();
  return graph.nodes.comm().size() > 1 && nodes * block_width(highest) <= kMaxEntries &&
         looks_symmetric(graph);
}

Basis solve_on_one_rank(const Graph& graph, Laplacian kind, const std::vector<Index>& band,
                        Eigensolver solver, const SolverProgress& progress) {
  const auto& comm = graph.nodes.comm();
  const Index width = count_of(band);
  const std::optional<Graph> whole = gather_graph(graph);
  Basis basis{band, Vector(width), nullptr};
  RowMatrix by_position(whole ? graph.nodes.total() : 0, width);
  comm.agree([&] {
    if (!whole) return;
    basis = solve_basis(*whole, find_components(*whole), kind, band, solver, progress);
    by_position(whole->nodes.positions, Eigen::all) = *basis.rows;
  });
  comm.broadcast(entries(basis.eigenvalues));
  comm.broadcast(std::span(&basis.max_residual, 1));
  comm.broadcast(std::span(&basis.iterations, 1));
  comm.broadcast(std::span(&basis.cuts_repeated, 1));
  const auto rows = Routing(Layout(comm, by_position.rows()), graph.nodes.positions)
                        .fetch<double>(entries(by_position), width);
  basis.rows = std::make_shared<RowMatrix>(RowMatrix::Map(rows.data(), graph.nodes.owned(), width));
  return basis;
}

void require_valid_band(const Nodes& nodes, const Components& components,
                        const std::vector<Index>& band) {
  require_length("components.labels", count_of(components.labels), nodes.owned(),
                 "node of this rank");
  require_length("components.sizes", count_of(components.sizes), nodes.owned(),
                 "node of this rank");
  require_at_least({"the length of band"}, count_of(band), 1);
  std::set<Index> seen;
  for (Index k = 0; k < count_of(band); ++k) {
    require_between({"band", k}, band[k], 1, nodes.total());
    require_that(seen.insert(band[k]).second, {"band", k}, static_cast<double>(band[k]),
                 "different from the entries before it");
  }
}

Basis basis_by(const Graph& graph, const Components& components, Laplacian kind,
               const std::vector<Index>& band, Eigensolver solver, const SolverProgress& progress) {
  graph.nodes.comm().agree([&] { require_valid_band(graph.nodes, components, band); });
  return solves_on_one_rank(graph, std::ranges::max(band))
             ? solve_on_one_rank(graph, kind, band, solver, progress)
             : solve_basis(graph, components, kind, band, solver, progress);
}

}  // namespace

std::vector<Index> lowest_band(Index count) {
  require_at_least({"count"}, count, 0);
  std::vector<Index> band(count);
  std::iota(band.begin(), band.end(), 1);
  return band;
}

Basis band_basis(const Graph& graph, const Components& components, Laplacian kind,
                 const std::vector<Index>& band, const SolverProgress& progress) {
  return basis_by(graph, components, kind, band, lowest_eigenspace, progress);
}

Basis multigrid_basis(const Graph& graph, const Components& components, Laplacian kind,
                      const std::vector<Index>& band, const SolverProgress& progress) {
  return basis_by(graph, components, kind, band, multigrid_eigenspace, progress);
}

Basis leading_part(const Basis& basis, Index width) {
  if (width == count_of(basis.band)) return basis;
  Basis part = basis;
  part.band.resize(width);
  part.eigenvalues = basis.eigenvalues.head(width);
  part.rows = std::make_shared<RowMatrix>(basis.rows->leftCols(width));
  // The copies of a repeated eigenvalue are exactly equal.
  for (const double other : basis.eigenvalues.tail(count_of(basis.band) - width))
    part.cuts_repeated |= (part.eigenvalues.array() == other).any();
  return part;
}

double basis_memory(Index nodes, double edges, Index highest) {
  const auto n = static_cast<double>(nodes);
  const double graph = 150 * n + 60 * edges;
  if (solves_densely(nodes, highest)) return graph + 48 * n * n;
  const auto width = static_cast<double>(block_width(highest));
  return graph + 17 * n * width +
         9 * n * static_cast<double>(panel_width(nodes, block_width(highest))) +
         1000 * width * width;
}

}  // namespace vantage
