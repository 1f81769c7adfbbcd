#include <algorithm>
#include <cmath>

#include "vantage/core/base/error.hpp"
#include "vantage/core/design/graph_methods/graph_methods.hpp"
#include "vantage/core/spectral/cutoff.hpp"

namespace vantage {

namespace {

enum class Role : char { open, barred, sampled };

/// The open node at which a signal is largest in size. Entries tie within the solver's error.
Index peak_of(const Vector& signal, const std::vector<Role>& roles) {
  constexpr double kTie = 1e-7;
  Vector sizes = signal.cwiseAbs();
  for (Index i = 0; i < sizes.size(); ++i) {
    if (roles[i] != Role::open) sizes[i] = -1;
  }
  const double least = (1 - kTie) * sizes.maxCoeff();
  return std::find_if(sizes.begin(), sizes.end(), [least](double size) { return size >= least; }) -
         sizes.begin();
}

/// Samples `count` more of a whole graph's open nodes, and returns the cut-off.
double add_sites(const std::vector<Edge>& edges, const GraphOptions& options, Index count,
                 std::vector<Role>& roles) {
  const Index nodes = count_of(roles);
  auto solver = CutoffSolver::of(nodes, edges, options.laplacian, options.proxy_order);
  if (!solver) {
    throw InputError(
        "design.methods includes spectral_proxies, which factorises the graph, and this one fills "
        "in too much; disc_alignment takes any graph");
  }
  for (Index i = 0; i < nodes; ++i) {
    if (roles[i] == Role::sampled) solver->sample(i);
  }
  std::vector<char> wanted(nodes);
  for (Index added = 0; added < count; ++added) {
    std::ranges::transform(roles, wanted.begin(), [](Role role) { return role == Role::open; });
    const Index site = peak_of(solver->smoothest(wanted).signal, roles);
    roles[site] = Role::sampled;
    solver->sample(site);
    if (options.progress) options.progress(static_cast<double>(added) / static_cast<double>(count));
  }
  return solver->smoothest(std::vector<char>(nodes, 1)).cutoff;
}

}  // namespace

/// The first rank works on the graph in the order of position, which no partition changes.
std::optional<Design> spectral_proxies_design(const Problem& problem, const GraphOptions& options,
                                              MethodFindings& findings) {
  const auto& comm = problem.comm;
  const auto& sites = problem.candidates.sites;
  std::vector<Index> open;
  for (const Site& site : sites) {
    if (site.cap > 0 && site.existing == 0) open.push_back(site.position);
  }
  open = comm.gather(open);
  const Index budget = std::llround(problem.limits.budget);
  if (count_of(open) < budget) return std::nullopt;
  std::vector roles(problem.nodes, Role::barred);
  for (const Index position : open) roles[position] = Role::open;
  for (const Site& site : problem.existing.nodes.sites) roles[site.position] = Role::sampled;

  const auto edges = edges_on_root(*options.graph);
  double cutoff = 0;
  comm.agree([&] {
    if (comm.is_root()) cutoff = add_sites(edges, options, budget, roles);
  });
  comm.broadcast(std::span(roles));
  findings.figures.push_back({"cutoff", "cut-off", comm.max(cutoff)});
  if (comm.max(cutoff) == 0) {
    findings.warnings.emplace_back(
        "spectral_proxies leaves a component of the graph with no site, so its cutoff is 0");
  }
  std::vector<Pick> picks;
  for (Index i = 0; i < count_of(sites); ++i) {
    if (roles[sites[i].position] == Role::sampled && sites[i].existing == 0)
      picks.push_back({i, 1});
  }
  return design_of(problem, picks);
}

}  // namespace vantage
