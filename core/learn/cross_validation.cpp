#include "vantage/core/learn/cross_validation.hpp"

#include <algorithm>

#include "vantage/core/parallel/tasks.hpp"

namespace vantage {

namespace {

/// What a fold gives for one placement. A miss is kept with its placement's number.
struct Miss {
  Index placement;
  double size;
};
struct FoldScores {
  std::vector<ReplayScore> scores;
  std::vector<Miss> misses;
};

FoldScores run_test(const FoldTest& test) {
  FoldScores result;
  for (const Placement& placement : test.placements) {
    std::vector<double> misses;
    const ReplayOptions options{test.noise ? &*test.noise : nullptr, placement.lose, {}, &misses};
    result.scores.push_back(replay({}, test.prior, placement.sensors, *test.held_out, options));
    for (const double size : misses) result.misses.push_back({count_of(result.scores) - 1, size});
  }
  return result;
}

std::vector<FoldScores> run_on_own_ranks(const Communicator& comm,
                                         const std::function<FoldTest(Index)>& test_of) {
  std::vector<FoldScores> folds(kFolds);
  const auto scores = share_tasks(comm, kFolds, [&](Index fold) {
    folds[fold] = run_test(test_of(fold));
    return TaskResult<Index, ReplayScore>{fold, folds[fold].scores};
  });
  for (const auto& [fold, found] : scores) folds[fold] = {found, comm.gather(folds[fold].misses)};
  return folds;
}

}  // namespace

HeldOutRows held_out_rows(Index fold, Index rows) {
  const auto start = [rows](Index k) { return (k * rows + kFolds - 1) / kFolds; };
  return {start(fold), start(fold + 1)};
}

ReplayScore Validation::pooled() const {
  ReplayScore total;
  for (const ReplayScore& score : scores) total.add(score);
  return total;
}

double Validation::interval_scale(std::optional<Index> without) const {
  constexpr double kLeastScale =
      0.1;  // readings that mostly repeat would shrink intervals to nothing
  std::vector<double> all;
  for (Index fold = 0; fold < kFolds; ++fold) {
    if (fold != without) all.insert(all.end(), misses[fold].begin(), misses[fold].end());
  }
  if (all.empty()) return 1;
  const auto quantile = all.begin() + count_of(all) * 95 / 100;
  std::nth_element(all.begin(), quantile, all.end());
  return std::max(*quantile, kLeastScale);
}

std::vector<Validation> validate_folds(const Communicator& comm,
                                       const std::function<FoldTest(Index fold)>& test_of) {
  const auto folds = run_on_own_ranks(comm, test_of);
  std::vector<Validation> validations(folds.front().scores.size());
  for (Index fold = 0; fold < kFolds; ++fold) {
    for (std::size_t p = 0; p < validations.size(); ++p)
      validations[p].scores[fold] = folds[fold].scores[p];
    for (const Miss& miss : folds[fold].misses)
      validations[miss.placement].misses[fold].push_back(miss.size);
  }
  return validations;
}

}  // namespace vantage
