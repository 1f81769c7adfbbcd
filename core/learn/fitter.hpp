#pragma once

#include "vantage/core/learn/row_weights.hpp"
#include "vantage/core/learn/temporal.hpp"

namespace vantage {

/// The choices that cross-validation makes.
struct Hyperparameters {
  Shrinkage shrinkage;
  Seasons seasons;
  Autoregression memory;
  /// How much a station's chance of not reporting counts against it; see dropout_variances.
  double dropout_weight = 0;
  RowWeighting weighting = {};
};
using Recipe = Hyperparameters;  ///< its name in release 0.1

/// The paper's band, as the stations see it.
struct StationBand {
  std::shared_ptr<const RowMatrix> rows;
  /// The coefficients of a field are projectionᵀ times its values at the stations, if every other
  /// node takes the mean of its neighbours.
  Matrix projection;
};

/// What every fit knows of the stations, which are the nodes that have a history.
struct StationLayout {
  StationGeometry geometry;
  std::vector<Index> open;  ///< those that can take a sensor
  bool dense;
  std::optional<StationBand> band;  ///< without one the factor is free
};

/// Fits priors over the stations to one history, keeping what the fits have in common.
class PriorFitter {
 public:
  /// The priors are for the time just before the row `present`. The layout must outlive this.
  PriorFitter(const StationLayout& layout, const History& history, Index present);

  const Completed& completed() const { return completed_; }
  Prior fit(const Hyperparameters& chosen);

 private:
  struct Deseasoned {
    Seasons seasons;
    RowWeighting weighting;
    RowMatrix coefficients;
    Completed history;
    Completed weighted;  ///< each row times the root of its weight
    std::optional<CorrelationModel> correlations;
  };

  void prepare(const Hyperparameters& chosen);
  void fit_free(const Shrinkage& shrinkage, Prior& prior);
  void fit_band(Prior& prior) const;

  const StationLayout& layout_;
  std::vector<double> times_;
  Index present_;
  Completed completed_;
  std::optional<Deseasoned> current_;
};

}  // namespace vantage
