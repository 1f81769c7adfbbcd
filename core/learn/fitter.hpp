#pragma once

#include "vantage/core/learn/covariance.hpp"
#include "vantage/core/learn/extension.hpp"
#include "vantage/core/learn/temporal.hpp"

namespace vantage {

/// The choices that cross-validation makes.
struct Hyperparameters {
  Shrinkage shrinkage;
  Seasons seasons;
  Autoregression memory;
  /// How much a station's chance of not reporting counts against it; see dropout_variances.
  double dropout_weight = 0;
};
using Recipe = Hyperparameters;  ///< its name in release 0.1

/// The graph as every fit sees it. Stations are the nodes that have a history.
struct StationLayout {
  StationGeometry geometry;
  const HarmonicExtension& extension;
  const std::vector<Index>& positions;
  double unobserved_variance;  ///< the residual of a node without history
  bool dense;
  /// If not null, the factor is these orthonormal columns over all nodes, as in the paper's model.
  std::shared_ptr<const RowMatrix> band;
};

/// Fits priors over all nodes to one history of the stations, keeping what the fits have in common.
class PriorFitter {
 public:
  /// The layout must outlive this.
  PriorFitter(const StationLayout& layout, const History& history);

  const Completed& completed() const { return completed_; }
  Prior fit(const Hyperparameters& chosen);

 private:
  struct Deseasoned {
    Seasons seasons;
    RowMatrix coefficients;
    Completed history;
    std::optional<CorrelationModel> correlations;
  };

  void fit_free(const Shrinkage& shrinkage, Prior& prior);
  void fit_band(Prior& prior) const;

  const StationLayout& layout_;
  std::vector<double> times_;
  Completed completed_;
  std::optional<Deseasoned> current_;
};

}  // namespace vantage
