#include "vantage/core/base/arguments.hpp"

#include <fmt/core.h>

#include <cmath>
#include <string>

#include "vantage/core/base/error.hpp"

namespace vantage {

namespace {

template <class Number>
[[noreturn]] void refuse_argument(const Argument& argument, Number value,
                                  std::string_view expected) {
  std::string name(argument.name);
  if (argument.entry >= 0) name += fmt::format("[{}]", argument.entry);
  if (!argument.member.empty()) name += fmt::format(".{}", argument.member);
  throw InputError(fmt::format("{} is {}, but must be {}", name, value, expected));
}

}  // namespace

void require_that(bool holds, const Argument& argument, double value, std::string_view expected) {
  if (!holds) refuse_argument(argument, value, expected);
}

void require_finite(const Argument& argument, double value) {
  require_that(std::isfinite(value), argument, value, "finite");
}

void require_non_negative(const Argument& argument, double value) {
  require_that(std::isfinite(value) && value >= 0, argument, value, "finite and at least 0");
}

void require_positive(const Argument& argument, double value) {
  require_that(std::isfinite(value) && value > 0, argument, value, "finite and above 0");
}

void require_between(const Argument& argument, Index value, Index min, Index max) {
  if (value < min || value > max)
    refuse_argument(argument, value,
                    min == max ? fmt::format("{}", min) : fmt::format("from {} to {}", min, max));
}

void require_at_least(const Argument& argument, Index value, Index min) {
  if (value < min) refuse_argument(argument, value, fmt::format("at least {}", min));
}

void require_length(std::string_view name, Index length, Index expected, std::string_view thing) {
  if (length == expected) return;
  throw InputError(fmt::format("{} has length {}, but must have length {}: one entry for each {}",
                               name, length, expected, thing));
}

void require_each(std::string_view name, const Vector& values,
                  void (*check)(const Argument&, double)) {
  for (Index i = 0; i < values.size(); ++i) check({name, i}, values[i]);
}

}  // namespace vantage
