#pragma once

#include "vantage/core/design/problem/problem.hpp"

namespace vantage {

/// A lower bound on the objective that is strong where the relaxation is weak, with few readings
/// and little noise: M sites inform at most M directions, and no more in total than the best M
/// readings do. It is -infinity for a flat prior. Collective.
double spectral_bound(const Problem& problem);
/// The same for one variable's objective, without its weight. Collective.
double spectral_bound(const Problem& problem, Index variable);

}  // namespace vantage
