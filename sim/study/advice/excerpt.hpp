#pragma once

#include "vantage/core/estimate/rebuild.hpp"
#include "vantage/core/graph/nodes.hpp"
#include "vantage/sim/study/fitted_model.hpp"

namespace vantage {

/// Some rows of real readings at some nodes, with their priors, whole on every rank. It rebuilds
/// them from any sites among those nodes without communicating.
class Excerpt {
 public:
  /// `truths` are the variables' on common rows, and `noise` is, like their columns, of this rank's
  /// nodes. The `shown` positions ascend, and are the ones to estimate; `others` may be sites as
  /// well. Collective.
  Excerpt(const Nodes& nodes, const VariablePriors& priors, const std::vector<History>& truths,
          const Vector& noise, const std::vector<Index>& shown, const std::vector<Index>& others);

  const std::vector<double>& times() const { return times_; }
  /// A variable's readings at the shown nodes, and the variance of each one's own noise.
  const RowMatrix& truth(Index variable) const { return fields_[variable].truth; }
  Vector noise() const { return noise_(shown_); }
  /// For each site, its index among the shown nodes, or -1.
  std::vector<Index> among_shown(const std::vector<Index>& sites) const;

  /// Estimates the shown nodes in each row from the readings at some positions.
  void rebuild_from(const std::vector<Index>& sites, const RebuildOptions& options,
                    const RowUse& use) const;

 private:
  struct Field {
    Prior prior;
    RowMatrix values;
    Prior shown_prior;
    RowMatrix truth;
  };

  std::vector<Index> indices_of(const std::vector<Index>& positions) const;

  std::vector<Index> positions_;
  std::vector<Index> shown_;  ///< among those
  std::vector<double> times_;
  Vector noise_;
  std::vector<Field> fields_;
};

/// The variables' histories on the union of their times, cut to at most `most` rows in turn. They
/// start at that share of the rows that are left out.
std::vector<History> common_stretch(const std::vector<const History*>& histories, Index most,
                                    double start);

/// Of all ranks' nodes with those indices, ascending. Collective.
std::vector<Index> all_positions(const Nodes& nodes, const std::vector<Index>& indices);

std::vector<Index> positions_of(const Design& design);

}  // namespace vantage
