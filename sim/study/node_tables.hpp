#pragma once

#include "vantage/core/design/discs.hpp"
#include "vantage/sim/output/output_folder.hpp"
#include "vantage/sim/study/cases.hpp"

namespace vantage {

/// The discs of V Vᵀ and V Σ Vᵀ at this rank's nodes. The radii are NaN if discs are off.
struct CoherenceDiscs {
  Discs plain;
  Discs bayesian;
  bool exact = false;
};

/// Collective.
CoherenceDiscs coherence_discs(const Inputs& inputs, const Prior& prior, DiscMode mode);

/// The discs of one case's G_nB or G_B at this rank's nodes.
struct CaseDiscs {
  Vector shares;
  Discs discs;
  bool exact = false;
};

/// Computes each case's discs. Cases that differ only in budget and noise share one ring exchange.
class CaseDiscMaker {
 public:
  /// The prior must outlive this.
  CaseDiscMaker(const Prior& prior, DiscMode mode) : prior_(prior), mode_(mode) {}
  /// Collective.
  CaseDiscs discs_of(const CaseView& view);

 private:
  const Prior& prior_;
  DiscMode mode_;
  std::map<const Method*, CaseDiscs> last_;  ///< for one reading in all, without noise
};

// The files with a row for every node. All calls are collective.

void write_nodes(OutputFolder& folder, const Inputs& inputs, const CoherenceDiscs& discs);
SharedFile start_discs_file(OutputFolder& folder);
void append_discs(SharedFile& file, const Inputs& inputs, Index number, const CaseDiscs& discs);
void write_routes(OutputFolder& folder, const Inputs& inputs, const Network& network);

}  // namespace vantage
