#pragma once

#include <map>

#include "vantage/core/design/discs.hpp"
#include "vantage/core/study/cases/results.hpp"

namespace vantage {

/// Whether the radii of so many discs are exact, and not bounds.
bool wants_exact(DiscMode mode, Index nodes);

/// Collective.
CoherenceDiscs coherence_discs(const Nodes& nodes, const Prior& prior, DiscMode mode);

/// Computes the cases' discs. Cases with the same design weights get one value, and one ring
/// exchange.
class UnitDiscMaker {
 public:
  /// The arguments must outlive this.
  UnitDiscMaker(const Communicator& comm, const Prior& prior, DiscMode mode)
      : comm_(comm), prior_(prior), mode_(mode) {}
  /// `design_weights` are those of this rank's nodes. Collective.
  std::shared_ptr<const UnitDiscs> discs_of(const Method& method, const Vector& design_weights);

 private:
  const Communicator& comm_;
  const Prior& prior_;
  DiscMode mode_;
  std::map<const Method*, std::shared_ptr<const UnitDiscs>> last_;
};

/// A case's discs at all of this rank's nodes.
struct CaseDiscs {
  Vector design_weights;
  Discs discs;
  bool exact = false;
};

/// The case must have discs. `noise` is its variance at each of this rank's nodes.
CaseDiscs case_discs(const Case& result, const Vector& noise);

}  // namespace vantage
