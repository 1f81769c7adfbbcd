#pragma once

#include "vantage/sim/input/text/json.hpp"
#include "vantage/sim/study/fitted_model.hpp"
#include "vantage/sim/study/results.hpp"
#include "vantage/sim/study/stages.hpp"

namespace vantage {

/// The version of summary.json. Later releases add fields and never change one.
constexpr int kSummaryFormat = 1;

/// The start of summary.json, with no results yet. Collective.
Json summarise_model(const Scenario& scenario, const Inputs& inputs, const FittedModel& model,
                     const Results& results, bool basis_reused);

/// One of its results.
Json summarise_case(const Scenario& scenario, const Inputs& inputs, const Results& results,
                    const CaseResult& result);

/// Its part `read`, but for the notes.
Json summarise_reading(const Inputs& inputs);

/// Its last fields: the ranks, the timings, the traffic and the peak memory. Collective.
Json run_costs(const Communicator& comm, StageClock& clock);

}  // namespace vantage
