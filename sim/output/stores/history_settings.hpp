#pragma once

#include "vantage/sim/setup/inputs.hpp"

namespace vantage {

/// The keys that the history was read with, and what reading it has settled.
/// `with_codes` has the fill codes that it found count as missing.
std::string history_settings(const Scenario& scenario, const Inputs& inputs,
                             bool with_codes = true);

}  // namespace vantage
