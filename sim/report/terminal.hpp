#pragma once

#include "vantage/sim/input/text/json.hpp"
#include "vantage/sim/study/result.hpp"

namespace vantage {

/// What a run prints: a table of the cases, and the sites of the one that stands out, if one does.
std::string terminal_report(const Json& summary, const std::vector<CaseResult>& results,
                            Space space, bool priced);

}  // namespace vantage
