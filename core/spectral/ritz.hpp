#pragma once

#include "vantage/core/base/types.hpp"

namespace vantage {

/// Inner products of the search directions Y with the current orthonormal vectors X and with
/// themselves, plain and through the operator A.
struct Projections {
  Matrix xy;
  Matrix xay;
  Matrix yy;
  Matrix yay;
};

/// The lowest Ritz vectors of the span of X and Y are X of_x + Y of_y.
struct RitzStep {
  Vector values;
  Matrix of_x;
  Matrix of_y;
};

/// The Rayleigh-Ritz step, given `xax`, which is Xᵀ A X. Only the directions in `used` take part,
/// and of those only what is independent beyond `threshold`, as a fraction of squared length.
RitzStep ritz_step(const Matrix& xax, const Projections& y, const std::vector<Index>& used,
                   double threshold);

/// The projections of the step just taken, P = Y of_y, against the new X. They follow from small
/// matrices alone, so no inner product of long vectors is computed twice.
Projections projections_of_step(const Projections& y, const RitzStep& step);

}  // namespace vantage
