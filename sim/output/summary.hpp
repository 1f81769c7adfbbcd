#pragma once

#include "vantage/sim/input/text/json.hpp"
#include "vantage/sim/study/results.hpp"
#include "vantage/sim/study/stages.hpp"

namespace vantage {

/// The version of summary.json. Later releases add fields and never change one.
constexpr int kSummaryFormat = 1;

/// The content of summary.json, but for the two parts below. Collective.
Json summarise(const Scenario& scenario, const Inputs& inputs, const FittedModel& model,
               const Results& results, bool basis_reused, const Log& log);

/// Its part `read`.
Json summarise_reading(const Inputs& inputs, const Log& log);

/// Adds the timings, traffic and peak memory. Collective.
void add_run_costs(Json& summary, const Communicator& comm, StageClock& clock);

}  // namespace vantage
