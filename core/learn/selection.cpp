#include "vantage/core/learn/selection.hpp"

#include <algorithm>
#include <cmath>

#include "vantage/core/base/indices.hpp"
#include "vantage/core/base/numbers.hpp"
#include "vantage/core/data/reporting.hpp"
#include "vantage/core/learn/memory_choice.hpp"
#include "vantage/core/validate/cross_validation.hpp"
#include "vantage/core/validate/outages.hpp"

namespace vantage {

namespace {

/// Seasons must lower the cross-validated squared error by this fraction to be kept.
constexpr double kMinGain = 0.005;
/// Counting dropouts moves the sites, which alone changes the error by a few percent.
constexpr double kMinDropoutGain = 0.04;
/// It is tried only if a site that would otherwise be chosen reports less often than this.
constexpr double kReliableChance = 0.75;

/// What is tried before cross-validation has chosen, and what serves a history too short for it.
constexpr Shrinkage kFirstShrinkage{.graph = 0.1, .kernel = 0.1};
constexpr Shrinkage kFirstShrinkageWithoutKernel{.graph = 0.2};
constexpr Shrinkage kUntestedShrinkage{.graph = 0.4, .kernel = 0.4};

/// Compares hyperparameters by how well greedy designs of some sizes reconstruct the held-out rows.
class ModelSelector {
 public:
  /// The fits must outlive this.
  explicit ModelSelector(SampleFits& fits) : fits_(fits), sizes_(fits.trial_sizes()) {}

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
        if (candidate == 0 || !keeps_sites) order = fits_.place(fold, model, tried, sizes_.back());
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

  /// The mean logarithm of the RMSE and of the mean absolute error, in the readings' own units, of
  /// a small design and of one with half of the stations.
  /// `orders` keep each fold's sites from the first call, as other sites would change the error
  /// more.
  double transform_error(const Hyperparameters& tried, std::vector<std::vector<Index>>& orders) {
    const std::array sizes{sizes_[1], std::max(sizes_[1], count_of(fits_.sample().open) / 2)};
    RowModel model;
    double error = 0;
    for (const Validation& validation :
         cross_validate(fits_.comm(), fits_.folds(), 2, [&](Index fold, Index k) {
           if (k == 0) model = fits_.fit(fold).row_model(tried);
           auto& order = orders[fold];
           if (order.empty()) order = fits_.place(fold, model, tried, sizes[1]);
           const std::vector sites(order.begin(), order.begin() + sizes[k]);
           Trial test = trial(fits_.fit(fold), model.prior_for(sites), sites);
           test.sums_absolute = true;
           return test;
         })) {
      const ErrorSums sums = validation.pooled();
      error += std::log(positive_or(sums.squares().sum())) / 8 +
               std::log(positive_or(sums.totals.absolute)) / 4;
    }
    fits_.comm().broadcast(std::span(&error, 1));
    return error;
  }

  /// Whether in most folds the fit to a subspace is far better than the usual one, at estimating a
  /// few readings of each row from the others. If it takes all rows to span it, no fold can, but
  /// each row lies almost in the span of the others.
  bool prefers_subspace(Hyperparameters tried) {
    constexpr double kMaxRatio = 0.01;  // of the squared errors
    constexpr double kHidden = 0.1;
    const auto count = static_cast<Index>(
        of_all_rows([](SampleFit& fit) {
          return std::vector(1, static_cast<double>(fit.spanning_series().cols()));
        }).front());
    if (count == 0 || count == fits_.sample().history.values.rows()) return count > 0;
    const auto found = cross_validate(fits_.comm(), fits_.folds(), 2, [&](Index fold, Index k) {
      SampleFit& fit = fits_.fit(fold);
      tried.subspace = k == 1;
      Prior prior = fit.prior(tried);
      prior.dynamics = {};
      const RowMatrix& truth = fit.held_out().values;
      Trial test = trial(fit, std::move(prior), first_indices(truth.cols()));
      test.variables.front().readings =
          with_outages(truth, {1}, kHidden, RandomStream(0, Purpose::outages, fold));
      return test;
    });
    Index wins = 0;
    for (Index fold = 0; fold < fits_.folds(); ++fold) {
      const double usual = found[0].folds[fold].front().squares().sum();
      if (usual > 0)
        wins += found[1].folds[fold].front().squares().sum() < kMaxRatio * usual ? 1 : -1;
    }
    return fits_.comm().any(wins > 0);
  }

  /// Whether a site that all rows would choose often fails to report.
  bool has_unreliable_site(const Hyperparameters& chosen) {
    return of_all_rows([&](SampleFit& fit) {
             const auto sites =
                 fits_.place(fits_.folds(), fit.row_model(chosen), chosen, sizes_.back());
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

Hyperparameters first_guess(const StationSample& sample) {
  return {sample.geometry.kernels ? kFirstShrinkage : kFirstShrinkageWithoutKernel, {}};
}

/// A transform is tried on readings that are never negative and span a wide range, and a logarithm
/// only where the square root has won.
SampleFits with_best_transform(SampleFits fits, const std::vector<Split>& splits,
                               const Variable& variable) {
  constexpr double kMinRange = 3;  // from the least reading to the greatest
  constexpr double kMinErrorGain = 0.003;
  const Communicator& comm = fits.comm();
  const StationSample& sample = fits.sample();
  const auto values = sample.history.values.array();
  const double largest = values.isNaN().select(0, values).maxCoeff();
  if (variable.limits.min < 0 || !(values < largest / kMinRange).any()) return fits;
  std::vector<std::vector<Index>> orders(fits.folds());
  double least = ModelSelector(fits).transform_error(first_guess(sample), orders);
  for (const auto kind : {Transform::Kind::sqrt, Transform::Kind::log}) {
    SampleFits other(comm, sample, kind, splits);
    const double error = ModelSelector(other).transform_error(first_guess(sample), orders);
    if (!(error < std::exchange(least, error) - kMinErrorGain)) break;
    fits = std::move(other);
  }
  return fits;
}

/// Makes one choice after another.
Hyperparameters choose_hyperparameters(SampleFits& fits, TimeKind time_kind,
                                       const LearnOptions& options) {
  ModelSelector selector(fits);
  const StationSample& sample = fits.sample();
  const History& history = sample.history;
  Hyperparameters chosen = first_guess(sample);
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
    chosen.shrinkage = choose_shrinkage(selector, chosen, sample.geometry.kernels.has_value());
  }
  options.report(0.7);
  if (!options.persistence) chosen.memory = choose_memory(fits, chosen);
  chosen.refills = options.refills;
  return chosen;
}

}  // namespace

Selection select_hyperparameters(const Communicator& comm, const StationSample& sample,
                                 const std::vector<Split>& splits, const Variable& variable,
                                 const LearnOptions& options) {
  SampleFits fits(comm, sample, options.transform.value_or(Transform::Kind::none), splits);
  if (!fits.can_validate()) {
    // A lone station has nothing but its own memory.
    const Memory memory = sample.history.values.cols() == 1 ? Memory::separate : Memory::none;
    return {std::move(fits), {kUntestedShrinkage, {}, memory}};
  }
  if (Hyperparameters exact = first_guess(sample);
      !sample.band && ModelSelector(fits).prefers_subspace(exact)) {
    exact.subspace = true;
    return {std::move(fits), exact};
  }
  if (!options.transform) fits = with_best_transform(std::move(fits), splits, variable);
  const Hyperparameters chosen =
      choose_hyperparameters(fits, variable.record.timeline.kind, options);
  return {std::move(fits), chosen};
}

}  // namespace vantage
