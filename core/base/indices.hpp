#pragma once

#include <algorithm>
#include <numeric>

#include "vantage/core/base/types.hpp"

namespace vantage {

/// 0 .. count - 1.
inline std::vector<Index> first_indices(Index count) {
  std::vector<Index> indices(count);
  std::iota(indices.begin(), indices.end(), 0);
  return indices;
}

/// At most `most` of 0 .. count - 1, at even steps.
inline std::vector<Index> even_steps(Index count, Index most) {
  std::vector<Index> indices = first_indices(std::min(count, most));
  for (Index& k : indices) k = (2 * k + 1) * count / (2 * count_of(indices));
  return indices;
}

template <class T>
std::vector<T> picked(const std::vector<T>& values, const std::vector<Index>& indices) {
  std::vector<T> chosen;
  chosen.reserve(indices.size());
  for (const Index k : indices) chosen.push_back(values[k]);
  return chosen;
}

}  // namespace vantage
