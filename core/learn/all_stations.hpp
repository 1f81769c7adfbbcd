#pragma once

#include "vantage/core/learn/sample_fits.hpp"
#include "vantage/core/learn/stations.hpp"

namespace vantage {

/// Fits all stations with what the sample has chosen, and with its weights on the rows: a prior at
/// this rank's stations for each of the sample's fits. `history` has those stations. Collective.
std::vector<Prior> priors_of_all(SampleFits& fits, const Stations& stations, const History& history,
                                 const Hyperparameters& chosen, const LearnOptions& options);

}  // namespace vantage
