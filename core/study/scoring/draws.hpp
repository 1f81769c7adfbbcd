#pragma once

#include "vantage/core/evaluate/evaluator.hpp"
#include "vantage/core/study/cases/problem_builder.hpp"
#include "vantage/core/study/cases/results.hpp"

namespace vantage {

/// What the roundings of one case are scored under.
struct DrawSetting {
  const ProblemBuilder& builder;
  const Problem& problem;
  const Prior& prior;  ///< the first variable's
  const Evaluator& evaluator;
  NoiseLevel noise;
};

/// The means over `report.draws` roundings of the expected readings. The ranks share the draws.
/// Collective.
OverDraws score_draws(const DrawSetting& setting, const ReportOptions& report,
                      const Vector& expected);

}  // namespace vantage
