#pragma once

#include <limits>

#include "vantage/core/parallel/communicator.hpp"

namespace vantage {

/// The values that a variable can take. Estimates are cut to them.
struct ValueRange {
  double min = -std::numeric_limits<double>::infinity();
  double max = std::numeric_limits<double>::infinity();
  /// They were inferred from a history and not stated, so later readings beyond them refute them.
  bool inferred = false;

  bool operator==(const ValueRange&) const = default;
};

/// Instruments read a little below 0 where there is nothing: by this much of the readings'
/// deviation.
constexpr double kNoiseAboutZero = 0.1;

/// Gives limits that have no minimum one of 0, if the history of all ranks is never negative and
/// comes within its own standard deviation of 0. Collective.
ValueRange with_inferred_minimum(ValueRange limits, const Communicator& comm,
                                 const RowMatrix& history);

}  // namespace vantage
