#pragma once

#include "vantage/sim/common/log.hpp"
#include "vantage/sim/run/estimate_request.hpp"
#include "vantage/sim/settings/scenario.hpp"

namespace vantage {

/// Learns from the scenario's history, and fills the gaps of the request's readings, or of that
/// history if it has none. Returns the text for the terminal, on the first rank. Collective.
std::string fill_table(const Communicator& comm, const Scenario& scenario, EstimateRequest request,
                       Log& log);

}  // namespace vantage
