#pragma once

#include "vantage/sim/input/readings/raw/observations.hpp"
#include "vantage/sim/input/stations/node_list.hpp"

namespace vantage {

/// The stations that have readings, with any coordinates, names and other columns that their latest
/// rows give. Those of a long table are sorted by id, so that the order of its rows does not
/// matter. Collective.
NodeList stations_of_observations(const InputContext& context, std::vector<RawReadings>& variables);

/// Gives nodes that have no names those of the observations' stations. Collective.
void borrow_names(NodeList& list, const RawReadings& observations);

}  // namespace vantage
