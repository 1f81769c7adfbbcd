#pragma once

#include "vantage/sim/input/text/json.hpp"
#include "vantage/sim/study/results.hpp"

namespace vantage {

/// The text of report.html on the first rank, and nothing on the others. The page stays small at
/// any size: maps show a sample of the nodes, and only as many cases as fit get maps. Collective.
std::string report_html(const Scenario& scenario, const Inputs& inputs, const FittedModel& model,
                        const Results& results, const Json& summary, const Json& read);

}  // namespace vantage
