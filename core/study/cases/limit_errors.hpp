#pragma once

#include <string>
#include <vector>

#include "vantage/core/study/cases/problem_builder.hpp"

// What is wrong when a design breaks the limits, or none meets them. All calls are collective.

namespace vantage {

/// One way to come by a design: a method, or with the method `given` one of the given designs.
struct Contender {
  const Method* method;
  const GivenDesign* given = nullptr;

  std::string name() const { return given != nullptr ? given->name : std::string(method->name); }
};

/// Those of the options, in their order. Where the given designs set the budgets, each takes part
/// at its own alone.
std::vector<Contender> contenders_at(const ProblemBuilder& builder, std::optional<double> budget);

/// Throws OptionError for what can be refused before there is a prior: limits that counting shows
/// to conflict, and a given design that breaks one. Returns warnings.
std::vector<std::string> check_limits(const ProblemBuilder& builder);

/// Throws if the design breaks a limit: OptionError if it is the user's.
void verify(const ProblemBuilder& builder, const Contender& contender, const Problem& problem,
            const Design& design);

/// The error for a method that has found no design. It names the limits that conflict.
OptionError conflict_error(const ProblemBuilder& builder, const Method& method,
                           const Problem& problem);

/// The error for a target that the method cannot reach, given the least RMSE of a variable that it
/// can.
OptionError unreachable_error(const ProblemBuilder& builder, const Method& method, Index variable,
                              double rmse);

}  // namespace vantage
