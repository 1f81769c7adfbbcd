#pragma once

#include <array>

#include "vantage/core/store/json.hpp"
#include "vantage/sim/settings/scenario.hpp"
#include "vantage/sim/study/results.hpp"

// results.csv and means.csv.

namespace vantage {

/// In the order of their columns. The swept keys follow the first kMainFigures.
constexpr auto kFigureNames = std::to_array<const char*>(
    {"error", "nmse", "rmse", "planning_rmse", "objective", "true_error", "true_nmse",
     "simulated_error", "replay_rmse", "delivered_share", "lifetime_rounds", "latency_seconds"});
constexpr std::size_t kMainFigures = 3;

/// One case in one replicate. A figure that does not exist is NaN.
struct CaseFigures {
  Index replicate = 0;  ///< from 0
  Index number = 0;
  Index mean_number = 0;  ///< the first case that differs from it in the seed alone
  double budget = 0;
  double noise = 0;
  std::array<double, kFigureNames.size()> values{};
};

/// For a method that rounds, those that have a mean over the draws are that.
CaseFigures figures_of(const Scenario& variant, const Results& results, const CaseResult& result,
                       Index replicate);

/// A swept key's value as a table shows it.
std::string swept_text(const Json& value);

/// The text of results.csv. The rows are by replicate and case, and `results` are summary.json's.
std::string results_table(const std::vector<CaseFigures>& rows, const Json& results);

/// For each case but those that differ from an earlier one in the seed alone: what it is, its
/// `replicates`, and each figure's mean over them beside its `_stderr`. A figure that some
/// replicate lacks has no mean.
Json means_of(const std::vector<CaseFigures>& rows, const Json& results);
/// The text of means.csv.
std::string means_table(const Json& means);

}  // namespace vantage
