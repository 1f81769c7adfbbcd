#include "vantage/core/estimate/batch.hpp"

#include <algorithm>
#include <cmath>

#include "vantage/core/base/indices.hpp"
#include "vantage/core/base/interrupt.hpp"
#include "vantage/core/estimate/sensor_process.hpp"
#include "vantage/core/linalg/dense.hpp"

// Every estimate is a sum of covariances with the sensors, times weights on their readings: on this
// row's, and for each pole on the earlier rows'. time_scale_filter.cpp has the algebra.

namespace vantage {
namespace {

/// One step of the filter, for a row in which all sensors report.
class FilterStep {
 public:
  /// `seen` is the covariance of the past weights with the prediction of the readings, and `among`
  /// that of the innovations, S.
  FilterStep(Matrix seen, Matrix among)
      : seen_(std::move(seen)),
        among_(std::move(among)),
        precision_(Cholesky::of_nearly_definite(among_).inverse()) {}

  const Matrix& seen() const { return seen_; }
  const Matrix& among() const { return among_; }
  const Matrix& precision() const { return precision_; }

  /// Replaces each row of innovations, with NaN for a gap, by S⁻¹ times it among the sensors that
  /// report. With the gaps g and α = S⁻¹ r, that is α - Q_·g Q_gg⁻¹ α_g for Q = S⁻¹.
  void weigh(Eigen::Ref<RowMatrix> rows) {
    filled_ = rows.array().isNaN().select(0, rows);
    weights_.noalias() = filled_ * precision_;
    for (Index t = 0; t < rows.rows(); ++t) {
      gaps_.clear();
      for (Index s = 0; s < rows.cols(); ++s) {
        if (std::isnan(rows(t, s))) gaps_.push_back(s);
      }
      if (gaps_.empty()) continue;
      if (gaps_ != factored_gaps_) {
        gap_factor_ = Cholesky::of_nearly_definite(precision_(gaps_, gaps_));
        factored_gaps_ = gaps_;
      }
      const Vector at_gaps = gap_factor_->solve(weights_.row(t)(gaps_).transpose());
      for (Index g = 0; g < at_gaps.size(); ++g)
        weights_.row(t) -= at_gaps[g] * precision_.col(gaps_[g]).transpose();
    }
    rows = weights_;
  }

 private:
  Matrix seen_;
  Matrix among_;
  Matrix precision_;
  RowMatrix filled_;
  RowMatrix weights_;
  std::vector<Index> gaps_;
  std::vector<Index> factored_gaps_;
  std::optional<Cholesky> gap_factor_;
};

/// A filter's steps from the prior on. The last is steady.
struct FilterSteps {
  std::vector<FilterStep> steps;
  Matrix past;  ///< the covariance of the past weights before the last
};

FilterSteps settle_filter(const SensorProcess& process, const Vector& noise) {
  constexpr Index kMaxSteps = 200;
  constexpr double kSettled = 3e-3;
  const Index m = process.sensors();
  const Matrix whole = process.same_time + Matrix(noise.asDiagonal());
  const Vector decay = process.decay(1);
  const Vector scale = whole.diagonal().cwiseSqrt().replicate(process.poles.size(), 1);
  FilterSteps filter{{}, Matrix::Zero(process.states(), process.states())};
  auto& steps = filter.steps;
  steps.emplace_back(Matrix::Zero(process.states(), m), whole);
  while (process.states() > 0 && count_of(steps) < kMaxSteps) {
    const FilterStep& last = steps.back();
    Matrix change = -last.seen();
    process.add_at(first_indices(m), Matrix::Identity(m, m), change);
    filter.past.noalias() += change * (last.precision() * change.transpose());
    filter.past = SensorProcess::decayed(filter.past, decay);
    Matrix seen = filter.past * process.lagged;
    const bool settled = (scale.asDiagonal() * (seen - last.seen())).norm() <=
                         kSettled * (scale.asDiagonal() * change).norm();
    Matrix among = whole - process.lagged.transpose() * seen;
    steps.emplace_back(std::move(seen), std::move(among));
    if (settled) break;
  }
  return filter;
}

/// One variable's filter over all rows.
class BatchFilter {
 public:
  /// `leading` coefficients take part in a fusion.
  BatchFilter(const VariableReadings& variable, const std::vector<double>& times, Index leading)
      : variable_(variable),
        times_(times),
        process_(variable.sensors.prior),
        weights_(count_of(times), process_.states() + process_.sensors()) {
    const Prior& prior = variable.sensors.prior;
    const Index m = process_.sensors();
    readings_ = prior.transform.forward(variable.readings);
    weights_.rightCols(m) = readings_ - prior.means_at(times);
    cross_.resize(prior.width(), weights_.cols());
    cross_.leftCols(process_.states()) = process_.coefficients.lagged;
    cross_.rightCols(m) = process_.coefficients.now;
    if (m > 0) weigh_readings(leading > 0 || !prior.transform.is_identity());
    if (leading == 0) return;
    const Vector scale = prior.variance.cwiseSqrt().cwiseInverse();
    const Matrix cross = scale.asDiagonal() * cross_;
    coefficients_ = weights_ * cross.transpose();
    with_leading_ = scale.asDiagonal() * coefficient_covariance(prior).leftCols(leading) *
                        scale.head(leading).asDiagonal() -
                    cross * (covariance_ * cross.topRows(leading).transpose());
  }

  /// Standardised, with a row for each time; empty unless they take part in a fusion.
  RowMatrix& coefficients() { return coefficients_; }
  /// Their posterior covariance with the leading ones.
  const Matrix& with_leading() const { return with_leading_; }

  RowMatrix estimates() const {
    const Prior& nodes = variable_.nodes;
    const Sensors& sensors = variable_.sensors;
    Matrix cross = *nodes.factor * cross_;
    RowMatrix estimates = nodes.means_at(times_);
    if (coefficients_.size() > 0) {
      estimates.noalias() += RowMatrix(coefficients_ * nodes.variance.cwiseSqrt().asDiagonal()) *
                             nodes.factor->transpose();
    } else {
      estimates.noalias() += weights_ * cross.transpose();
    }
    for (Index s = 0; s < process_.sensors(); ++s) {
      if (sensors.indices[s] >= 0) add_own_residual(s, estimates.col(sensors.indices[s]));
    }
    if (!nodes.transform.is_identity()) transform_back(cross, estimates);
    if (nodes.limits != ValueRange())
      estimates = estimates.cwiseMax(nodes.limits.min).cwiseMin(nodes.limits.max);
    return estimates;
  }

 private:
  void weigh_readings(bool needs_covariance) {
    const Index m = process_.sensors();
    const Vector& noise = variable_.sensors.noise;
    FilterSteps filter = settle_filter(process_, noise);
    const Vector of_gaps = process_.states() > 0 || needs_covariance
                               ? variances_of_gaps(filter.steps.back())
                               : Vector();
    if (of_gaps.any()) filter = settle_filter(process_, noise + of_gaps);
    if (needs_covariance) {
      Matrix change(weights_.cols(), m);
      change.topRows(process_.states()) = -filter.steps.back().seen();
      change.bottomRows(m).setIdentity();
      covariance_ = change * filter.steps.back().precision() * change.transpose();
      covariance_.topLeftCorner(process_.states(), process_.states()) += filter.past;
    }
    // A reading that does arrive has only its own variance.
    for (Index k = 0; k < count_of(filter.steps) && of_gaps.any(); ++k) {
      FilterStep& step = filter.steps[k];
      step = FilterStep(step.seen(), step.among() - Matrix(of_gaps.asDiagonal()));
    }
    if (process_.states() == 0) return filter.steps.front().weigh(weights_);
    run(filter.steps);
  }

  /// A sensor that reports with chance p tells as much as one that always does with a further
  /// variance of 1 / p - 1 times that of its own innovation (Nahi, 1969).
  Vector variances_of_gaps(const FilterStep& step) const {
    constexpr double kFewGaps = 0.03;
    constexpr double kMaxGaps = 0.99;
    const Eigen::ArrayXd gaps =
        readings_.array().isNaN().cast<double>().colwise().mean().transpose().min(kMaxGaps);
    return (gaps > kFewGaps).select(gaps / (1 - gaps) / step.precision().diagonal().array(), 0);
  }

  void run(std::vector<FilterStep>& steps) {
    constexpr Index kMaxSkipped = 3;  // after more steps without a row, the filter starts again
    const Dynamics& dynamics = variable_.sensors.prior.dynamics;
    const Index m = process_.sensors();
    const Vector one_step = process_.decay(1);
    Vector past = Vector::Zero(process_.states());
    for (Index t = 0, age = 0; t < weights_.rows(); ++t, ++age) {
      Index passed = t == 0 ? 0 : dynamics.steps_between(times_[t - 1], times_[t]);
      if (passed > kMaxSkipped) passed = 0;
      if (passed == 0) age = 0;
      past.array() *= (passed == 1 ? one_step : process_.decay(passed)).array();
      FilterStep& step = steps[std::min(age, count_of(steps) - 1)];
      auto now = weights_.block(t, past.size(), 1, m);
      now.row(0).transpose().noalias() -= process_.lagged.transpose() * past;
      step.weigh(now);
      past.noalias() -= step.seen() * now.row(0).transpose();
      weights_.row(t).head(past.size()) = past;
      for (Index first = 0; first < past.size(); first += m)
        past.segment(first, m) += now.row(0).transpose();
    }
  }

  void add_own_residual(Index s, Eigen::Ref<Vector, 0, Eigen::InnerStride<>> own) const {
    const Sensors& sensors = variable_.sensors;
    const Prior& prior = sensors.prior;
    double unknown = sensors.unknown_fraction(s);
    if (prior.dynamics.scales) {
      own += prior.residual[s] * weights_.col(process_.states() + s);
      for (Index k = 0; k < process_.poles.size(); ++k)
        own += prior.residual[s] * prior.residual_memory(s, k) *
               weights_.col(k * process_.sensors() + s);
      if (unknown > 0) return;
    }
    const auto readings = readings_.col(s).array();
    own = readings.isNaN().select(own.array(), readings + unknown * (own.array() - readings));
  }

  /// Each node has the deviation of a usual row. `cross` is the nodes' covariance with the sensors.
  void transform_back(const Matrix& cross, RowMatrix& estimates) const {
    const Prior& nodes = variable_.nodes;
    const Vector deviations = nodes.deviation_scale * std::sqrt(nodes.intervals.skew_weight) *
                              (shared_variances(nodes) + nodes.residual -
                               cross.cwiseProduct(cross * covariance_).rowwise().sum())
                                  .cwiseMax(0)
                                  .cwiseSqrt();
    for (auto row : estimates.rowwise()) {
      for (Index i = 0; i < row.size(); ++i)
        row[i] = nodes.transform.mean_of(row[i], deviations[i]);
    }
    for (Index s = 0; s < process_.sensors(); ++s) {
      const Index i = variable_.sensors.indices[s];
      if (i < 0 || variable_.sensors.noise[s] > 0) continue;
      const auto readings = variable_.readings.col(s).array();
      estimates.col(i) = readings.isNaN().select(estimates.col(i).array(), readings);
    }
  }

  const VariableReadings& variable_;
  const std::vector<double>& times_;
  SensorProcess process_;
  RowMatrix readings_;  ///< on the transformed scale
  RowMatrix weights_;   ///< of the past, and then of each row's own readings
  Matrix cross_;        ///< what the coefficients are of those
  Matrix covariance_;   ///< of a row of weights in the steady state
  RowMatrix coefficients_;
  Matrix with_leading_;
};

}  // namespace

bool suits_batch(const Sensors& sensors) {
  constexpr double kMinOwnFraction = 1e-9;  // of a sensor's variance
  const Prior& prior = sensors.prior;
  return !prior.is_flat() && (prior.dynamics.scales || prior.dynamics.is_uniform()) &&
         ((prior.residual + sensors.noise).array() >
              kMinOwnFraction * prior_variances(prior).array() ||
          prior.residual.array() == 0)
             .all();
}

std::vector<RowMatrix> estimate_in_batch(const std::vector<VariableReadings>& variables,
                                         const std::vector<double>& times,
                                         const CrossCorrelation* correlation) {
  check_interrupt();
  const bool fuses = correlation != nullptr && correlation->is_used();
  std::vector<BatchFilter> filters;
  filters.reserve(variables.size());
  for (const VariableReadings& variable : variables)
    filters.emplace_back(variable, times, fuses ? correlation->widths[filters.size()] : 0);
  if (fuses) {
    std::vector<Fusion::Rows> rows;
    rows.reserve(filters.size());
    for (BatchFilter& filter : filters)
      rows.push_back({filter.coefficients(), filter.with_leading()});
    Fusion(*correlation).apply(rows);
  }
  std::vector<RowMatrix> estimates(filters.size());
  std::ranges::transform(filters, estimates.begin(), &BatchFilter::estimates);
  return estimates;
}

}  // namespace vantage
