#include "vantage/core/learn/cross_validation.hpp"

#include <algorithm>

#include "vantage/core/parallel/tasks.hpp"

namespace vantage {

HeldOutRows held_out_rows(Index fold, Index rows) {
  const auto start = [rows](Index k) { return (k * rows + kFolds - 1) / kFolds; };
  return {start(fold), start(fold + 1)};
}

History rows_of(const History& history, HeldOutRows block, bool inside) {
  std::vector<Index> rows;
  History part;
  for (Index t = 0; t < count_of(history.times); ++t) {
    if ((t >= block.first && t < block.end) != inside) continue;
    rows.push_back(t);
    part.times.push_back(history.times[t]);
  }
  part.values = history.values(rows, Eigen::all);
  return part;
}

ReplayScore Validation::pooled() const {
  ReplayScore total;
  for (const ReplayScore& score : scores) total.add(score);
  return total;
}

double Validation::interval_scale(std::optional<Index> without) const {
  constexpr double kMinScale =
      0.1;  // readings that mostly repeat would shrink intervals to nothing
  std::vector<double> all;
  for (Index fold = 0; fold < kFolds; ++fold) {
    if (fold != without) all.insert(all.end(), misses[fold].begin(), misses[fold].end());
  }
  if (all.empty()) return 1;
  const auto quantile = all.begin() + count_of(all) * 95 / 100;
  std::nth_element(all.begin(), quantile, all.end());
  return std::max(*quantile, kMinScale);
}

Validation validate_folds(const Communicator& comm,
                          const std::function<FoldTest(Index fold)>& test_of) {
  auto folds = share_tasks(comm, kFolds, [&](Index fold) {
    const FoldTest test = test_of(fold);
    TaskResult<ReplayScore, double> result;
    result.value = replay(
        {}, test.prior, test.sensors, *test.held_out,
        {test.noise ? &*test.noise : nullptr, {}, {}, &result.items, fold_tolerance(test.prior)});
    return result;
  });
  Validation validation;
  for (Index fold = 0; fold < kFolds; ++fold) {
    validation.scores[fold] = folds[fold].value;
    validation.misses[fold] = std::move(folds[fold].items);
  }
  return validation;
}

}  // namespace vantage
