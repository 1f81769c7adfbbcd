#pragma once

#include <optional>

#include "vantage/core/design/bounds/sites/gain_majorant.hpp"

namespace vantage {

/// One variable's squared error as a function of which sites are read, given the existing readings:
/// for a set S it is `error` - tr(K_SS C_SS⁻¹). A site counts with all the readings that it could
/// take, and none is lost, so no design on those sites does better.
struct SiteSpace {
  Matrix covariance;  ///< C, of the sites' mean readings
  Matrix influence;  ///< K = Σ target c cᵀ over all nodes, where c is a node's covariance with them
  double error = 0;
};

/// The candidates at which a new reading can tell something.
std::vector<Index> informative_sites(const Problem& problem);

/// Of some candidates of a problem that is whole on this rank, for a prior that is not flat. Empty
/// if the existing readings are numerically dependent.
std::optional<SiteSpace> site_space(const Problem& problem, Index variable,
                                    const std::vector<Index>& indices);

/// One variable's objective under criterion D as a problem of maximum-entropy sampling: for a set S
/// it is `objective` - log det M_SS. A site counts with all the readings that it could take.
struct SiteInformation {
  /// F, with a row for each site. F Fᵀ is the covariance of their readings in units of their own
  /// noise, and M = I + F Fᵀ.
  Matrix factor;
  double objective = 0;  ///< less what rounding errors can hide of any log det

  Matrix matrix() const;
};

/// Of some candidates of a problem that is whole on this rank, for a prior that is not flat.
std::optional<SiteInformation> site_information(const Problem& problem, Index variable,
                                                const std::vector<Index>& indices);

/// The diagonal D with C - D positive definite whose determinant is about the largest: as much of
/// the covariance as can pass for independent noise. Empty if C is numerically singular.
std::optional<Vector> largest_nugget(const Matrix& covariance);

}  // namespace vantage
