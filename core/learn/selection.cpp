#include "vantage/core/learn/selection.hpp"

#include <algorithm>
#include <cmath>

#include "vantage/core/base/numbers.hpp"

namespace vantage {

namespace {

constexpr Index kLeastRows = 2 * kFolds;
/// Seasons and dynamics must lower the cross-validated squared error by this share to be kept.
constexpr double kLeastGain = 0.005;
/// Counting dropouts moves the sites, which alone changes the error by a few percent.
constexpr double kLeastDropoutGain = 0.04;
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

/// The prior as it will be used, with what the caller has set.
Prior in_use(Prior prior, const LearningOptions& options) {
  if (options.persistence)
    prior.dynamics = constant_persistence(prior.width(), *options.persistence);
  prior.limits = options.limits;
  return prior;
}

/// Compares hyperparameters by how well greedy designs of some sizes rebuild the held-out rows.
class ModelSelector {
 public:
  /// The arguments must outlive this.
  ModelSelector(const Communicator& comm, const StationLayout& layout, const History& history,
                const LearningOptions& options)
      : comm_(comm), layout_(layout), history_(history), options_(options) {}

  FoldFit& fold_fit(Index fold) {
    if (!fits_[fold])
      fits_[fold].emplace(layout_, history_, held_out_rows(fold, count_of(history_.times)));
    return *fits_[fold];
  }

  /// The mean over the sizes of the log of the squared error. The sites are placed anew, unless the
  /// last ones are to be kept.
  double validation_error(const Hyperparameters& tried, const std::vector<Index>& sizes,
                          bool keeps_sites) {
    double sum = 0;
    for (const Validation& validation :
         validate([&](Index fold) { return test_of(fold, tried, sizes, keeps_sites); }))
      sum += std::log(positive_or(validation.pooled().squares));
    return sum / static_cast<double>(sizes.size());
  }

  /// The first of the options, unless another beats it by `margin`. With `keeps_sites` all are
  /// judged on the sites of the first.
  Hyperparameters challenge(const std::vector<Hyperparameters>& options,
                            const std::vector<Index>& sizes, bool keeps_sites, double margin) {
    if (options.size() == 1) return options.front();
    std::vector<double> errors{validation_error(options.front(), sizes, false) - margin};
    for (std::size_t k = 1; k < options.size(); ++k)
      errors.push_back(validation_error(options[k], sizes, keeps_sites));
    return options[std::ranges::min_element(errors) - errors.begin()];
  }

  /// Tests the intervals of the prior as it will be used.
  Validation calibration(const Hyperparameters& chosen, Index size) {
    const auto with_intervals = [&](Index fold) {
      FoldTest test = test_of(fold, chosen, {size}, false);
      test.prior = in_use(std::move(test.prior), options_);
      Prior& sensors = test.placements.front().sensors.prior;
      sensors = in_use(std::move(sensors), options_);
      test.noise = Vector::Zero(test.prior.nodes());
      return test;
    };
    return std::move(validate(with_intervals).front());
  }

 private:
  std::vector<Validation> validate(const std::function<FoldTest(Index)>& test) const {
    return validate_folds(comm_, test);
  }

  FoldTest test_of(Index fold, const Hyperparameters& tried, const std::vector<Index>& sizes,
                   bool keeps_sites) {
    FoldFit& fit = fold_fit(fold);
    const Fold fitted = fit.fit(tried);
    std::vector<Index>& sites = sites_[fold];
    if (!keeps_sites) sites = fit.place(fitted, std::ranges::max(sizes));
    FoldTest test{fitted.prior, &fit.held_out(), {}};
    for (const Index size : sizes) {
      const std::vector<Index> chosen(sites.begin(), sites.begin() + size);
      test.placements.push_back(
          {{gather_prior({}, test.prior, chosen), Vector::Zero(size), chosen}});
    }
    return test;
  }

  const Communicator& comm_;
  const StationLayout& layout_;
  const History& history_;
  const LearningOptions& options_;
  std::array<std::optional<FoldFit>, kFolds> fits_;
  std::array<std::vector<Index>, kFolds> sites_;
};

/// Placement makes the error jump from one shrinkage to the next, so the choice averages the
/// shrinkages, each weighted by how near it comes to the best.
Shrinkage choose_shrinkage(ModelSelector& selector, Hyperparameters tried,
                           const std::vector<Index>& sizes, bool has_kernel) {
  constexpr double kSoftness = 0.01;  // the excess in log error that weighs 1 / e
  std::vector<Shrinkage> shrinkages;
  std::vector<double> errors;
  for (const double total : {0.02, 0.06, 0.15, 0.3, 0.5, 0.75}) {
    for (const double kernel_share : {0.0, 0.5, 1.0}) {
      if (!has_kernel && kernel_share > 0) continue;
      tried.shrinkage = {total * (1 - kernel_share), total * kernel_share};
      shrinkages.push_back(tried.shrinkage);
      errors.push_back(selector.validation_error(tried, sizes, false));
    }
  }
  const Eigen::ArrayXd excess =
      Eigen::ArrayXd::Map(errors.data(), count_of(errors)) - std::ranges::min(errors);
  Vector weights = (-excess / kSoftness).exp();
  weights /= weights.sum();
  Shrinkage mean;
  for (Index k = 0; k < weights.size(); ++k) {
    mean.graph += weights[k] * shrinkages[k].graph;
    mean.kernel += weights[k] * shrinkages[k].kernel;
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

/// Makes one choice after another. Several sizes around the design's own steady the comparisons.
Hyperparameters choose_hyperparameters(ModelSelector& selector, FoldFit& whole,
                                       const StationLayout& layout, const History& history,
                                       const LearningOptions& options,
                                       const std::vector<Index>& sizes) {
  const bool has_kernel = layout.geometry.distances.has_value();
  Hyperparameters chosen;
  chosen.shrinkage = has_kernel ? kFirstShrinkage : kFirstShrinkageWithoutKernel;
  if (options.counts_dropouts && history.values.hasNaN() &&
      whole.least_chance(whole.place(whole.fit(chosen), sizes.back())) < kReliableChance)
    chosen = selector.challenge(dropout_options(chosen), sizes, false, kLeastDropoutGain);
  if (options.time_kind != TimeKind::label) {
    const auto periods = likely_periods(history.times, whole.completed().anomalies,
                                        options.time_kind == TimeKind::date);
    chosen = selector.challenge(season_options(chosen, periods, usual_step(history.times)), sizes,
                                true, kLeastGain);
  }
  if (!layout.band) {
    chosen = selector.challenge(weighting_options(chosen), sizes, true, kLeastGain);
    chosen.shrinkage = choose_shrinkage(selector, chosen, sizes, has_kernel);
  }
  if (options.persistence) return chosen;
  return selector.challenge(autoregression_options(chosen), {sizes[1]}, true, kLeastGain);
}

Learned fitted(FoldFit& whole, const Hyperparameters& chosen, const LearningOptions& options) {
  Fold fit = whole.fit(chosen);
  return {in_use(std::move(fit.prior), options), chosen, {}, 0, std::move(fit.dropout_variance)};
}

}  // namespace

Learned select_prior(const Communicator& comm, const StationLayout& layout, const History& history,
                     FoldFit& whole, const LearningOptions& options) {
  if (count_of(history.times) < kLeastRows || history.values.cols() < 2)
    return fitted(whole, {kUntestedShrinkage, {}, {}}, options);

  constexpr Index kMostSites = 200;
  const Index most = std::clamp<Index>(3 * count_of(layout.open) / 4, 1, kMostSites);
  const Index size = std::clamp<Index>(options.sites, 1, most);
  ModelSelector selector(comm, layout, history, options);
  const Hyperparameters chosen =
      choose_hyperparameters(selector, whole, layout, history, options,
                             {(size + 1) / 2, size, std::min(most, 3 * size / 2 + 1)});

  Learned learned = fitted(whole, chosen, options);
  const Validation calibration = selector.calibration(chosen, size);
  learned.prior.deviation_scale = calibration.interval_scale();
  for (Index k = 0; k < kFolds; ++k) {
    Fold& fold = learned.folds.emplace_back(selector.fold_fit(k).fit(chosen));
    fold.prior = in_use(std::move(fold.prior), options);
    // A fold's intervals are tested on its own rows, so those must not have set their width.
    fold.prior.deviation_scale = calibration.interval_scale(k);
    fold.held_out = selector.fold_fit(k).held_out();
  }
  return learned;
}

}  // namespace vantage
