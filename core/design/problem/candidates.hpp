#pragma once

#include <memory>

#include "vantage/core/graph/nodes.hpp"

namespace vantage {

/// A node as a place to read. One reading measures all variables.
struct Site {
  Index position = 0;
  Index sequence = 0;
  Point coordinates{};
  double noise = 1;     ///< the variance of one reading
  double target = 1;    ///< the weight of this node's error
  double cost = 1;      ///< of one reading; 0 for a free site
  double delivery = 1;  ///< the chance that a reading arrives
  Index existing = 0;   ///< readings already in place, outside the budget
  Index cap = 0;        ///< most new readings; pose_problem derives it
  Local region = -1;    ///< -1 for none
  bool forbidden = false;
};

/// A site with the default attributes for each of this rank's nodes.
std::vector<Site> default_sites(const Nodes& nodes, double noise);

/// What the readings at one node contribute. The posterior precision is the prior's plus
/// Σ weight u uᵀ, and the squared error is Σ over nodes of variance_weight uᵀ Σ_B u +
/// residual_error.
struct SiteTerms {
  double weight = 0;
  double variance_weight = 0;
  double residual_error = 0;

  SiteTerms operator-(const SiteTerms& other) const {
    return {weight - other.weight, variance_weight - other.variance_weight,
            residual_error - other.residual_error};
  }
};

/// How the readings at one site measure one variable.
struct SiteModel {
  double noise;
  double common_noise;
  double residual;
  double target;
  double delivery;

  /// The terms of m readings that arrive, whose mean has the noise n / m. They weigh
  /// m / (n + m residual), and leave the fraction g = n / (n + m residual) of the node's own
  /// residual unknown.
  SiteTerms terms_of_arrived(double m) const {
    if (m == 0) return {0, target, target * residual};
    const double n = noise + m * common_noise;
    const double g = n / (n + m * residual);
    return {m / (n + m * residual), target * g * g, target * residual * g};
  }
  /// The terms of readings that are sent. Under loss, the weight is an upper bound on its mean.
  SiteTerms terms(Index readings) const {
    return delivery == 1 ? terms_of_arrived(static_cast<double>(readings))
                         : terms_under_loss(readings);
  }
  SiteTerms terms_under_loss(Index readings) const;
  /// How the terms change when the readings that are sent go from one count to another.
  SiteTerms change(Index from, Index to) const { return terms(to) - terms(from); }
};

/// One variable at some nodes.
struct VariableAtNodes {
  std::shared_ptr<const RowMatrix> rows;  ///< of the prior's factor
  Vector residuals;                       ///< the prior's variances beyond the factor
  Vector common_noise;  ///< a variance that a site's readings share, which repeats do not lower
};

/// Some nodes: their sites, and each variable there.
struct Candidates {
  std::vector<Site> sites;
  std::vector<VariableAtNodes> variables = {};

  Index size() const { return count_of(sites); }
  const RowMatrix& rows(Index variable) const { return *variables[variable].rows; }
  SiteModel model(Index variable, Index i) const {
    const VariableAtNodes& own = variables[variable];
    return {sites[i].noise, own.common_noise[i], own.residuals[i], sites[i].target,
            sites[i].delivery};
  }

  /// The given ones, in that order.
  Candidates subset(const std::vector<Index>& indices) const;
  /// The given ones of every rank, each once and in the order of position, on every rank.
  /// Collective.
  Candidates gather(const Communicator& comm, std::vector<Index> indices) const;
  /// Where a position is among candidates that are in the order of position, or -1.
  Index find(Index position) const;
};

/// Sends parcels[r] to rank r, and returns all that arrive here, in the order of position.
/// Collective.
Candidates exchange_candidates(const Communicator& comm, const std::vector<Candidates>& parcels);

/// Readings at nodes, existing ones included, in the order of position. Every rank holds all of it,
/// with all variables.
struct Design {
  Candidates nodes;
  std::vector<Index> readings;

  Index total_readings() const;
  /// The cost of the readings that are not existing.
  double cost() const;
};

/// For each of a design's nodes, its index among some candidates, or -1.
std::vector<Index> locate(const Candidates& candidates, const Design& design);

}  // namespace vantage
