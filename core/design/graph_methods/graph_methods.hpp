#pragma once

#include <optional>
#include <string>

#include "vantage/core/design/problem/problem.hpp"
#include "vantage/core/spectral/operator.hpp"

// The methods that choose sites from the graph alone, with no eigenvectors and no prior.

namespace vantage {

struct AlignmentOptions {
  double mu = 0.01;  ///< the weight of smoothness against a reading
  Index hops = 12;   ///< the farthest that a site covers
};

struct GraphOptions {
  /// Its nodes are the problem's candidates, in their order. It must outlive the context.
  const Graph* graph = nullptr;
  Laplacian laplacian = Laplacian::combinatorial;
  Index proxy_order = 2;
  AlignmentOptions alignment = {};
  std::function<void(double fraction)> progress = {};  ///< may be called on the first rank alone
};

/// The Gershgorin discs of B = diag(a) + μ L at this rank's nodes, where a marks the sites, and
/// those of S B S⁻¹, which has the same eigenvalues. A normalised L is taken as I - D⁻¹ W.
struct AlignedDiscs {
  Vector centres;
  Vector radii;
  Vector scales;  ///< the diagonal of S
  Vector aligned_radii;
};

/// What a method knows of its design, beside the design.
struct MethodFindings {
  struct Figure {
    std::string_view key;
    std::string_view heading;
    double value;
  };
  std::vector<Figure> figures = {};
  std::vector<std::string> warnings = {};
  std::shared_ptr<const AlignedDiscs> discs = {};
};

/// Spectral proxies (Anis, Gadde and Ortega): it adds the node at which the smoothest signal that
/// vanishes on the sites is largest. Its figure is the `cutoff`. Throws InputError if the graph is
/// too large to factorise. Collective.
std::optional<Design> spectral_proxies_design(const Problem& problem, const GraphOptions& options,
                                              MethodFindings& findings);

/// Gershgorin disc alignment (Bai, Wang, Cheung, Nakatsukasa and Gao). Its figure is the
/// `alignment_bound`, below which diag(a) + μ L has no eigenvalue. Collective.
std::optional<Design> disc_alignment_design(const Problem& problem, const GraphOptions& options,
                                            MethodFindings& findings);

}  // namespace vantage
