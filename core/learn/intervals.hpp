#pragma once

#include "vantage/core/learn/sample_fits.hpp"
#include "vantage/core/validate/interval_fit.hpp"

namespace vantage {

/// For each fit, the intervals with which its prior, as it will be used, holds on rows that it has
/// not seen. A fold's own rows have not set its intervals. Collective.
std::vector<IntervalFit> calibrate_intervals(SampleFits& fits, const Hyperparameters& chosen,
                                             const Variable& variable, const LearnOptions& options);

}  // namespace vantage
