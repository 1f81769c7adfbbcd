#pragma once

#include <optional>

#include "vantage/core/linalg/dense.hpp"

namespace vantage {

/// Factorises the posterior precision diag(prior) + Σ weight u uᵀ by QR, which stays accurate at
/// any noise. Empty when the prior is flat and the readings do not determine the coefficients.
std::optional<Cholesky> factor_posterior(const Vector& prior_precision, const RowMatrix& rows,
                                         const Vector& weights);

}  // namespace vantage
