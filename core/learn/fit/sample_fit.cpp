#include "vantage/core/learn/fit/sample_fit.hpp"

#include <algorithm>

#include "vantage/core/learn/reporting.hpp"

namespace vantage {

SampleFit::SampleFit(const StationSample& sample, HeldOutRows held_out)
    : sample_(sample),
      held_out_(rows_of(sample.history, held_out, true)),
      present_(held_out.first),
      chances_(reporting_chances(sample.history.values, held_out.first, held_out.end)) {
  History seen = rows_of(sample.history, held_out, false);
  times_ = std::move(seen.times);
  completed_ = complete_densely(std::move(seen.values));
}

SampleFit::Prepared& SampleFit::prepared(const Hyperparameters& chosen) {
  constexpr Shrinkage kForOutliers{.graph = 0.2, .kernel = 0.2};
  for (Prepared& known : prepared_) {
    if (known.serves(chosen)) return known;
  }
  Anomalies anomalies(completed_, times_, present_, chosen);
  if (chosen.weighting.robustness > 0) {
    Vector weights = std::exchange(anomalies.weights, Vector::Ones(anomalies.rows()));
    const Matrix covariance =
        CorrelationModel(anomalies, sample_.geometry).covariance(kForOutliers);
    anomalies.weights = std::move(weights);
    weigh_robustly(anomalies, covariance, chosen.weighting.robustness);
  }
  Prepared fresh{chosen.seasons, chosen.weighting, anomalies.weights, {}};
  fresh.means.mean = anomalies.history.mean;
  fresh.means.seasonal = anomalies.seasonal;
  fresh.means.period = chosen.seasons.period;
  if (sample_.band) {
    fresh.factored = {Shrinkage(), fit_band({}, anomalies, *sample_.band)};
  } else {
    fresh.correlations.emplace(anomalies, sample_.geometry);
  }
  return prepared_.emplace_back(std::move(fresh));
}

KernelTarget SampleFit::kernel_target(const Hyperparameters& chosen) {
  const auto& correlations = prepared(chosen).correlations;
  return correlations ? correlations->kernel_target() : KernelTarget();
}

RowModel SampleFit::row_model(const Hyperparameters& chosen) {
  const Prepared& fit = prepared(chosen);
  if (fit.correlations) return {fit.correlations->covariance(chosen.shrinkage), fit.means};
  const Prior& band = fit.factored.value().second;
  Matrix covariance = *band.factor * band.variance.asDiagonal() * band.factor->transpose();
  covariance.diagonal() += band.residual;
  return {std::move(covariance), fit.means};
}

Prior SampleFit::prior(const Hyperparameters& chosen) {
  Prepared& fit = prepared(chosen);
  if (fit.correlations && !(fit.factored && fit.factored->first == chosen.shrinkage))
    fit.factored = {chosen.shrinkage, fit.correlations->factored(chosen.shrinkage)};
  const Prior& factored = fit.factored.value().second;
  return with_mean_and_dynamics({}, factored, Anomalies(completed_, times_, present_, chosen),
                                times_, sample_.band ? sample_.band->projection : *factored.factor,
                                chosen);
}

void SampleFit::settle_on(const Hyperparameters& chosen) {
  prepared_.remove_if([&](const Prepared& known) { return !known.serves(chosen); });
}

}  // namespace vantage
