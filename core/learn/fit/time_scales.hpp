#pragma once

#include "vantage/core/learn/fit/anomalies.hpp"
#include "vantage/core/learn/fit/kernel_target.hpp"

// The anomalies as a sum of independent processes with fixed spectra, each with its own covariance
// among the stations: a linear model of coregionalization. docs/learning.md describes the fit.

namespace vantage {

/// Divides the variance of each coefficient and of each residual among the processes. A row's
/// coefficients are its anomalies times `projection`. Collective.
Prior with_separate_memory(const Communicator& comm, Prior prior, const Anomalies& anomalies,
                           const std::vector<double>& times, const RowMatrix& projection);

/// Whether the prior's factor spans all the stations that vary.
bool allows_joint_memory(const Prior& prior, const Anomalies& anomalies);

/// The same, and then some steps toward the full covariances of greatest Whittle likelihood. Each
/// band's sample is shrunk toward a target, which has that part of a function of distance if there
/// are `kernels`.
Prior with_joint_memory(Prior prior, const Anomalies& anomalies, const std::vector<double>& times,
                        const ExponentialKernels* kernels, double kernel_part);

}  // namespace vantage
