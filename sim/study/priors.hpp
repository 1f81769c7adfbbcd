#pragma once

#include "vantage/sim/setup/inputs.hpp"

// The sources of a prior. All are collective.

namespace vantage {

Prior band_prior(const SignalSpec& signal, const Inputs& inputs, const Basis& basis);

VariogramPrior kernel_prior(const Variogram& kernel, const Inputs& inputs, Log& log);

/// That of signal.covariance.
Prior matrix_prior(const Scenario& scenario, const Inputs& inputs, Log& log);

/// The variable has a history.
Learned learned_prior(const Scenario& scenario, const Inputs& inputs, const Variable& variable,
                      const std::optional<Basis>& basis, Log& log);

}  // namespace vantage
