#include "vantage/core/learn/selection.hpp"

#include <algorithm>
#include <cmath>

#include "vantage/core/base/numbers.hpp"
#include "vantage/core/data/reporting.hpp"
#include "vantage/core/learn/trial_design.hpp"
#include "vantage/core/parallel/tasks.hpp"
#include "vantage/core/validate/cross_validation.hpp"

namespace vantage {

namespace {

/// Seasons and dynamics must lower the cross-validated squared error by this fraction to be kept.
constexpr double kMinGain = 0.005;
/// Counting dropouts moves the sites, which alone changes the error by a few percent.
constexpr double kMinDropoutGain = 0.04;
/// It is tried only if a site that would otherwise be chosen reports less often than this.
constexpr double kReliableChance = 0.75;

/// What is tried before cross-validation has chosen, and what serves a history too short for it.
constexpr Shrinkage kFirstShrinkage{.graph = 0.1, .kernel = 0.1};
constexpr Shrinkage kFirstShrinkageWithoutKernel{.graph = 0.2};
constexpr Shrinkage kUntestedShrinkage{.graph = 0.4, .kernel = 0.4};

/// From each coefficient on its own to the leading ones nearly freely coupled.
constexpr std::array kAutoregressions{
    Autoregression{.strength = 0.8}, Autoregression{.strength = 0.85, .ridge = 300},
    Autoregression{.strength = 1, .ridge = 300}, Autoregression{.strength = 1, .ridge = 30}};

/// Compares hyperparameters by how well greedy designs of some sizes reconstruct the held-out rows.
class ModelSelector {
 public:
  /// The fits must outlive this.
  ModelSelector(SampleFits& fits, std::vector<Index> sizes)
      : fits_(fits), sizes_(std::move(sizes)) {}

  /// For each option, the mean over the sizes of the log of the squared error. With `keeps_sites`
  /// all are judged on the sites of the first. The error with no sites then counts a little too, so
  /// that a season which those sites happen to carry is still learned for other sensors.
  Eigen::ArrayXd validation_errors(const std::vector<Hyperparameters>& options, bool keeps_sites) {
    constexpr double kNoSitesWeight = 0.02;
    std::vector<Index> sizes = sizes_;
    if (keeps_sites) sizes.push_back(0);
    const Index count = count_of(sizes);
    Vector weights = Vector::Constant(count, 1 / static_cast<double>(sizes_.size()));
    if (keeps_sites) weights[count - 1] = kNoSitesWeight;
    RowModel model;
    std::vector<Index> order;
    const auto trial_of = [&](Index fold, Index candidate) {
      SampleFit& fit = fits_.fit(fold);
      const Hyperparameters& tried = options[candidate / count];
      if (candidate % count == 0) {
        model = fit.row_model(tried);
        if (candidate == 0 || !keeps_sites) order = place(fit, model, tried, sizes_.back());
      }
      const std::vector sites(order.begin(), order.begin() + sizes[candidate % count]);
      return trial(fit, model.prior_for(sites), sites);
    };
    const Vector errors = log_errors(count * count_of(options), trial_of);
    return errors.reshaped(count, count_of(options)).transpose() * weights;
  }

  /// The first of the options, unless another beats it by `margin`.
  Hyperparameters challenge(const std::vector<Hyperparameters>& options, bool keeps_sites,
                            double margin) {
    if (options.size() == 1) return options.front();
    const Hyperparameters chosen = winner(options, validation_errors(options, keeps_sites), margin);
    fits_.share([&](Index, SampleFit& fit) {
      fit.settle_on(chosen);
      return std::vector<double>();
    });
    return chosen;
  }

  /// The same for options that differ in their dynamics, which take a Kalman filter.
  Hyperparameters challenge_in_time(const std::vector<Hyperparameters>& options, double margin) {
    std::vector<Index> sites;
    const auto trial_of = [&](Index fold, Index option) {
      SampleFit& fit = fits_.fit(fold);
      if (option == 0) sites = place(fit, fit.row_model(options[0]), options[0], usual_size());
      return trial(fit, fit.prior(options[option]), sites);
    };
    return winner(options, log_errors(count_of(options), trial_of), margin);
  }

  /// Tests the intervals of the prior as it will be used.
  Validation calibration(const Hyperparameters& chosen, const Variable& variable,
                         const LearnOptions& options) {
    const auto trial_of = [&](Index fold, Index) {
      SampleFit& fit = fits_.fit(fold);
      Trial test = trial(fit, prior_in_use(fit.prior(chosen), variable, options),
                         place(fit, fit.row_model(chosen), chosen, usual_size()));
      test.variables.front().truth_noise = fit.unseen_variances();
      test.precision = Trial::Precision::rough;
      test.tests_intervals = true;
      return test;
    };
    return cross_validate(fits_.comm(), fits_.folds(), 1, trial_of).front();
  }

  /// Whether a site that all rows would choose often fails to report.
  bool has_unreliable_site(const Hyperparameters& chosen) {
    return of_all_rows([&](SampleFit& fit) {
             const auto sites = place(fit, fit.row_model(chosen), chosen, sizes_.back());
             return std::vector{fit.chances()(sites).minCoeff()};
           }).front() < kReliableChance;
  }

  std::vector<double> of_all_rows(const std::function<std::vector<double>(SampleFit&)>& work) {
    return fits_
        .share([&](Index number, SampleFit& fit) {
          return number == fits_.folds() ? work(fit) : std::vector<double>();
        })
        .back();
  }

 private:
  Index usual_size() const { return sizes_[sizes_.size() / 2]; }

  std::vector<Index> place(const SampleFit& fit, const RowModel& model,
                           const Hyperparameters& tried, Index count) const {
    return greedy_stations(model.covariance, fit.dropout_variances(model, tried),
                           fits_.sample().open, count);
  }

  static Trial trial(const SampleFit& fit, Prior prior, const std::vector<Index>& sites) {
    return {fit.held_out().times, {exactly_read(std::move(prior), fit.held_out().values, sites)}};
  }

  /// The logarithm of each candidate's cross-validated squared error.
  Eigen::ArrayXd log_errors(Index candidates, const TrialMaker& trial_of) {
    const auto validations = cross_validate(fits_.comm(), fits_.folds(), candidates, trial_of);
    Eigen::ArrayXd logs = Eigen::ArrayXd::NullaryExpr(candidates, [&](Index c) {
      return std::log(positive_or(validations[c].pooled().squares().sum()));
    });
    fits_.comm().broadcast(entries(logs));
    return logs;
  }

  static Hyperparameters winner(const std::vector<Hyperparameters>& options, Eigen::ArrayXd errors,
                                double margin) {
    errors[0] -= margin;
    return options[std::min_element(errors.begin(), errors.end()) - errors.begin()];
  }

  SampleFits& fits_;
  std::vector<Index> sizes_;  ///< ascending
};

/// Placement makes the error jump from one shrinkage to the next, so the choice averages the
/// shrinkages, each weighted by how near it comes to the best.
Shrinkage choose_shrinkage(ModelSelector& selector, Hyperparameters tried, bool has_kernel) {
  constexpr double kSoftness = 0.01;  // the excess in log error that weighs 1 / e
  std::vector<Hyperparameters> options;
  for (const double total : {0.02, 0.06, 0.15, 0.3, 0.5, 0.75}) {
    for (const double kernel_fraction : {0.0, 0.5, 1.0}) {
      tried.shrinkage = {total * (1 - kernel_fraction), total * kernel_fraction};
      if (has_kernel || kernel_fraction == 0) options.push_back(tried);
    }
  }
  const Eigen::ArrayXd errors = selector.validation_errors(options, false);
  Vector weights = ((errors.minCoeff() - errors) / kSoftness).exp();
  weights /= weights.sum();
  Shrinkage mean;
  for (Index k = 0; k < weights.size(); ++k) {
    mean.graph += weights[k] * options[k].shrinkage.graph;
    mean.kernel += weights[k] * options[k].shrinkage.kernel;
  }
  return mean;
}

/// Mild weights cost a steady history little, and five folds cannot tell a gain of a percent from
/// chance. So they come first, and each is dropped only if it clearly loses.
std::vector<Hyperparameters> weighting_options(Hyperparameters tried) {
  constexpr double kRobustness = 0.5;
  constexpr double kForgetting = 1;
  std::vector<Hyperparameters> options;
  for (const RowWeighting weighting :
       {RowWeighting{kRobustness, kForgetting}, {kRobustness, 0}, {0, kForgetting}, {}}) {
    tried.weighting = weighting;
    options.push_back(tried);
  }
  return options;
}

std::vector<Hyperparameters> dropout_options(Hyperparameters tried) {
  std::vector<Hyperparameters> options{tried};
  for (const double weight : {0.2, 1.0}) {
    tried.dropout_weight = weight;
    options.push_back(tried);
  }
  return options;
}

std::vector<Hyperparameters> season_options(Hyperparameters tried,
                                            const std::vector<double>& periods, double step) {
  std::vector<Hyperparameters> options{tried};
  for (const double period : periods) {
    const auto most = static_cast<Index>((period / step - 0.5) / 2);
    for (const Index harmonics : {2, 6}) {
      for (const double ridge : {0.0, 0.5}) {
        tried.seasons = {period, std::min(harmonics, most), ridge};
        if (harmonics == 2 || most > 2) options.push_back(tried);
      }
    }
  }
  return options;
}

std::vector<Hyperparameters> autoregression_options(Hyperparameters tried) {
  std::vector<Hyperparameters> options{tried};
  for (const Autoregression& memory : kAutoregressions) {
    tried.memory = memory;
    options.push_back(tried);
  }
  return options;
}

/// Makes one choice after another.
Hyperparameters choose_hyperparameters(ModelSelector& selector, const StationSample& sample,
                                       TimeKind time_kind, const LearnOptions& options) {
  const History& history = sample.history;
  const bool has_kernel = sample.geometry.kernels.has_value();
  Hyperparameters chosen;
  chosen.shrinkage = has_kernel ? kFirstShrinkage : kFirstShrinkageWithoutKernel;
  if (!options.keeps_stopped && history.values.hasNaN() && selector.has_unreliable_site(chosen))
    chosen = selector.challenge(dropout_options(chosen), false, kMinDropoutGain);
  options.report(0.1);
  if (time_kind != TimeKind::label) {
    const auto periods = selector.of_all_rows([&](SampleFit& fit) {
      return likely_periods(history.times, fit.completed().anomalies, time_kind == TimeKind::date);
    });
    chosen = selector.challenge(season_options(chosen, periods, usual_step(history.times)), true,
                                kMinGain);
  }
  options.report(0.3);
  if (!sample.band) {
    chosen = selector.challenge(weighting_options(chosen), true, kMinGain);
    options.report(0.5);
    chosen.shrinkage = choose_shrinkage(selector, chosen, has_kernel);
  }
  options.report(0.7);
  return options.persistence ? chosen
                             : selector.challenge_in_time(autoregression_options(chosen), kMinGain);
}

}  // namespace

SampleFits::SampleFits(const Communicator& comm, const StationSample& sample,
                       std::vector<Split> splits)
    : comm_(comm), sample_(sample), splits_(std::move(splits)) {
  splits_.push_back(whole_split(sample.history.values.rows()));
  fits_.resize(splits_.size());
  comm.agree([&] {
    for (Index number = first_task(comm); number <= folds(); number += comm.size())
      fits_[number].emplace(sample, splits_[number]);
  });
}

std::vector<std::vector<double>> SampleFits::share(const Work& work) {
  std::vector<std::vector<double>> results;
  for (auto& result : share_tasks(comm_, count_of(fits_), [&](Index number) {
         return TaskResult<Index, double>{number, work(number, fit(number))};
       }))
    results.push_back(std::move(result.items));
  return results;
}

Selection select_hyperparameters(SampleFits& fits, const Variable& variable,
                                 const LearnOptions& options) {
  constexpr Index kMinRows = 2 * kFolds;
  const StationSample& sample = fits.sample();
  if (sample.history.values.rows() < kMinRows || sample.history.values.cols() < 2)
    return {{kUntestedShrinkage, {}, {}}, std::vector(fits.folds() + 1, 1.0)};
  // Several sizes steady the comparisons.
  const Index most = std::max<Index>(1, 3 * count_of(sample.open) / 4);
  const Index size = std::min(most, trial_size(sample.history.values.cols()));
  ModelSelector selector(fits, {(size + 1) / 2, size, std::min(most, 2 * size)});
  Selection selection{
      choose_hyperparameters(selector, sample, variable.record.timeline.kind, options), {}};
  const Validation calibration = selector.calibration(selection.chosen, variable, options);
  // A fold's intervals are tested on its own rows, so those must not have set their width.
  for (Index k = 0; k < fits.folds(); ++k)
    selection.deviation_scales.push_back(calibration.interval_scale(k));
  selection.deviation_scales.push_back(calibration.interval_scale());
  return selection;
}

Prior prior_in_use(Prior prior, const Variable& variable, const LearnOptions& options) {
  if (options.persistence)
    prior.dynamics = constant_persistence(prior.width(), *options.persistence);
  prior.limits = variable.limits;
  return prior;
}

}  // namespace vantage
