#pragma once

#include "vantage/core/parallel/communicator.hpp"

namespace vantage {

/// Shares out a total in proportion to non-negative weights, with no share above its cap. What the
/// weighted entries cannot take goes evenly to the others. Collective.
Vector share_out(const Communicator& comm, double total, const Vector& weights, const Vector& caps);

}  // namespace vantage
