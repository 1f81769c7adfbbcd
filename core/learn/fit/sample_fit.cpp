#include "vantage/core/learn/fit/sample_fit.hpp"

#include <algorithm>

#include "vantage/core/base/indices.hpp"
#include "vantage/core/base/numbers.hpp"
#include "vantage/core/data/reporting.hpp"
#include "vantage/core/estimate/reconstruct_rows.hpp"
#include "vantage/core/learn/fit/subspace.hpp"
#include "vantage/core/learn/fit/time_scales.hpp"
#include "vantage/core/linalg/dense.hpp"
#include "vantage/core/validate/interval_fit.hpp"

namespace vantage {

SampleScale::SampleScale(const StationSample& sample, Transform::Kind kind)
    : transform(transform_for(kind, sample.history.values)) {
  const RowMatrix values = transform.forward(sample.history.values);
  climate = Climate(values, sample.points);
  climate_prior = climate.prior_of(values, sample.points);
  intervals = interval_model_for(values);
}

Prior RowModel::prior_for(const std::vector<Index>& sites) const {
  Prior prior = means;
  prior.factor = std::make_shared<RowMatrix>(
      sites.empty() ? Matrix(covariance.rows(), 0)
                    : Matrix(Cholesky::of_nearly_definite(covariance(sites, sites))
                                 .solve_lower(covariance(Eigen::all, sites).transpose())
                                 .transpose()));
  prior.variance = Vector::Ones(prior.width());
  prior.coefficient_mean = Vector::Zero(prior.width());
  prior.residual = (covariance.diagonal() - prior.factor->rowwise().squaredNorm()).cwiseMax(0);
  prior.residual(sites).setZero();
  return prior;
}

SampleFit::SampleFit(const StationSample& sample, const SampleScale& scale, const Split& split)
    : sample_(sample),
      transform_(scale.transform),
      intervals_(scale.intervals),
      training_(split.training),
      held_out_(test_rows(sample.history, split)),
      ages_(split.ages()),
      chances_(reporting_chances(sample.history, sample.records, split.training, ages_)),
      in_service_(Vector::Ones(chances_.size())) {
  constexpr double kNearlyAlways = 0.8;
  const auto trained = trained_columns(sample.history.values, split);
  for (Index i = 0; i < in_service_.size() && !split.test.empty(); ++i) {
    const auto rows = std::ranges::count_if(
        held_out_.times, [&](double time) { return sample.records[i].is_in_service(time); });
    const double fraction =
        static_cast<double>(trained[i] * rows) / static_cast<double>(split.test.size());
    if (fraction < kNearlyAlways) in_service_[i] = fraction;
  }
  History seen = rows_of(sample.history, split.training);
  times_ = std::move(seen.times);
  completed_ = complete_densely(transform_.forward(std::move(seen.values)), scale.climate_prior);
}

Vector SampleFit::unseen_variances() const {
  Vector variances = Vector::Zero(completed_.mean.size());
  for (Index i = 0; i < variances.size(); ++i) {
    if (completed_.anomalies.col(i).cwiseAbs2().mean() > completed_.min_variance) continue;
    const Eigen::ArrayXd squares =
        (transform_.forward(held_out_.values.col(i)).array() - completed_.mean[i]).square();
    variances[i] = squares.isNaN().select(0, squares).sum() /
                   std::max(1.0, static_cast<double>((!squares.isNaN()).count()));
  }
  return variances;
}

SampleFit::Prepared& SampleFit::prepared(const Hyperparameters& chosen) {
  constexpr Shrinkage kForOutliers{.graph = 0.2, .kernel = 0.2};
  for (Prepared& known : prepared_) {
    if (known.serves(chosen)) return known;
  }
  Anomalies anomalies(completed_, times_, ages_, chosen);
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
  fresh.means.transform = transform_;
  fresh.means.period = chosen.seasons.period;
  if (sample_.band) {
    fresh.factored = {Shrinkage(), fit_band({}, anomalies, *sample_.band)};
  } else {
    fresh.correlations.emplace(anomalies, sample_.geometry);
  }
  return prepared_.emplace_back(std::move(fresh));
}

/// A station that was out of service in the held-out rows would test nothing.
Vector SampleFit::dropout_variances(const RowModel& model, const Hyperparameters& chosen) const {
  return vantage::dropout_variances(model.covariance.diagonal(), chances_, chosen.dropout_weight) +
         vantage::dropout_variances(model.covariance.diagonal(), in_service_, 1);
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

const Matrix& SampleFit::spanning_series() {
  if (!spanning_series_) {
    spanning_series_ = vantage::spanning_series(training_values(), completed_);
  }
  return *spanning_series_;
}

Prior SampleFit::on_scale(Prior prior) const {
  prior.transform = transform_;
  prior.intervals = intervals_;
  return prior;
}

RowMatrix SampleFit::training_values() const {
  return transform_.forward(sample_.history.values(training_, Eigen::all));
}

bool SampleFit::refill(const Prior& prior, Completed& completed) const {
  constexpr double kUncertaintyLeft = 0.3;  // about, of that in filling each row by itself
  const RowMatrix values = training_values();
  const RowMatrix before = completed.anomalies;
  const Sensors sensors{prior, Vector::Zero(prior.nodes()), first_indices(prior.nodes())};
  reconstruct({{prior, sensors, values}}, times_, first_indices(values.rows()),
              {.smooths = true, .with_deviations = false},
              [&](Index t, std::span<Reconstructor> states) {
                completed.anomalies.row(t) = states.front().estimates() - prior.mean_at(times_[t]);
              });
  // Memory does little for a station that is mostly absent.
  const Vector absent = values.array().isNaN().cast<double>().colwise().mean();
  const Vector left = (kUncertaintyLeft + (1 - kUncertaintyLeft) * absent.array().cube()).sqrt();
  Matrix& uncertainty = completed.imputation_covariance.value();
  uncertainty = left.asDiagonal() * uncertainty * left.asDiagonal();
  const RowMatrix& after = completed.anomalies;
  const Index pairs = after.rows() - 1;
  const auto gaps = static_cast<double>(values.array().isNaN().count());
  return (after - before).squaredNorm() / gaps >
         (after.topRows(pairs) - after.bottomRows(pairs)).squaredNorm() /
             static_cast<double>(after.size());
}

Prior SampleFit::with_memory(const Prior& factored, const Hyperparameters& chosen) const {
  constexpr double kFewGaps = 0.02;
  constexpr int kMaxRefills = 4;
  Anomalies anomalies(completed_, times_, ages_, chosen);
  Prior prior = with_mean(factored, anomalies, times_, chosen.seasons);
  if (chosen.memory == Memory::none) return prior;
  const auto fitted = [&] {
    if (chosen.memory == Memory::separate || !allows_joint_memory(prior, anomalies))
      return with_separate_memory({}, prior, anomalies, times_,
                                  sample_.band ? sample_.band->projection : *factored.factor);
    const auto& kernels = sample_.geometry.kernels;
    const auto [graph, kernel] = chosen.shrinkage;
    return with_joint_memory(prior, anomalies, times_, kernels ? &*kernels : nullptr,
                             kernel / positive_or(kernel + graph));
  };
  bool moves =
      chosen.refills && held_out_.times.empty() &&
      completed_.readings_in_row.mean() < (1 - kFewGaps) * static_cast<double>(prior.nodes());
  for (int round = 0; round < kMaxRefills && moves; ++round)
    moves = refill(fitted(), anomalies.history);
  return fitted();
}

Prior SampleFit::prior(const Hyperparameters& chosen) {
  if (chosen.subspace && spanning_series().size() > 0) {
    return on_scale(fit_subspace({}, {times_, training_values()}, spanning_series()));
  }
  Prepared& fit = prepared(chosen);
  if (fit.correlations && !(fit.factored && fit.factored->first == chosen.shrinkage)) {
    fit.factored = {chosen.shrinkage, fit.correlations->factored(chosen.shrinkage)};
    fit.priors.clear();
  }
  if (!fit.priors.contains(chosen.memory))
    fit.priors[chosen.memory] = on_scale(with_memory(fit.factored.value().second, chosen));
  return fit.priors[chosen.memory];
}

void SampleFit::settle_on(const Hyperparameters& chosen) {
  prepared_.remove_if([&](const Prepared& known) { return !known.serves(chosen); });
}

}  // namespace vantage
