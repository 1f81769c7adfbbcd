#include "vantage/core/validate/interval_fit.hpp"

#include <cmath>

#include "vantage/core/base/numbers.hpp"
#include "vantage/core/base/random.hpp"
#include "vantage/core/linalg/dense.hpp"

namespace vantage {

namespace {

constexpr double kLevel = 0.95;
constexpr Index kConditions = IntervalModel::kConditions;

/// The logarithms of some errors' sizes, and their conditions.
struct Sample {
  /// All folds but one, or else that one alone.
  Sample(const std::vector<std::vector<TestedError>>& folds, Index fold, bool alone) {
    constexpr double kMinSize = 1e-3;
    Index count = 0;
    for (Index k = 0; k < count_of(folds); ++k)
      count += (k == fold) == alone ? count_of(folds[k]) : 0;
    logs.resize(count);
    conditions.resize(count, kConditions);
    for (Index k = 0, at = 0; k < count_of(folds); ++k) {
      if ((k == fold) != alone) continue;
      for (const TestedError& error : folds[k]) {
        logs[at] = std::log(std::max(error.size, kMinSize));
        conditions.row(at++) = Vector::Map(error.conditions.data(), kConditions);
      }
    }
  }

  double quantile(const Vector& weights, double fraction) const {
    const Vector excess = logs - conditions * weights;
    std::vector values(excess.begin(), excess.end());
    return values.empty() ? std::log(kNormal975) : quantile_of(values, fraction);
  }
  /// The same weights, with the constant at which they give the quantile.
  Vector calibrated(Vector weights) const {
    weights[0] += quantile(weights, kLevel);
    return weights;
  }
  /// The check loss of quantile regression.
  double loss(const Vector& weights) const {
    const Eigen::ArrayXd excess = logs - conditions * weights;
    return (excess.max(0) - (1 - kLevel) * excess).sum();
  }

  Vector logs;
  Matrix conditions;
};

/// Newton's method on the check loss, smoothed by a logistic kernel and with a ridge.
Vector quantile_regression(const Sample& sample, Vector weights, int steps) {
  constexpr double kBandwidth = 0.15;
  constexpr double kRidge = 2;
  constexpr double kMaxStep = 1;
  Vector ridge = Vector::Constant(kConditions, kRidge);
  ridge[0] = 0;
  for (int step = 0; step < steps; ++step) {
    const Eigen::ArrayXd above =
        (((sample.conditions * weights - sample.logs).array() / kBandwidth).min(50).exp() + 1)
            .inverse();
    const Vector curvature = above * (1 - above) / kBandwidth;
    Matrix hessian = sample.conditions.transpose() * (curvature.asDiagonal() * sample.conditions);
    hessian.diagonal().array() += kRidge;
    const Vector change = Cholesky::of_nearly_definite(hessian).solve(
        sample.conditions.transpose() * Vector(above - (1 - kLevel)) - ridge.cwiseProduct(weights));
    weights += change / std::max(1.0, change.norm() / kMaxStep);
  }
  return sample.calibrated(std::move(weights));
}

/// The shape whose median error is nearest to that which was found, for the same 95% interval.
double degrees_of_freedom(const Sample& sample, const Vector& weights) {
  const double median = kNormal975 * std::exp(sample.quantile(weights, 0.5));
  return std::ranges::min({0.0, 10.0, 6.0, 4.0, 3.0}, {}, [&](double degrees) {
    return std::abs(IntervalModel{.degrees_of_freedom = degrees}.quantile(0.75) - median);
  });
}

/// The mean lies above the median in about proportion to the variance.
double skew_weight(const std::vector<std::vector<TestedError>>& folds, Index without,
                   const IntervalFit& fit, double tolerated_bias) {
  double excess = 0;
  double skew = 0;
  for (Index k = 0; k < count_of(folds); ++k) {
    if (k == without) continue;
    for (const TestedError& error : folds[k]) {
      excess += (1 - tolerated_bias) * error.truth - error.median;
      skew += square(fit.factor(error)) * (error.mean - error.median);
    }
  }
  return skew > 0 ? std::clamp(excess / skew, 0.0, 1.0) : 1;
}

}  // namespace

void add_tested_errors(const TrialVariable& variable, Index row, Reconstructor& state, Index stride,
                       std::vector<TestedError>& errors) {
  Vector truth = variable.truth->row(row);
  for (Index s = 0; const Index i : variable.sensors.indices) {
    if (!std::isnan(variable.readings(row, s++)) && i >= 0) truth[i] = std::nan("");
  }
  if (truth.array().isNaN().all()) return;
  const Predictive& found = state.predictive();
  const Transform& transform = found.prior.transform;
  const Vector sizes = found.standardized_errors(truth).cwiseAbs();
  const auto conditions = state.conditions();
  for (Index i = 0; i < sizes.size(); ++i) {
    if (!std::isfinite(sizes[i]) || scramble(row * sizes.size() + i) % stride != 0) continue;
    errors.push_back({sizes[i],
                      {},
                      truth[i],
                      transform.inverse(found.means[i]),
                      transform.mean_of(found.means[i], found.deviations[i])});
    Vector::Map(errors.back().conditions.data(), kConditions) = conditions.row(i);
  }
}

IntervalModel interval_model_for(const RowMatrix& values) {
  const auto gaps = values.array().isNaN();
  const double count = std::max(1.0, static_cast<double>((!gaps).count()));
  const double level = gaps.select(0, values.array()).sum() / count;
  return {{},
          level,
          positive_or(std::sqrt(gaps.select(0, values.array() - level).square().sum() / count), 1)};
}

double IntervalFit::factor(const TestedError& error) const {
  const double exponent =
      Vector::Map(error.conditions.data(), model.weights.size()).dot(model.weights);
  return deviation_scale * std::min(std::exp(exponent), model.max_factor);
}

double IntervalFit::estimate(const TestedError& error) const {
  return error.median + model.skew_weight * square(factor(error)) * (error.mean - error.median);
}

bool IntervalFit::covers(const TestedError& error) const {
  return error.size <= kNormal975 * factor(error);
}

std::vector<IntervalFit> fit_intervals(const std::vector<std::vector<TestedError>>& folds,
                                       const IntervalModel& unfitted, double tolerated_bias) {
  constexpr double kMinGain = 5e-4;  // in the loss of one error
  constexpr double kMinScale = 0.1;  // readings that mostly repeat would shrink it to nothing
  constexpr Index kMinErrors = 500;
  constexpr int kFirstSteps = 8;
  constexpr int kLaterSteps = 3;
  const Index count = count_of(folds);
  std::vector<Sample> samples;
  std::vector<Vector> plain;
  for (Index k = 0; k <= count; ++k)
    plain.push_back(samples.emplace_back(folds, k, false).calibrated(Vector::Zero(kConditions)));
  const Index errors = samples.back().logs.size();
  std::vector<Vector> fitted = plain;
  double gain = 0;
  if (errors >= kMinErrors)
    fitted.back() = quantile_regression(samples.back(), plain.back(), kFirstSteps);
  for (Index k = 0; k < count && errors >= kMinErrors; ++k) {
    fitted[k] = quantile_regression(samples[k], fitted.back(), kLaterSteps);
    const Sample held_out(folds, k, true);
    gain += (held_out.loss(plain[k]) - held_out.loss(fitted[k])) / static_cast<double>(errors);
  }
  std::vector<IntervalFit> fits;
  for (Index k = 0; k <= count; ++k) {
    Vector weights = gain > kMinGain ? fitted[k] : plain[k];
    const Sample& sample = samples[k];
    const double usual = sample.logs.size() > 0 ? (sample.conditions * weights).mean() : weights[0];
    IntervalFit& fit =
        fits.emplace_back(IntervalFit{std::max(std::exp(usual) / kNormal975, kMinScale), unfitted});
    if (errors >= kMinErrors) fit.model.degrees_of_freedom = degrees_of_freedom(sample, weights);
    weights[0] -= std::log(kNormal975 * fit.deviation_scale);
    if (gain > kMinGain && sample.logs.size() > 0) {
      fit.model.max_factor = std::exp((sample.conditions * weights).maxCoeff());
      fit.model.weights = std::move(weights);
    }
    fit.model.skew_weight = skew_weight(folds, k, fit, tolerated_bias);
  }
  return fits;
}

}  // namespace vantage
