#pragma once

#include "vantage/core/study/cases/problem_builder.hpp"
#include "vantage/core/study/cases/results.hpp"

namespace vantage {

/// Gives a case that has no prior the errors of the smoothness estimate, for a noise variance of 1,
/// and any warnings among its findings. Collective.
void score_by_smoothness(const ProblemBuilder& builder, const Problem& problem,
                         const ReportOptions& report, const StudyFacts& facts, Case& result);

/// The estimate is the same at any noise, and the errors that are expected grow with it.
void scale_to_noise(const StudyFacts& facts, Case& result);

}  // namespace vantage
