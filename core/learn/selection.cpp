#include "vantage/core/learn/selection.hpp"

#include <algorithm>
#include <cmath>

#include "vantage/core/base/numbers.hpp"
#include "vantage/core/learn/reporting.hpp"
#include "vantage/core/learn/trial_design.hpp"
#include "vantage/core/parallel/tasks.hpp"

namespace vantage {

namespace {

/// Seasons and dynamics must lower the cross-validated squared error by this share to be kept.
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

/// Compares hyperparameters by how well greedy designs of some sizes rebuild the held-out rows.
class ModelSelector {
 public:
  /// The fits must outlive this.
  ModelSelector(SampleFits& fits, std::vector<Index> sizes)
      : fits_(fits), sizes_(std::move(sizes)) {}

  /// For each option, the mean over the sizes of the log of the squared error. With `keeps_sites`
  /// all are judged on the sites of the first.
  Eigen::ArrayXd validation_errors(const std::vector<Hyperparameters>& options, bool keeps_sites) {
    return pooled_logs(count_of(options), [&](SampleFit& fit) {
      std::vector<double> squares;
      std::vector<Index> sites;
      for (const Hyperparameters& tried : options) {
        const RowModel model = fit.row_model(tried);
        if (sites.empty() || !keeps_sites) sites = place(fit, model, tried, sizes_.back());
        for (const Index size : sizes_)
          squares.push_back(
              rebuilding_error(model, {sites.begin(), sites.begin() + size}, fit.held_out()));
      }
      return squares;
    });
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
    const auto errors = pooled_logs(count_of(options), [&](SampleFit& fit) {
      const auto sites = place(fit, fit.row_model(options.front()), options.front(), usual_size());
      std::vector<double> squares;
      squares.reserve(options.size());
      for (const Hyperparameters& tried : options) {
        const Prior prior = fit.prior(tried);
        squares.push_back(replay({}, prior, exact_sensors(prior, sites), fit.held_out(),
                                 {nullptr, {}, {}, nullptr, fold_tolerance(prior)})
                              .squares);
      }
      return squares;
    });
    return winner(options, errors, margin);
  }

  /// Tests the intervals of the prior as it will be used.
  Validation calibration(const Hyperparameters& chosen, const LearnOptions& options) {
    return validate_folds(fits_.comm(), [&](Index fold) {
      SampleFit& fit = fits_.fit(fold);
      const Prior prior = prior_in_use(fit.prior(chosen), options);
      return FoldTest{prior, &fit.held_out(),
                      exact_sensors(prior, place(fit, fit.row_model(chosen), chosen, usual_size())),
                      Vector::Zero(prior.nodes())};
    });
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
          return number == kFolds ? work(fit) : std::vector<double>();
        })
        .back();
  }

 private:
  Index usual_size() const { return sizes_[sizes_.size() / 2]; }

  std::vector<Index> place(const SampleFit& fit, const RowModel& model,
                           const Hyperparameters& tried, Index count) const {
    return greedy_stations(
        model.covariance,
        dropout_variances(model.covariance.diagonal(), fit.chances(), tried.dropout_weight),
        fits_.sample().open, count);
  }

  static Sensors exact_sensors(const Prior& prior, const std::vector<Index>& sites) {
    return {gather_prior({}, prior, sites), Vector::Zero(count_of(sites)), sites};
  }

  /// Sums each of the folds' squared errors, and gives the mean logarithm of each option's.
  Eigen::ArrayXd pooled_logs(Index options,
                             const std::function<std::vector<double>(SampleFit&)>& squares_of) {
    const auto folds = fits_.share([&](Index number, SampleFit& fit) {
      return number < kFolds ? squares_of(fit) : std::vector<double>();
    });
    Eigen::ArrayXXd sums = Eigen::ArrayXXd::Zero(count_of(folds.front()) / options, options);
    for (Index k = 0; k < kFolds; ++k)
      sums += Eigen::ArrayXXd::Map(folds[k].data(), sums.rows(), options);
    Eigen::ArrayXd logs = sums.max(kMinPositive).log().colwise().mean();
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
    for (const double kernel_share : {0.0, 0.5, 1.0}) {
      tried.shrinkage = {total * (1 - kernel_share), total * kernel_share};
      if (has_kernel || kernel_share == 0) options.push_back(tried);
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
                                       const LearnOptions& options) {
  const History& history = sample.history;
  const bool has_kernel = sample.geometry.kernels.has_value();
  Hyperparameters chosen;
  chosen.shrinkage = has_kernel ? kFirstShrinkage : kFirstShrinkageWithoutKernel;
  if (options.counts_dropouts && history.values.hasNaN() && selector.has_unreliable_site(chosen))
    chosen = selector.challenge(dropout_options(chosen), false, kMinDropoutGain);
  options.report(0.1);
  if (options.time_kind != TimeKind::label) {
    const auto periods = selector.of_all_rows([&](SampleFit& fit) {
      return likely_periods(history.times, fit.completed().anomalies,
                            options.time_kind == TimeKind::date);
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

SampleFits::SampleFits(const Communicator& comm, const StationSample& sample)
    : comm_(comm), sample_(sample) {
  const RowMatrix& values = sample.history.values;
  fits_.resize(values.rows() < kMinRowsForFolds || values.cols() < 2 ? 1 : kFolds + 1);
  comm.agree([&] {
    for (Index number = comm.rank(); number <= folds(); number += comm.size())
      fits_[number].emplace(sample, held_out(number));
  });
}

HeldOutRows SampleFits::held_out(Index number) const {
  const Index rows = sample_.history.values.rows();
  return number < folds() ? held_out_rows(number, rows) : HeldOutRows{rows, rows};
}

std::vector<std::vector<double>> SampleFits::share(const Work& work) {
  std::vector<std::vector<double>> results;
  for (auto& result : share_tasks(comm_, count_of(fits_), [&](Index number) {
         return TaskResult<Index, double>{number, work(number, fit(number))};
       }))
    results.push_back(std::move(result.items));
  return results;
}

Selection select_hyperparameters(SampleFits& fits, const LearnOptions& options) {
  if (fits.folds() == 0) return {{kUntestedShrinkage, {}, {}}, {1}};
  constexpr Index kMaxSites = 200;
  const Index most = std::clamp<Index>(3 * count_of(fits.sample().open) / 4, 1, kMaxSites);
  const Index size = std::clamp<Index>(options.sites, 1, most);
  // Several sizes around the design's own steady the comparisons.
  ModelSelector selector(fits, {(size + 1) / 2, size, std::min(most, 3 * size / 2 + 1)});
  Selection selection{choose_hyperparameters(selector, fits.sample(), options), {}};
  const Validation calibration = selector.calibration(selection.chosen, options);
  // A fold's intervals are tested on its own rows, so those must not have set their width.
  for (Index k = 0; k < kFolds; ++k)
    selection.deviation_scales.push_back(calibration.interval_scale(k));
  selection.deviation_scales.push_back(calibration.interval_scale());
  return selection;
}

Prior prior_in_use(Prior prior, const LearnOptions& options) {
  if (options.persistence)
    prior.dynamics = constant_persistence(prior.width(), *options.persistence);
  prior.limits = options.limits;
  return prior;
}

}  // namespace vantage
