#pragma once

#include "vantage/core/parallel/communicator.hpp"

namespace vantage {

/// A mean with its standard error.
struct Estimate {
  double mean = 0;
  double standard_error = 0;  ///< NaN for a single value
};

/// Accumulates values for an Estimate.
class Tally {
 public:
  void add(double value);
  /// Of this rank's values. It is exact if they are all the same.
  double mean() const { return mean_; }
  /// Over the values of all ranks. Collective.
  Estimate estimate(const Communicator& comm) const;

 private:
  double count_ = 0;
  double mean_ = 0;
  double squares_ = 0;  ///< about the mean
};

}  // namespace vantage
