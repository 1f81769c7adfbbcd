#pragma once

#include "vantage/core/model/model.hpp"
#include "vantage/core/study/cases/problem_builder.hpp"
#include "vantage/core/study/cases/results.hpp"

namespace vantage {

/// Adds warnings of what a reader of the results might otherwise miss. Collective.
void warn_of_caveats(const ProblemBuilder& builder, const Model& model, const ReportOptions& report,
                     Study& study);

}  // namespace vantage
