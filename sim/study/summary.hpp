#pragma once

#include "vantage/sim/input/text/json.hpp"
#include "vantage/sim/study/belief.hpp"
#include "vantage/sim/study/result.hpp"

namespace vantage {

/// The version of summary.json. Later releases add fields and never change one.
constexpr int kSummaryFormat = 1;

/// The content of summary.json, but for the two parts below.
Json summarise(const Scenario& scenario, const Inputs& inputs, const Belief& belief,
               const std::vector<CaseResult>& results, bool exact_discs, const Log& log);

/// Its part `read`.
Json summarise_reading(const Inputs& inputs, const Log& log);

/// Adds the timings, traffic and peak memory. Collective.
void add_run_costs(Json& summary, const Communicator& comm, StageClock& clock);

}  // namespace vantage
