#include "vantage/core/learn/memory_choice.hpp"

#include <algorithm>
#include <cmath>

#include "vantage/core/base/indices.hpp"
#include "vantage/core/base/numbers.hpp"
#include "vantage/core/base/ranking.hpp"
#include "vantage/core/validate/cross_validation.hpp"
#include "vantage/core/validate/outages.hpp"

namespace vantage {

namespace {

/// Some held-out rows of a few stations that are alike, with and without outages.
struct OutageTest {
  std::vector<Index> stations;
  History truth;
  RowMatrix readings;
};

/// Each fold has its own stations, around another one.
OutageTest outage_test(const SampleFit& fit, const Matrix& covariance, Index fold, Index folds) {
  constexpr Index kStations = 24;
  constexpr Index kRows = 128;
  constexpr Index kOutageRows = 6;
  constexpr double kHidden = 0.2;
  const History rows =
      rows_of(fit.held_out(), some_stretches(fit.held_out().values.rows(), kRows, kRows / 2));
  const Index centre = (2 * fold + 1) * covariance.rows() / (2 * folds);
  auto stations = first_indices(covariance.rows());
  std::ranges::stable_sort(stations, std::greater(), [&](Index i) {
    return rows.values.col(i).array().isNaN().all()
               ? -1
               : tie_rounded(square(covariance(i, centre)) / covariance(i, i));
  });
  stations.resize(std::min(kStations, count_of(stations)));
  const RowMatrix truth = rows.values(Eigen::all, stations);
  return {stations,
          {rows.times, truth},
          with_outages(truth, {kOutageRows}, kHidden, RandomStream(0, Purpose::outages, fold))};
}

}  // namespace

Memory choose_memory(SampleFits& fits, Hyperparameters tried) {
  constexpr double kMinGain = 0.015;  // in the logarithms of the sites' RMSE and the outages' MAE
  std::vector options{Memory::none, Memory::separate};
  if (fits.sample().is_whole && !fits.sample().band) options.push_back(Memory::joint);
  const Index count = count_of(options);
  std::vector<Index> sites;
  OutageTest outages;
  const auto trial_of = [&](Index fold, Index candidate) {
    SampleFit& fit = fits.fit(fold);
    if (candidate == 0) {
      const RowModel model = fit.row_model(tried);
      sites = fits.place(fold, model, tried, fits.trial_sizes()[1]);
      outages = outage_test(fit, model.covariance, fold, fits.folds());
    }
    tried.memory = options[candidate % count];
    const Prior prior = fit.prior(tried);
    if (candidate < count)
      return Trial{fit.held_out().times, {exactly_read(prior, fit.held_out().values, sites)}};
    Trial trial{outages.truth.times,
                {exactly_read(gather_prior({}, prior, outages.stations), outages.truth.values,
                              first_indices(count_of(outages.stations)))}};
    trial.variables.front().readings = outages.readings;
    trial.sums_absolute = true;
    trial.smooths = prior.dynamics.remembers();
    if (trial.smooths) trial.precision = Trial::Precision::rough;
    return trial;
  };
  const auto found = cross_validate(fits.comm(), fits.folds(), 2 * count, trial_of);
  Eigen::ArrayXd errors = Eigen::ArrayXd::NullaryExpr(count, [&](Index k) {
    return std::log(positive_or(found[k].pooled().squares().sum())) / 2 +
           std::log(positive_or(found[count + k].pooled().totals.absolute));
  });
  errors[0] -= kMinGain;
  // The outages are few, and full covariances gain most where many stations are read.
  if (options.back() == Memory::joint) errors[count - 1] -= kMinGain / 2;
  fits.comm().broadcast(entries(errors));
  return options[std::min_element(errors.begin(), errors.end()) - errors.begin()];
}

}  // namespace vantage
