#pragma once

#include <string_view>

#include "vantage/core/base/types.hpp"

// Checks of a library call's arguments. Each throws an InputError that names the argument and its
// value. A check of values that differ between ranks goes inside Communicator::agree.

namespace vantage {

/// An argument's name, or that of one of its entries, as in `sites[3].noise`.
struct Argument {
  std::string_view name;
  Index entry = -1;
  std::string_view member = {};
};

/// Throws "`argument` is `value`, but must be `expected`" unless it `holds`.
void require_that(bool holds, const Argument& argument, double value, std::string_view expected);

void require_finite(const Argument& argument, double value);
/// Finite, and at least 0.
void require_non_negative(const Argument& argument, double value);
/// Finite, and above 0.
void require_positive(const Argument& argument, double value);
/// From `min` to `max`, both included.
void require_between(const Argument& argument, Index value, Index min, Index max);
void require_at_least(const Argument& argument, Index value, Index min);

/// That a vector has one entry for each of `expected` things, such as "node".
void require_length(std::string_view name, Index length, Index expected, std::string_view thing);
/// Applies one of the checks above to every entry.
void require_each(std::string_view name, const Vector& values,
                  void (*check)(const Argument&, double));

}  // namespace vantage
