#pragma once

#include <map>

#include "vantage/core/design/discs.hpp"
#include "vantage/sim/study/fitted_model.hpp"

namespace vantage {

/// Whether the radii of so many discs are exact, and not bounds.
bool wants_exact(DiscMode mode, Index nodes);

/// The discs of V Vᵀ and V Σ Vᵀ at this rank's nodes. The radii are NaN if discs are off.
struct CoherenceDiscs {
  Discs plain;
  Discs bayesian;
  bool exact = false;
};

/// Collective.
CoherenceDiscs coherence_discs(const Inputs& inputs, const Prior& prior, DiscMode mode);

/// The discs of G_nB or G_B for one reading in all, without noise, at those of this rank's nodes
/// that have a share of it.
struct UnitDiscs {
  std::vector<Local> nodes;
  Vector shares;
  Discs discs;
  bool exact = false;
};

/// Computes the cases' discs. Cases with the same shares get one value, and one ring exchange.
class UnitDiscMaker {
 public:
  /// The arguments must outlive this.
  UnitDiscMaker(const Communicator& comm, const Prior& prior, DiscMode mode)
      : comm_(comm), prior_(prior), mode_(mode) {}
  /// `shares` are those of this rank's nodes. Collective.
  std::shared_ptr<const UnitDiscs> discs_of(const Method& method, const Vector& shares);

 private:
  const Communicator& comm_;
  const Prior& prior_;
  DiscMode mode_;
  std::map<const Method*, std::shared_ptr<const UnitDiscs>> last_;
};

/// A case's discs at all of this rank's nodes.
struct CaseDiscs {
  Vector shares;
  Discs discs;
  bool exact = false;
};

struct CaseResult;
/// The case must have discs.
CaseDiscs case_discs(const Inputs& inputs, const CaseResult& result);

}  // namespace vantage
