#pragma once

#include <algorithm>
#include <vector>

#include "vantage/core/base/types.hpp"

namespace vantage {

/// How the leading coefficients of several variables' priors vary together.
struct CrossCorrelation {
  std::vector<Index> widths;  ///< how many of each variable's coefficients take part
  /// Of those coefficients, variable after variable. The blocks on the diagonal are identities.
  Matrix correlation;
  /// For each variable, the fraction of the correlation that its estimates use: from 0 to below 1.
  std::vector<double> strengths;

  bool is_used() const {
    return std::ranges::any_of(strengths, [](double strength) { return strength > 0; });
  }
};

}  // namespace vantage
