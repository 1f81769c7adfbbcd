#include "vantage/core/learn/intervals.hpp"

#include "vantage/core/parallel/tasks.hpp"
#include "vantage/core/validate/outages.hpp"

namespace vantage {

namespace {

/// The errors of a smaller and a larger design, in some of a fold's held-out rows.
std::vector<TestedError> errors_of_fold(SampleFits& fits, Index fold, const Hyperparameters& chosen,
                                        const Prior& prior) {
  constexpr Index kMaxRows = 480;
  constexpr Index kStretch = 30;
  constexpr Index kMaxErrors = 4000;  // of each design
  SampleFit& fit = fits.fit(fold);
  const History truth =
      rows_of(fit.held_out(), some_stretches(fit.held_out().values.rows(), kMaxRows, kStretch));
  const Index stride = 1 + truth.values.size() / kMaxErrors;
  const auto sizes = fits.trial_sizes();
  const auto order = fits.place(fold, fit.row_model(chosen), chosen, sizes.back());
  // The fit to all rows has a scale for a station that this one has only seen constant.
  Prior widened = prior;
  widened.residual += fit.unseen_variances();
  std::vector<TestedError> errors;
  for (const Index size : {sizes[1], std::min<Index>(sizes[2], 30)}) {
    Trial trial{truth.times,
                {exactly_read(widened, truth.values, {order.begin(), order.begin() + size})}};
    trial.precision = Trial::Precision::rough;
    trial.on_row = [&](Index row, std::span<Reconstructor> states) {
      add_tested_errors(trial.variables.front(), row, states.front(), stride, errors);
    };
    score(trial);
  }
  return errors;
}

}  // namespace

std::vector<IntervalFit> calibrate_intervals(SampleFits& fits, const Hyperparameters& chosen,
                                             const Variable& variable,
                                             const LearnOptions& options) {
  if (!fits.can_validate())
    return std::vector(fits.folds() + 1, IntervalFit{1, fits.scale().intervals});
  std::vector<std::vector<TestedError>> folds;
  for (auto& fold : share_tasks(fits.comm(), fits.folds(), [&](Index k) {
         const Prior prior = prior_in_use(fits.fit(k).prior(chosen), variable, options);
         return TaskResult<char, TestedError>{0, errors_of_fold(fits, k, chosen, prior)};
       }))
    folds.push_back(std::move(fold.items));
  return fit_intervals(folds, fits.scale().intervals);
}

}  // namespace vantage
