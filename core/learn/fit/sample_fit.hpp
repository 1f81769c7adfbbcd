#pragma once

#include <list>

#include "vantage/core/learn/cross_validation.hpp"
#include "vantage/core/learn/fit/covariance.hpp"
#include "vantage/core/learn/fit/factor_fits.hpp"

namespace vantage {

/// The stations on which the hyperparameters are chosen: all of a small network, or a few hundred
/// that are spread over a large one. Every rank holds them.
struct StationSample {
  History history;
  std::vector<Index> open;  ///< those that can take a sensor
  StationGeometry geometry = {};
  std::optional<StationBand> band = {};  ///< without one the factor is free
};

/// The distribution of one row of readings.
struct RowModel {
  Matrix covariance;
  Prior means;  ///< it has only the mean and the seasons
};

/// Fits models to the sample without some of its rows, and keeps what the fits have in common.
class SampleFit {
 public:
  /// The sample must outlive this.
  SampleFit(const StationSample& sample, HeldOutRows held_out);

  const Completed& completed() const { return completed_; }
  const History& held_out() const { return held_out_; }
  /// Of each station's reporting.
  const Vector& chances() const { return chances_; }

  const Vector& row_weights(const Hyperparameters& chosen) { return prepared(chosen).weights; }
  /// All 0 if there is none.
  KernelTarget kernel_target(const Hyperparameters& chosen);
  RowModel row_model(const Hyperparameters& chosen);
  Prior prior(const Hyperparameters& chosen);
  /// Frees what was fitted with other seasons or weights.
  void settle_on(const Hyperparameters& chosen);

 private:
  /// What the seasons and the weighting decide.
  struct Prepared {
    Seasons seasons;
    RowWeighting weighting;
    Vector weights;
    Prior means;
    std::optional<CorrelationModel> correlations = {};
    /// The covariance of the last prior, and its shrinkage.
    std::optional<std::pair<Shrinkage, Prior>> factored = {};

    bool serves(const Hyperparameters& chosen) const {
      return seasons == chosen.seasons && weighting == chosen.weighting;
    }
  };

  Prepared& prepared(const Hyperparameters& chosen);

  const StationSample& sample_;
  History held_out_;
  Index present_;
  Vector chances_;
  std::vector<double> times_;
  Completed completed_;
  std::list<Prepared> prepared_;
};

}  // namespace vantage
