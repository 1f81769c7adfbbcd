#pragma once

#include <optional>

#include "vantage/core/graph/nodes.hpp"
#include "vantage/core/model/prior.hpp"

// A covariance that is stated entry by entry. Its rows and columns are in the order of position.

namespace vantage {

/// How much of each node's variance a prior keeps as its residual.
enum class Residuals {
  /// The same at every node, so that criterion D ranks sets of exact readings by their entropy.
  equal,
  /// The same fraction at every node, which serves variances that lie many decades apart.
  proportional,
};

/// The prior with that covariance and a mean of 0. The residuals are most of what they can be. In a
/// matrix that is singular, or nearly so, each variance gains up to 10⁻⁹ of itself, or 10⁻¹⁴ of the
/// largest eigenvalue. The first rank's matrix is used. Collective.
Prior covariance_prior(const Nodes& nodes, const Matrix& covariance, Residuals residuals);

/// The largest variance over the least that is above 0.
double variance_ratio(const Matrix& covariance);

/// The log determinant of some nodes' part; none if that is numerically singular.
std::optional<double> entropy_of(const Matrix& covariance, const std::vector<Index>& positions);

/// The first node at which a symmetric matrix stops being positive semidefinite.
struct Indefinite {
  Index node;
  double variance;  ///< that it would have, given the nodes before it
};
/// None if raising each variance by that fraction of itself makes the matrix definite. A node of
/// variance 0 must have no covariances.
std::optional<Indefinite> find_indefinite(const Matrix& covariance, double tolerance);

}  // namespace vantage
