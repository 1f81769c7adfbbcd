#pragma once

#include "vantage/core/spectral/eigensolver.hpp"

namespace vantage {

/// What lowest_eigenspace gives, by shift-invert Lanczos on the first rank. The nodes are taken in
/// the order of their keys, so no partition changes the result. Empty, with the operator as it was,
/// if the factorisation would take over `max_work` multiplications or an eigenvalue has too many
/// copies. Collective.
std::optional<Eigenspace> shift_invert_eigenspace(Operator& op, Index count, double max_work,
                                                  const SolverProgress& progress);

}  // namespace vantage
