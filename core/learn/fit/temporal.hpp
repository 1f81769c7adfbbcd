#pragma once

#include "vantage/core/model/prior.hpp"

namespace vantage {

/// The usual time between rows, which are in order of time.
double usual_step(const std::vector<double>& times);

/// The periods, strongest first, at which the anomalies have clearly more power than at the
/// frequencies around. `calendar` says that times are in days.
std::vector<double> likely_periods(const std::vector<double>& times, const RowMatrix& anomalies,
                                   bool calendar);

struct Seasons {
  double period = 0;
  Index harmonics = 0;
  double ridge = 0;  ///< shrinks the cycle by 1 / (1 + ridge)
  bool operator==(const Seasons&) const = default;
};

/// Fits each station's cycle, takes it out of the anomalies, and returns its coefficients.
RowMatrix remove_seasons(const std::vector<double>& times, const Seasons& seasons,
                         RowMatrix& anomalies);

}  // namespace vantage
