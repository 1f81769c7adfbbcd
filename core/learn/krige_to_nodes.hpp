#pragma once

#include "vantage/core/learn/options.hpp"
#include "vantage/core/learn/training.hpp"

namespace vantage {

/// From a prior at this rank's stations to one at all its nodes. `history` has a column for
/// each of this rank's nodes. The training gains the test of the spatial model. Collective.
Prior krige_to_nodes(const Dataset& data, const VariableReporting& reporting,
                     const History& history, Prior prior, const LearnOptions& options,
                     VariableTraining& training);

}  // namespace vantage
