#pragma once

#include "vantage/core/evaluate/calibration.hpp"
#include "vantage/core/evaluate/evaluator.hpp"

namespace vantage {

/// The sums of error variances over the nodes. The first two have the targets' weights.
enum ErrorGroup : Index { kWeightedStations, kWeightedPlaces, kStations, kPlaces, kGroups };

/// Some sets of sites, with all that their evaluation needs on every rank.
class Evaluator::SetBatch {
 public:
  /// Collective.
  SetBatch(const Evaluator& evaluator, const std::vector<SiteSet>& sets, const Vector& noise);

  /// One of the sets' errors, for each variable.
  std::vector<PlanningError> evaluate(const SiteSet& sites, const RowMatrix& arrivals,
                                      bool with_coverage) const;

 private:
  struct Expected;
  struct Sums;

  ExpectedError::Span span_of(Index v, const Prior& sites) const;
  std::optional<Expected> expected(Index v, const SiteSet& sites, const std::vector<Index>& chosen,
                                   const std::vector<Index>& replayed,
                                   const RowMatrix& arrivals) const;
  Sums calibrated_sums(Index v, const Expected& all, const Expected& replayed,
                       const Calibration& calibration) const;
  PlanningError error_of(Index v, const SiteSet& sites, const RowMatrix& arrivals,
                         const std::optional<HeldOutRows::Result>& found) const;

  const Evaluator& evaluator_;
  const Training* training_;
  std::vector<Index> positions_;  ///< of all the sets' sites
  Vector noise_;
  std::vector<Prior> priors_;
  std::vector<RowMatrix> weights_;
  std::optional<ExpectedError> kriged_;
  std::vector<ExpectedError::Span> shared_spans_;  ///< if the sets differ little
  std::vector<HeldOutRows::Columns> columns_;
};

}  // namespace vantage
