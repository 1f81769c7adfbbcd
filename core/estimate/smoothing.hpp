#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

#include "vantage/core/base/types.hpp"

namespace vantage {

/// Runs a filter over `count` rows, and then visits them from the last to the first. A first pass
/// leaves a checkpoint before each block of rows, from which the block is filtered again, so that
/// memory grows as the square root of the rows.
///
/// step(state, k) takes in row k. visit(state, k, next) gets the state after that, and the one that
/// it has left of the next row, or null.
template <class State, class Step, class Visit>
void visit_backwards(State state, Index count, const Step& step, const Visit& visit) {
  constexpr Index kMinBlock = 128;
  const Index block = std::max(kMinBlock, 1 + static_cast<Index>(std::sqrt(count)));
  std::vector<State> checkpoints{state};
  for (Index first = 0; first + block < count; first += block) {
    for (Index k = first; k < first + block; ++k) step(state, k);
    checkpoints.push_back(state);
  }
  std::optional<State> next;
  for (; !checkpoints.empty(); checkpoints.pop_back()) {
    const Index first = block * (count_of(checkpoints) - 1);
    std::vector<State> filtered;
    filtered.reserve(block);
    for (Index k = first; k < std::min(count, first + block); ++k) {
      step(checkpoints.back(), k);
      filtered.push_back(checkpoints.back());
    }
    for (; !filtered.empty(); filtered.pop_back()) {
      visit(filtered.back(), first + count_of(filtered) - 1, next ? &*next : nullptr);
      next.emplace(std::move(filtered.back()));
    }
  }
}

}  // namespace vantage
