#pragma once

#include <string>

#include "vantage/core/study/cases/problem_builder.hpp"
#include "vantage/core/study/cases/results.hpp"

namespace vantage {

/// A step of a study, for showing progress and charging time.
struct StudyStep {
  enum class Kind { discs, design, errors, replay, simulation, validation, advice, curve };
  Kind kind;
  const Case* result = nullptr;  ///< whose number, name, method and budget are set
};

/// A case whose errors are known, while its problem is at hand.
struct ScoredCase {
  const ProblemBuilder& builder;
  const Problem& searched;  ///< the design is on this one's sites
  /// The same, or for a stated kernel one that is exact at those sites, and the priors that it is
  /// posed on.
  const Problem& exact;
  const std::vector<VariablePrior>& priors;
  double bound;  ///< on the objective of any design
  Case& result;
};

/// Follows a study as it runs. All ranks get the same calls.
class StudyObserver {
 public:
  virtual ~StudyObserver() = default;

  virtual void begin(const StudyStep& /*step*/) {}
  /// It may communicate.
  virtual void scored(const ScoredCase& /*scored*/) {}
};

}  // namespace vantage
