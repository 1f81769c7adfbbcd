#pragma once

#include "vantage/sim/input/readings/readings.hpp"

namespace vantage {

/// The figures of some readings, after filtering, alignment and averaging.
struct ReadingsOverview {
  std::string first;  ///< an ISO date, or else as the file writes it
  std::string last;
  std::optional<double> step_seconds;
  std::string name;
  std::string unit;
  Index stations = 0;
  Index rows = 0;
  Index readings = 0;
  double min = 0;
  double mean = 0;
  double max = 0;
};

ReadingsOverview overview_of(const Readings& readings);

/// The same as a line of the account.
std::string overview_text(const Readings& readings);

}  // namespace vantage
