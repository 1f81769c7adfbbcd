#pragma once

#include <optional>
#include <vector>

#include "vantage/core/base/numbers.hpp"
#include "vantage/core/parallel/communicator.hpp"

namespace vantage {

/// A station with fewer readings than this is not tested.
constexpr Index kMinScreenedReadings = 20;

/// The level and scale of one station's readings, with its extremes clipped.
struct StationProfile {
  /// None if there are too few readings, or if all are the same.
  static std::optional<StationProfile> of(const Vector& readings);

  double standardized(double value) const { return (value - mean) / scale; }

  double low;  ///< the quantiles at which the readings are clipped
  double high;
  double mean;
  double scale;
};

/// For each row, the range of the standardised readings of a station's neighbours. Where none
/// reports, the lowest is infinite, and the highest minus that.
struct Surroundings {
  Eigen::ArrayXf lowest;
  Eigen::ArrayXf highest;
};

/// The stations that all are compared with: an even sample of them, on every rank. A station's
/// neighbours are those of the panel that correlate most with it, so no coordinates are needed.
class Panel {
 public:
  /// `readings` has a column for each of `columns`, which are among `stations` in all.
  Panel(Matrix readings, std::vector<Index> columns, Index stations);

  Index size() const { return count_of(columns_); }
  Index rows() const { return readings_.rows(); }
  Index column(Index member) const { return columns_[member]; }
  Vector readings(Index member) const { return readings_.col(member); }
  const std::optional<StationProfile>& profile(Index member) const { return profiles_[member]; }

  Surroundings around(Index column, const Vector& readings, const StationProfile& profile) const;

  /// In some rows, the fraction of the other stations' readings that repeat the one before. Zeros
  /// do not count, as dry days and nights say nothing of whether the field has frozen.
  double fraction_repeating(Index column, Index first, Index last) const;
  /// The median over the stations of the fraction of their readings that have the value.
  double usual_fraction_at(double value) const;
  /// Whether a station may well keep one value throughout. It may if no station varies, if another
  /// stays close to the value, as near a fixed boundary, or if another seldom leaves it, as a rain
  /// gauge in a desert.
  bool may_rest_at(Index column, double value) const;

 private:
  /// The clipped, standardised readings of the sampled rows, with 0 for a gap and a norm of 1.
  Eigen::VectorXf direction_of(const Vector& readings, const StationProfile& profile) const;

  Matrix readings_;
  std::vector<Index> columns_;
  std::vector<Index> sampled_rows_;
  std::vector<std::optional<StationProfile>> profiles_;
  Eigen::ArrayXXf standardized_;
  Eigen::MatrixXf directions_;
  Vector pairs_;    ///< for each row, the readings that have one in the row before
  Vector repeats_;  ///< and those that equal it
  /// Zero, and each value that is the lowest or the highest at some station, with
  /// usual_fraction_at().
  std::vector<std::pair<double, double>> shared_extremes_;
  double usual_scale_ = 0;  ///< the median over the stations that vary
};

/// All indices below `count`, or `most` that are spread over them, but in step with no daily cycle.
std::vector<Index> spread_indices(Index count, Index most);

}  // namespace vantage
