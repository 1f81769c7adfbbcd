#include "vantage/core/learn/sample_fits.hpp"

#include <algorithm>

#include "vantage/core/learn/trial_design.hpp"
#include "vantage/core/parallel/tasks.hpp"

namespace vantage {

SampleFits::SampleFits(const Communicator& comm, const StationSample& sample,
                       Transform::Kind transform, std::vector<Split> splits)
    : comm_(&comm), sample_(&sample), scale_(sample, transform), splits_(std::move(splits)) {
  splits_.push_back(whole_split(sample.history.values.rows()));
  fits_.resize(splits_.size());
  comm.agree([&] {
    for (Index number = first_task(comm); number <= folds(); number += comm.size())
      fits_[number].emplace(sample, scale_, splits_[number]);
  });
}

bool SampleFits::can_validate() const {
  constexpr Index kMinRows = 2 * kFolds;
  return sample().history.values.rows() >= kMinRows && sample().history.values.cols() >= 2;
}

/// Several sizes steady the comparisons.
std::vector<Index> SampleFits::trial_sizes() const {
  const Index most = std::max<Index>(1, 3 * count_of(sample().open) / 4);
  const Index size = std::min(most, trial_size(sample().history.values.cols()));
  return {(size + 1) / 2, size, std::min(most, 2 * size)};
}

std::vector<Index> SampleFits::place(Index number, const RowModel& model,
                                     const Hyperparameters& tried, Index count) {
  return greedy_stations(model.covariance, fit(number).dropout_variances(model, tried),
                         sample().open, count);
}

std::vector<std::vector<double>> SampleFits::share(const Work& work) {
  std::vector<std::vector<double>> results;
  for (auto& result : share_tasks(comm(), count_of(fits_), [&](Index number) {
         return TaskResult<Index, double>{number, work(number, fit(number))};
       }))
    results.push_back(std::move(result.items));
  return results;
}

Prior prior_in_use(Prior prior, const Variable& variable, const LearnOptions& options) {
  if (options.persistence)
    prior.dynamics = constant_persistence(prior.width(), *options.persistence);
  prior.limits = variable.limits;
  return prior;
}

}  // namespace vantage
