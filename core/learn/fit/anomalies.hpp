#pragma once

#include "vantage/core/learn/fit/gaps.hpp"
#include "vantage/core/learn/fit/hyperparameters.hpp"

namespace vantage {

/// A history less its mean and its seasons, with a weight on each row.
struct Anomalies {
  /// The mean is that of the rows of least age. The weights only forget.
  Anomalies(Completed completed, const std::vector<double>& times, const Vector& ages,
            const Hyperparameters& chosen);

  Index rows() const { return weights.size(); }
  /// Of this rank's stations. Collective.
  Vector deviations(const Communicator& comm) const;

  Completed history;
  RowMatrix seasonal;
  Vector weights;
};

/// Lowers the weights of the rows that are far out under a covariance.
void weigh_robustly(Anomalies& anomalies, const Matrix& covariance, double robustness);

/// Gives a prior that has its covariance the mean, the seasons and the time step.
Prior with_mean(Prior prior, const Anomalies& anomalies, const std::vector<double>& times,
                const Seasons& seasons);

}  // namespace vantage
