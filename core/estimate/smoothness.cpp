#include "vantage/core/estimate/smoothness.hpp"

#include <algorithm>
#include <cmath>

#include "vantage/core/base/indices.hpp"
#include "vantage/core/base/numbers.hpp"
#include "vantage/core/base/random.hpp"
#include "vantage/core/spectral/direct/elimination.hpp"

namespace vantage {

namespace {

constexpr Index kAtOnce = AnchoredSolver::kWidth;

std::vector<Index> read_nodes(const std::vector<Index>& readings) {
  auto sites = first_indices(count_of(readings));
  std::erase_if(sites, [&](Index i) { return readings[i] == 0; });
  return sites;
}

/// The diagonal of (diag(a) + μ L)⁻¹, by position.
Vector factorised_variances(const std::vector<Edge>& edges, Laplacian kind, double mu,
                            const Vector& counts) {
  constexpr double kMaxWork = 1e9;
  const auto plan = Elimination::plan(counts.size(), edges, kMaxWork);
  if (!plan) return {};
  Vector masses = Vector::Zero(counts.size());
  for (const Edge& edge : edges) {
    for (const Index end : {edge.from, edge.to})
      masses[end] += kind == Laplacian::normalized ? edge.weight : 0;
  }
  masses = (masses.array() > 0).select(masses, 1) / mu;
  Vector diagonal(counts.size());
  diagonal(plan->places()) = counts.cwiseProduct(masses);
  return plan->inverse_diagonal(plan->factorise(diagonal))(plan->places()).cwiseProduct(masses);
}

}  // namespace

SmoothnessEstimate::SmoothnessEstimate(const Graph& graph, const Components& components,
                                       Laplacian kind, double mu,
                                       const std::vector<Index>& readings)
    : graph_(graph),
      components_(components),
      kind_(kind),
      mu_(mu),
      sites_(read_nodes(readings)),
      weights_(Vector::NullaryExpr(count_of(sites_), [&](Index k) { return readings[sites_[k]]; })),
      determined_(reaches_every_component(weights_)),
      solver_(graph, components, kind, mu, sites_, weights_) {}

bool SmoothnessEstimate::reaches_every_component(const Vector& weights) const {
  const auto distinct = [](std::vector<Index> labels) {
    std::ranges::sort(labels);
    labels.erase(std::unique(labels.begin(), labels.end()), labels.end());
    return labels;
  };
  std::vector<Index> reached;
  for (Index k = 0; k < weights.size(); ++k) {
    if (weights[k] > 0) reached.push_back(components_.labels[sites_[k]]);
  }
  return count_of(distinct(graph_.nodes.comm().gather(distinct(reached)))) == components_.count;
}

bool SmoothnessEstimate::is_stiff() const {
  constexpr double kStiffest = 1e10;
  return solver_.stiffness() > kStiffest;
}

std::optional<Vector> SmoothnessEstimate::exact_variances() const {
  constexpr Index kMaxNodes = 50'000;
  const Nodes& nodes = graph_.nodes;
  const auto& comm = nodes.comm();
  if (nodes.total() > kMaxNodes) return std::nullopt;
  Vector counts = Vector::Zero(nodes.total());
  counts(picked(nodes.positions, sites_)) = weights_;
  comm.sum_each(entries(counts));
  const auto edges = edges_on_root(graph_);
  Vector variances;
  comm.agree([&] {
    if (comm.is_root()) variances = factorised_variances(edges, kind_, mu_, counts);
  });
  variances = comm.copy_from(0, std::move(variances));
  if (variances.size() == 0) return std::nullopt;
  return variances(nodes.positions);
}

/// An estimate's error is Q⁻¹ (diag(a) noise - μ L f) with Q = diag(a) + μ L, and the bracket has
/// the covariance Q: a term for each site, and one for each edge.
SmoothnessEstimate::Columns SmoothnessEstimate::draw_forcing(Index first_trial,
                                                             std::uint64_t seed) const {
  const SparseMatrix& w = graph_.weights;
  Columns signs(Index{1} << kAtOnce, kAtOnce);
  for (Index bits = 0; bits < signs.rows(); ++bits) {
    for (Index t = 0; t < kAtOnce; ++t) signs(bits, t) = (bits >> t & 1) != 0 ? 1 : -1;
  }
  const auto signs_of = [&](std::uint64_t key) {
    return signs.row(static_cast<Index>(scramble(key) % (1U << kAtOnce)));
  };
  const std::uint64_t salt = RandomStream(seed, Purpose::signal, first_trial).bits();
  std::vector<std::uint64_t> keys(graph_.nodes.owned());
  std::ranges::transform(graph_.nodes.positions, keys.begin(),
                         [salt](Index position) { return scramble(salt + position); });
  w.halo.extend(keys);
  Columns forcing = Columns::Zero(w.rows.owned(), kAtOnce);
  for (Index i = 0; i < forcing.rows(); ++i) {
    double degree = 0;
    for (Index e = w.starts[i]; e < w.starts[i + 1]; ++e) {
      const std::uint64_t other = keys[w.columns[e]];
      forcing.row(i) +=
          (keys[i] < other ? 1 : -1) * std::sqrt(w.values[e]) * signs_of(keys[i] + other);
      degree += w.values[e];
    }
    forcing.row(i) *=
        std::sqrt(kind_ == Laplacian::normalized ? mu_ / positive_or(degree, 1) : mu_);
  }
  for (Index k = 0; k < weights_.size(); ++k)
    forcing.row(sites_[k]) += std::sqrt(weights_[k]) * signs_of(keys[sites_[k]]);
  return forcing;
}

/// A node's variance is 1 / Q_ii given its neighbours, and only the rest is left to chance.
std::optional<SmoothnessEstimate::Draws> SmoothnessEstimate::simulate(
    Index trials, std::uint64_t seed, const std::function<void(double)>& progress) {
  constexpr double kTolerance = 1e-4;
  Draws draws{{}, Vector::Zero(graph_.nodes.owned())};
  const Columns weights = weights_.replicate<1, kAtOnce>();
  for (Index first = 0; first < trials; first += kAtOnce) {
    const auto solved = solver_.solve(weights, draw_forcing(first, seed), kTolerance);
    if (!solved) return std::nullopt;
    const Columns& errors = *solved;
    for (const double sum : errors.colwise().squaredNorm().eval()) draws.errors.push_back(sum);
    draws.variances += solver_.from_neighbors(errors).rowwise().squaredNorm();
    if (progress) progress(static_cast<double>(first) / static_cast<double>(trials));
  }
  draws.variances = draws.variances / static_cast<double>(draws.errors.size()) +
                    solver_.diagonal().cwiseInverse();
  draws.errors.resize(trials);
  graph_.nodes.comm().sum_each(draws.errors);
  return draws;
}

bool SmoothnessEstimate::reconstruct(
    const RowMatrix& truth,
    const std::function<void(Index, const std::optional<Vector>&)>& on_row) {
  constexpr double kTolerance = 1e-10;
  for (Index first = 0; first < truth.rows(); first += kAtOnce) {
    const Index count = std::min(kAtOnce, truth.rows() - first);
    Columns weights = weights_.replicate<1, kAtOnce>();
    Columns forcing = Columns::Zero(truth.cols(), kAtOnce);
    std::array<bool, kAtOnce> determined{};
    for (Index t = 0; t < count; ++t) {
      const Eigen::ArrayXd readings = truth.row(first + t)(sites_);
      const Vector present = readings.isNaN().select(0, weights_);
      determined[t] = reaches_every_component(present);
      if (!determined[t]) continue;
      weights.col(t) = present;
      forcing(sites_, t) = readings.isNaN().select(0, readings * weights_.array());
    }
    const auto solved = solver_.solve(weights, forcing, kTolerance);
    if (!solved) return false;
    for (Index t = 0; t < count; ++t)
      on_row(first + t, determined[t] ? std::optional<Vector>(solved->col(t)) : std::nullopt);
  }
  return true;
}

}  // namespace vantage
