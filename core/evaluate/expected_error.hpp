#pragma once

#include <optional>
#include <vector>

#include "vantage/core/model/prior.hpp"

namespace vantage {

/// The sensors of one variable, as a prior sees them. Each vector has an entry for each.
struct PlannedSensors {
  std::vector<Index> sites;  ///< among those of an ExpectedError::Span
  Vector noise;              ///< the variance of one reading
  Vector common_noise;       ///< a variance that repeats do not lower
  RowMatrix arrivals;        ///< a row for each of some rounds: how many readings arrive
  RowMatrix weights;         ///< a row for each sensor: its node's weight in each sum
};

struct ExpectedVariances {
  Vector sums;  ///< over all nodes, for each column of weights
  Vector at_sensors;
  Vector in_gaps;        ///< at each sensor, in a round that lacks its own reading alone
  Vector at_nodes = {};  ///< as if none of them had a sensor
  Matrix rises = {};     ///< at those nodes in such a round, with a column for each sensor
};

/// The error variances that sensors leave under a prior, averaged over the rounds. If the prior has
/// one persistence, they are those of the Kalman filter's steady state; other dynamics are left
/// out.
class ExpectedError {
 public:
  /// `weights` has a row for each of this rank's nodes, and a column for each sum. Collective.
  ExpectedError(const Communicator& comm, const Prior& prior, const RowMatrix& weights,
                bool least_squares);

  class Span;

  double persistence() const { return persistence_; }

 private:
  bool flat_;
  double persistence_ = 0;
  Vector variances_;           ///< of the coefficients
  std::vector<Matrix> grams_;  ///< Σ weight u uᵀ for each distinct sum; empty if it is 0
  std::vector<Index> gram_of_;
  Vector residual_sums_;
};

/// The sums in a basis of the span of some sites' rows. The work for any set of those sites then
/// depends on their number alone, and not on the prior's width. It does not communicate.
class ExpectedError::Span {
 public:
  /// `sites` and `nodes` are any rows of the prior; `nodes` may be null. `whole` must outlive this.
  Span(const ExpectedError& whole, const Prior& sites, const Prior* nodes = nullptr);

  /// None if some round leaves the field undetermined.
  std::optional<ExpectedVariances> of(const PlannedSensors& sensors) const;

 private:
  /// Some rows of the prior.
  struct Projected {
    RowMatrix rows;  ///< in the basis
    Vector outside;  ///< the variance that the coefficients give them beyond the span
    Vector residual;
  };

  const ExpectedError& whole_;
  bool is_whole_;  ///< the sites span all the coefficients
  Projected sites_;
  std::optional<Projected> nodes_;
  std::vector<Matrix> grams_;
  Vector outside_sums_;
};

}  // namespace vantage
