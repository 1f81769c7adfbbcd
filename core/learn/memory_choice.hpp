#pragma once

#include "vantage/core/learn/sample_fits.hpp"

namespace vantage {

/// Chooses how the time scales are fitted, by how well they fill outages in the held-out rows, and
/// by how well they reconstruct those from a few sites. Collective.
Memory choose_memory(SampleFits& fits, Hyperparameters tried);

}  // namespace vantage
