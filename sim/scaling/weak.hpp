#pragma once

#include "vantage/sim/settings/scenario.hpp"

namespace vantage {

/// The assignments that give each of so many ranks the scenario's nodes. They keep the nodes'
/// density, and choose for every size the algorithms that large graphs take. Throws InputError if
/// the scenario cannot grow.
std::vector<std::string> weak_overrides(const Scenario& scenario, Index ranks);

}  // namespace vantage
