#pragma once

#include <list>

#include "vantage/core/data/reporting.hpp"
#include "vantage/core/learn/fit/covariance.hpp"
#include "vantage/core/learn/fit/factor_fits.hpp"
#include "vantage/core/model/prior.hpp"
#include "vantage/core/validate/splits.hpp"

namespace vantage {

/// The stations on which the hyperparameters are chosen: all of a small network, or a few hundred
/// that are spread over a large one. Every rank holds them.
struct StationSample {
  History history;
  std::vector<Index> open;  ///< those that can take a sensor
  StationGeometry geometry = {};
  std::optional<StationBand> band = {};  ///< without one the factor is free
  std::vector<StationRecord> records = {};
  bool is_whole = true;   ///< it has all the stations
  RowMatrix points = {};  ///< without columns if there are no coordinates
};

/// The scale on which a sample is fitted, and what follows from that.
struct SampleScale {
  SampleScale(const StationSample& sample, Transform::Kind kind);

  Transform transform;
  Climate climate;
  ClimatePrior climate_prior;  ///< of the sample's stations
  IntervalModel intervals;     ///< not yet fitted
};

/// The distribution of one row of readings.
struct RowModel {
  Matrix covariance;
  Prior means;  ///< it has only the mean, the seasons and the transform

  /// A prior of low rank that gives the same estimates from exact readings at some sites.
  Prior prior_for(const std::vector<Index>& sites) const;
};

/// Fits models to the sample without some of its rows, and keeps what the fits have in common.
class SampleFit {
 public:
  /// The sample must outlive this.
  SampleFit(const StationSample& sample, const SampleScale& scale, const Split& split);

  const Completed& completed() const { return completed_; }
  const History& held_out() const { return held_out_; }
  /// Of each station's reporting.
  const Vector& chances() const { return chances_; }
  /// The noise by which a design that this fit will test should count each station's gaps.
  Vector dropout_variances(const RowModel& model, const Hyperparameters& chosen) const;

  /// For each station that is constant in the fitted rows, the mean square of its held-out
  /// anomalies, and 0 for the others. This fit has no scale for such a station, but the fit to all
  /// rows has, so a calibration of that one's intervals must allow for it.
  Vector unseen_variances() const;

  const Vector& row_weights(const Hyperparameters& chosen) { return prepared(chosen).weights; }
  /// All 0 if there is none.
  KernelTarget kernel_target(const Hyperparameters& chosen);
  RowModel row_model(const Hyperparameters& chosen);
  Prior prior(const Hyperparameters& chosen);
  /// What spanning_series() gives for the fitted rows.
  const Matrix& spanning_series();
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
    std::map<Memory, Prior> priors = {};  ///< with that covariance

    bool serves(const Hyperparameters& chosen) const {
      return seasons == chosen.seasons && weighting == chosen.weighting;
    }
  };

  Prepared& prepared(const Hyperparameters& chosen);
  Prior with_memory(const Prior& factored, const Hyperparameters& chosen) const;
  /// Returns whether the gaps have moved by much, beside the change from one row to the next.
  bool refill(const Prior& prior, Completed& completed) const;
  RowMatrix training_values() const;
  Prior on_scale(Prior prior) const;

  const StationSample& sample_;
  Transform transform_;
  IntervalModel intervals_;
  std::vector<Index> training_;
  std::optional<Matrix> spanning_series_;
  History held_out_;
  Vector ages_;
  Vector chances_;
  Vector in_service_;  ///< each station's fraction of the held-out rows
  std::vector<double> times_;
  Completed completed_;
  std::list<Prepared> prepared_;
};

}  // namespace vantage
