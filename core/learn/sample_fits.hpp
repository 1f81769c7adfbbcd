#pragma once

#include "vantage/core/learn/fit/sample_fit.hpp"
#include "vantage/core/learn/options.hpp"

namespace vantage {

/// The sample's fits: one for each fold, and last one to all its rows. Each is kept on one rank,
/// which works on it while the others work on theirs. All calls are collective.
class SampleFits {
 public:
  /// The first two arguments must outlive this.
  SampleFits(const Communicator& comm, const StationSample& sample, Transform::Kind transform,
             std::vector<Split> splits);

  const Communicator& comm() const { return *comm_; }
  const StationSample& sample() const { return *sample_; }
  const SampleScale& scale() const { return scale_; }

  Index folds() const { return count_of(fits_) - 1; }
  /// The fit to all rows has the number folds(), and holds none out.
  const Split& split(Index number) const { return splits_[number]; }
  /// On its own rank alone.
  SampleFit& fit(Index number) { return fits_[number].value(); }

  /// Whether there are enough rows and stations to compare choices.
  bool can_validate() const;
  /// The sizes of the designs by which choices are compared, ascending.
  std::vector<Index> trial_sizes() const;
  /// A greedy design of a fit, on its rank.
  std::vector<Index> place(Index number, const RowModel& model, const Hyperparameters& tried,
                           Index count);

  /// What some work gives for each fit, on every rank.
  using Work = std::function<std::vector<double>(Index number, SampleFit& fit)>;
  std::vector<std::vector<double>> share(const Work& work);

 private:
  const Communicator* comm_;
  const StationSample* sample_;
  SampleScale scale_;
  std::vector<Split> splits_;
  std::vector<std::optional<SampleFit>> fits_;
};

/// The prior as it will be used, with what the caller has set.
Prior prior_in_use(Prior prior, const Variable& variable, const LearnOptions& options);

}  // namespace vantage
