#include "vantage/tests/support/support.hpp"

#include <fmt/core.h>

#include <cstdlib>
#include <fstream>
#include <numeric>

#include "vantage/core/base/indices.hpp"
#include "vantage/core/linalg/dense.hpp"
#include "vantage/sim/input/tables/sources.hpp"
#include "vantage/sim/run/study.hpp"

namespace vantage {

Path source_path(const std::string& relative) { return Path(VANTAGE_SOURCE_DIR) / relative; }

std::optional<Path> shared_path(const std::string& relative) {
  Path path = source_path("../shared/" + relative);
  if (exists(path)) return path;
  if (world().is_root()) fmt::print("SKIPPED: there is no ../shared/{}\n", relative);
  return std::nullopt;
}

Scratch::Scratch() {
  std::string name = (std::filesystem::temp_directory_path() / "vantage-test-XXXXXX").string();
  world().agree([&] {
    if (world().is_root() && mkdtemp(name.data()) == nullptr) throw Failure("cannot make " + name);
  });
  folder_ = world().copy_from(0, name);
}

Scratch::~Scratch() {
  world().any(false);
  std::error_code ignored;
  if (world().is_root()) remove_all(folder_, ignored);
}

Path Scratch::write(const std::string& name, const std::string& bytes) const {
  world().any(false);
  world().agree([&] {
    if (world().is_root()) std::ofstream(folder_ / name, std::ios::binary) << bytes;
  });
  return folder_ / name;
}

Json Scratch::run(const std::string& yaml, const std::vector<std::string>& overrides) const {
  Log log(world(), Log::Level::silent);
  run_study(world(), load_scenario(world(), write("case.yaml", yaml), overrides), folder_ / "out",
            log);
  return parse_json(read_text({}, folder_ / "out/summary.json"));
}

std::string Scratch::refusal(const std::string& yaml,
                             const std::vector<std::string>& overrides) const {
  try {
    run(yaml, overrides);
  } catch (const InputError& error) {
    return error.what();
  }
  return "it ran";
}

Table Scratch::table(const std::string& name) const { return read_csv(folder_ / name); }

Table read_csv(const Path& path) {
  Log log({}, Log::Level::silent);
  InputOptions options;
  options.delimiter = "comma";
  return read_table(InputContext({}, options, log), path, {{[](const auto&) { return true; }}});
}

std::string design_ids(const Table& designs, Index number) {
  std::string ids;
  for (Index r = 0; r < designs.rows(); ++r) {
    if (designs.cell(r, 0) != std::to_string(number)) continue;
    for (Index m = 0; m < std::llround(designs.number(r, 2)); ++m)
      ids += (ids.empty() ? "" : " ") + designs.id(r, 1);
  }
  return ids;
}

Graph graph_of(const Communicator& comm, Index nodes, const std::vector<Edge>& edges) {
  Buffer<Edge> mine;
  for (Index e = comm.rank(); e < count_of(edges); e += comm.size()) mine.push_back(edges[e]);
  return graph_from_edges({Layout::even(comm, nodes), Space::none, {}}, std::move(mine));
}

Basis lowest_basis(const Graph& graph, Index count, Laplacian kind) {
  return band_basis(graph, find_components(graph), kind, lowest_band(count));
}

Matrix whole_rows(const Nodes& nodes, const Matrix& rows) {
  Matrix all = Matrix::Zero(nodes.total(), rows.cols());
  all(nodes.positions, Eigen::all) = rows;
  nodes.comm().sum_each(entries(all));
  return all;
}

Matrix dense_laplacian(const Graph& graph) {
  Matrix laplacian = Matrix::Zero(graph.nodes.total(), graph.nodes.total());
  for (const Edge& edge : gather_edges(graph))
    laplacian(edge.from, edge.to) = laplacian(edge.to, edge.from) = -edge.weight;
  laplacian.diagonal() = -Vector(laplacian.rowwise().sum());
  return laplacian;
}

Matrix random_matrix(RandomStream& random, Index rows, Index columns) {
  Matrix matrix(rows, columns);
  for (double& value : entries(matrix)) value = random.normal();
  return matrix;
}

WholeProblem::WholeProblem(RandomStream& random, Index nodes, Index width, bool residuals) {
  const Basis basis{
      {},
      {},
      std::make_shared<RowMatrix>(orthonormal_columns(random_matrix(random, nodes, width)))};
  prior = spectral_prior(basis, Vector::Zero(width), random_matrix(random, width, 1).array().exp());
  const double noise = std::pow(10, -3 * random.uniform());
  for (Index i = 0; i < nodes; ++i) {
    sites.push_back({i, i, {random.uniform(), random.uniform(), 0}, noise});
    if (residuals) prior.residual[i] = 0.1 * random.uniform();
  }
  limits.space = Space::plane;
}

Problem posed_together(const Communicator& comm, const std::vector<WholeProblem>& variables,
                       const std::vector<double>& objective_weights,
                       const std::vector<double>& error_weights) {
  const WholeProblem& first = variables.front();
  const auto layout = Layout::even(comm, count_of(first.sites));
  std::vector<Index> mine(layout.owned());
  std::iota(mine.begin(), mine.end(), layout.begin());
  std::vector<Prior> priors(variables.size());
  std::vector<WeightedPrior> weighted;
  for (std::size_t v = 0; v < variables.size(); ++v) {
    priors[v] = gather_prior({}, variables[v].prior, mine);
    weighted.push_back({priors[v], objective_weights[v], error_weights[v]});
  }
  return pose_problem(comm, weighted, picked(first.sites, mine), first.criterion, first.limits);
}

Problem WholeProblem::posed(const Communicator& comm) const {
  return posed_together(comm, {*this}, {1}, {1});
}

double WholeProblem::objective(const std::vector<Index>& readings) const {
  if (criterion == Criterion::E) {
    Matrix precision = prior.variance.cwiseInverse().asDiagonal();
    for (Index i = 0; i < count_of(readings); ++i) {
      if (readings[i] == 0) continue;
      const Vector row = prior.factor->row(i);
      precision += row * row.transpose() /
                   (prior.residual[i] + sites[i].noise / static_cast<double>(readings[i]));
    }
    return -std::log(symmetric_eigenvalues(precision)[0]);
  }
  Matrix covariance = *prior.factor * prior.variance.asDiagonal() * prior.factor->transpose();
  covariance.diagonal() += prior.residual;
  double logdet = -prior.variance.array().log().sum();
  for (Index i = 0; i < count_of(readings); ++i) {
    if (readings[i] == 0) continue;
    const double noise = sites[i].noise / static_cast<double>(readings[i]);
    const Vector cross = covariance.col(i);
    logdet += std::log((cross[i] + noise) / (prior.residual[i] + noise));
    covariance -= cross * cross.transpose() / (cross[i] + noise);
  }
  double error = 0;
  for (Index i = 0; i < count_of(sites); ++i) error += sites[i].target * covariance(i, i);
  return criterion == Criterion::A ? error : -logdet;
}

std::vector<Index> WholeProblem::readings_of(const Design& design) const {
  std::vector<Index> readings(sites.size(), 0);
  for (Index k = 0; k < design.nodes.size(); ++k)
    readings[design.nodes.sites[k].position] = design.readings[k];
  return readings;
}

}  // namespace vantage
