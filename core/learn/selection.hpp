#pragma once

#include "vantage/core/learn/sample_fits.hpp"

namespace vantage {

struct Selection {
  SampleFits fits;  ///< on the chosen scale
  Hyperparameters chosen;
};

/// Chooses the transform and the hyperparameters by cross-validation. The first two arguments must
/// outlive the result. Collective.
Selection select_hyperparameters(const Communicator& comm, const StationSample& sample,
                                 const std::vector<Split>& splits, const Variable& variable,
                                 const LearnOptions& options);

}  // namespace vantage
