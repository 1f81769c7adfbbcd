#pragma once

#include "vantage/core/data/dataset.hpp"
#include "vantage/core/learn/options.hpp"
#include "vantage/core/model/model.hpp"

namespace vantage {

/// Learns each variable's prior from its history, and how the variables are correlated. Shrinkage,
/// seasons and dynamics are chosen by cross-validation, in blocks of time, of placing sites and
/// estimating the other stations from them. Nodes with no history are kriged. Throws InputError if
/// a variable has no station. Collective.
Model fit(const Dataset& data, const LearnOptions& options = {});

/// The model of a dataset's one variable under a prior that is stated, at this rank's nodes. Its
/// readings have that much noise. Collective.
Model stated_model(const Dataset& data, Prior prior, double noise = 0);

}  // namespace vantage
