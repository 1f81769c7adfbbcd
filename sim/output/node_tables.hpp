#pragma once

#include "vantage/sim/output/case_tables.hpp"
#include "vantage/sim/setup/inputs.hpp"
#include "vantage/sim/study/results.hpp"

// The files with a row for every node. All calls are collective.

namespace vantage {

void write_nodes(FileSink& folder, const Inputs& inputs, const CoherenceDiscs& discs);
void write_discs(CaseTables& tables, const Inputs& inputs, const std::vector<CaseResult>& cases);
/// Only if some case has aligned discs.
void write_alignment(CaseTables& tables, const Inputs& inputs,
                     const std::vector<CaseResult>& cases);
/// The inputs have a network.
void write_motes(CaseTables& tables, const Inputs& inputs, const std::vector<CaseResult>& cases);
void write_routes(FileSink& folder, const Inputs& inputs, const Network& network);

}  // namespace vantage
