#pragma once

#include "vantage/core/model/model.hpp"
#include "vantage/sim/setup/inputs.hpp"

// The sources of a prior. All are collective.

namespace vantage {

Prior band_prior(const SignalSpec& signal, const Inputs& inputs, const Basis& basis);
/// `solved` is of the inputs' solved band. Collective.
Truth true_signal(const TruthSpec& spec, const Inputs& inputs, const Basis& solved);

Prior kernel_prior(const Variogram& kernel, const Inputs& inputs, Log& log);

/// That of signal.covariance.
Prior matrix_prior(const Scenario& scenario, const Inputs& inputs, Log& log);

/// The inputs have a history.
Model learned_model(const Scenario& scenario, const Inputs& inputs,
                    const std::optional<Basis>& basis, Log& log);

}  // namespace vantage
