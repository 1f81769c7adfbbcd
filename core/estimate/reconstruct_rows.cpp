#include "vantage/core/estimate/reconstruct_rows.hpp"

#include <algorithm>
#include <cmath>

namespace vantage {

namespace {

using VariableStates = std::vector<Reconstructor>;

bool step_all(VariableStates& states, const std::vector<VariableReadings>& variables, double time,
              Index row) {
  bool determined = true;
  for (std::size_t v = 0; v < variables.size(); ++v)
    determined &= states[v].step(time, variables[v].readings.row(row));
  return determined;
}

/// Filters all rows to leave a checkpoint before each block. Then, from the last block to the
/// first, it filters the block again and smooths it.
void smooth_rows(VariableStates states, const std::vector<VariableReadings>& variables,
                 const std::vector<double>& times, const std::vector<Index>& rows,
                 bool with_covariances, const RowUse& use) {
  const Index count = count_of(rows);
  const Index block = 1 + static_cast<Index>(std::sqrt(count));
  std::vector<VariableStates> checkpoints;
  for (Index k = 0; k < count; ++k) {
    if (k % block == 0) checkpoints.push_back(states);
    step_all(states, variables, times[rows[k]], rows[k]);
  }
  std::optional<VariableStates> later;
  for (; !checkpoints.empty(); checkpoints.pop_back()) {
    const Index first = block * (count_of(checkpoints) - 1);
    std::vector<VariableStates> filtered;
    for (Index k = first; k < std::min(count, first + block); ++k) {
      step_all(checkpoints.back(), variables, times[rows[k]], rows[k]);
      filtered.push_back(checkpoints.back());
    }
    for (; !filtered.empty(); filtered.pop_back()) {
      VariableStates& now = filtered.back();
      for (std::size_t v = 0; v < now.size() && later; ++v)
        now[v].smooth((*later)[v], with_covariances);
      later.emplace(now);
      use(rows[first + count_of(filtered) - 1], now);
    }
  }
}

}  // namespace

void reconstruct(const std::vector<VariableReadings>& variables, const std::vector<double>& times,
                 const std::vector<Index>& rows, const ReconstructOptions& options,
                 const RowUse& use) {
  VariableStates states;
  for (const VariableReadings& variable : variables) {
    states.emplace_back(variable.nodes, variable.sensors, options.steady_state_tolerance);
  }
  const CrossCorrelation none;
  const Fusion fusion(options.cross != nullptr ? *options.cross : none);
  const auto fuse_and_use = [&](Index row, std::span<Reconstructor> estimated) {
    fusion.apply(estimated, options.with_deviations);
    use(row, estimated);
  };
  const auto remembers = [](const VariableReadings& variable) {
    return variable.sensors.prior.dynamics.remembers() && !variable.sensors.prior.is_flat();
  };
  if (options.smooths && std::ranges::any_of(variables, remembers))
    return smooth_rows(std::move(states), variables, times, rows, options.with_deviations,
                       fuse_and_use);
  for (const Index row : rows) {
    if (step_all(states, variables, times[row], row)) {
      fuse_and_use(row, states);
    } else {
      use(row, {});
    }
  }
}

}  // namespace vantage
