#include "vantage/core/validate/cross_validation.hpp"

#include <algorithm>

#include "vantage/core/parallel/tasks.hpp"

namespace vantage {
namespace {

/// What travels between the ranks beside the arrays of an ErrorSums.
struct SumsHeader {
  Index candidate;
  Index fold;
  Index nodes;
  Index residuals;
  ErrorSums::Totals totals;
};

}  // namespace

ErrorSums Validation::pooled(Index variable) const {
  ErrorSums sums(folds.front()[variable].by_node.rows());
  for (const auto& fold : folds) sums.add(fold[variable]);
  return sums;
}

double Validation::interval_scale(std::optional<Index> without_fold) const {
  constexpr double kMinScale = 0.1;  // readings that mostly repeat would shrink it to nothing
  std::vector<double> all;
  for (Index fold = 0; fold < count_of(folds); ++fold) {
    const auto& residuals = folds[fold].front().standardized_residuals;
    if (fold != without_fold) all.insert(all.end(), residuals.begin(), residuals.end());
  }
  if (all.empty()) return 1;
  const auto quantile = all.begin() + count_of(all) * 95 / 100;
  std::nth_element(all.begin(), quantile, all.end());
  return std::max(*quantile, kMinScale);
}

std::vector<Validation> cross_validate(const Communicator& comm, Index folds, Index candidates,
                                       const TrialMaker& trial_of) {
  std::vector<SumsHeader> headers;
  std::vector<double> numbers;
  comm.agree([&] {
    for (Index fold = first_task(comm); fold < folds; fold += comm.size()) {
      for (Index candidate = 0; candidate < candidates; ++candidate) {
        for (const ErrorSums& sums : score(trial_of(fold, candidate))) {
          const auto& residuals = sums.standardized_residuals;
          headers.push_back(
              {candidate, fold, sums.by_node.rows(), count_of(residuals), sums.totals});
          std::ranges::copy(entries(sums.by_node), std::back_inserter(numbers));
          std::ranges::copy(residuals, std::back_inserter(numbers));
        }
      }
    }
  });
  numbers = comm.gather(numbers);
  std::vector validations(candidates, Validation{std::vector<std::vector<ErrorSums>>(folds)});
  auto next = numbers.begin();
  for (const SumsHeader& header : comm.gather(headers)) {
    ErrorSums& sums = validations[header.candidate].folds[header.fold].emplace_back(header.nodes);
    sums.totals = header.totals;
    next = std::ranges::copy_n(next, sums.by_node.size(), sums.by_node.data()).in;
    sums.standardized_residuals.assign(next, next + header.residuals);
    next += header.residuals;
  }
  return validations;
}

}  // namespace vantage
