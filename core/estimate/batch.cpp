#include "vantage/core/estimate/batch.hpp"

#include <algorithm>
#include <cmath>

#include "vantage/core/base/interrupt.hpp"
#include "vantage/core/linalg/dense.hpp"
#include "vantage/core/linalg/tall.hpp"

// All of this file works with standardised coefficients z, whose prior covariance is I. The
// sensors read H z plus errors of variance R.

namespace vantage {
namespace {

/// One step of a Kalman filter whose predicted covariance is P.
class FilterStep {
 public:
  /// `cross` is P Hᵀ, and `among` is S = H P Hᵀ + R.
  FilterStep(Matrix cross, Matrix among)
      : cross_(std::move(cross)),
        among_(std::move(among)),
        precision_(Cholesky::of_nearly_definite(among_).inverse()) {}

  const Matrix& cross() const { return cross_; }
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
  Matrix cross_;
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
  Matrix leading;  ///< the first columns of the last step's P
};

/// Chandrasekhar's recursions. From a stationary start, each step lowers P by L M Lᵀ, where L has a
/// column for each sensor, so P itself is never formed.
FilterSteps settle_filter(const Matrix& rows, const Vector& variances, const Dynamics& dynamics,
                          Index leading) {
  constexpr Index kMaxSteps = 200;
  constexpr double kSettled = 3e-3;  // of a sensor's covariance with the coefficients
  FilterSteps filter{{}, Matrix::Identity(rows.cols(), leading)};
  auto& steps = filter.steps;
  steps.emplace_back(rows.transpose(), rows * rows.transpose() + Matrix(variances.asDiagonal()));
  if (!dynamics.remembers()) return filter;
  Matrix l = dynamics.carried(steps.back().cross());
  Matrix m = steps.back().precision();
  while (count_of(steps) < kMaxSteps) {
    const FilterStep& last = steps.back();
    const Matrix seen = rows * l;
    const Matrix scaled = m * seen.transpose();
    const Matrix change = l * scaled;
    if ((change.colwise().norm().array() <= kSettled * last.cross().colwise().norm().array()).all())
      break;
    FilterStep next(last.cross() - change, last.among() - seen * scaled);
    if (leading > 0) filter.leading -= l * (m * l.topRows(leading).transpose());
    l = dynamics.carried(l - last.cross() * (last.precision() * seen));
    m += scaled * next.precision() * scaled.transpose();
    steps.push_back(std::move(next));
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
        deviations_(variable.sensors.prior.variance.cwiseSqrt()),
        rows_(*variable.sensors.prior.factor * deviations_.asDiagonal()),
        weights_(variable.readings - variable.sensors.prior.means_at(times)) {
    const Prior& prior = variable.sensors.prior;
    if (rows_.rows() == 0) {
      coefficients_.setZero(count_of(times), prior.width());
      with_leading_ = Matrix::Identity(prior.width(), leading);
      return;
    }
    const Vector variances = prior.residual + variable.sensors.noise;
    FilterSteps filter = settle_filter(rows_, variances, prior.dynamics, leading);
    const bool by_rows = prior.dynamics.remembers() || leading > 0;
    const Vector of_gaps = by_rows ? variances_of_gaps(filter.steps.back()) : Vector();
    if (of_gaps.any()) filter = settle_filter(rows_, variances + of_gaps, prior.dynamics, leading);
    const FilterStep& steady = filter.steps.back();
    with_leading_ = filter.leading - steady.cross() * (steady.precision() *
                                                       steady.cross().topRows(leading).transpose());
    // A reading that does arrive has only its own variance.
    for (Index k = 0; k < count_of(filter.steps) && of_gaps.any(); ++k) {
      FilterStep& step = filter.steps[k];
      step = FilterStep(step.cross(), step.among() - Matrix(of_gaps.asDiagonal()));
    }
    if (prior.dynamics.remembers()) {
      run(filter.steps);
    } else {
      filter.steps.front().weigh(weights_);
      if (by_rows) coefficients_ = weights_ * rows_;
    }
  }

  /// A row for each time; empty if they were not needed.
  RowMatrix& coefficients() { return coefficients_; }
  /// The posterior covariance of all coefficients with the leading ones.
  const Matrix& with_leading() const { return with_leading_; }

  RowMatrix estimates() const {
    const Prior& nodes = variable_.nodes;
    const Sensors& sensors = variable_.sensors;
    RowMatrix estimates = nodes.means_at(times_);
    if (coefficients_.size() > 0) {
      estimates.noalias() +=
          RowMatrix(coefficients_ * deviations_.asDiagonal()) * nodes.factor->transpose();
    } else {
      estimates.noalias() +=
          weights_ * Matrix(Matrix(rows_ * deviations_.asDiagonal()) * nodes.factor->transpose());
    }
    for (Index s = 0; s < rows_.rows(); ++s) {
      if (sensors.indices[s] < 0) continue;
      const auto readings = variable_.readings.col(s).array();
      auto own = estimates.col(sensors.indices[s]).array();
      own = readings.isNaN().select(own, readings + sensors.unknown_fraction(s) * (own - readings));
    }
    if (nodes.limits != ValueRange())
      estimates = estimates.cwiseMax(nodes.limits.min).cwiseMin(nodes.limits.max);
    return estimates;
  }

 private:
  /// A sensor that reports with chance p tells as much as one that always does with a further
  /// variance of 1 / p - 1 times that of its own innovation (Nahi, 1969).
  Vector variances_of_gaps(const FilterStep& step) const {
    constexpr double kFewGaps = 0.03;
    constexpr double kMaxGaps = 0.99;
    const Eigen::ArrayXd gaps =
        weights_.array().isNaN().cast<double>().colwise().mean().transpose().min(kMaxGaps);
    return (gaps > kFewGaps).select(gaps / (1 - gaps) / step.precision().diagonal().array(), 0);
  }

  void run(std::vector<FilterStep>& steps) {
    constexpr Index kMaxSkipped = 3;  // after more steps without a row, the filter starts again
    const Dynamics& dynamics = variable_.sensors.prior.dynamics;
    coefficients_.resize(weights_.rows(), rows_.cols());
    Vector state = Vector::Zero(rows_.cols());
    Vector carried(state.size());
    for (Index t = 0, age = 0; t < weights_.rows(); ++t, ++age) {
      const Index passed = t == 0 ? 0 : dynamics.steps_between(times_[t - 1], times_[t]);
      if (passed == 0 || passed > kMaxSkipped) {
        state.setZero();
        age = 0;
      }
      for (Index k = 0; k < passed && age > 0; ++k) {
        dynamics.carry(state, carried);
        state.swap(carried);
      }
      FilterStep& step = steps[std::min(age, count_of(steps) - 1)];
      weights_.row(t).transpose().noalias() -= rows_ * state;
      step.weigh(weights_.middleRows(t, 1));
      state.noalias() += step.cross() * weights_.row(t).transpose();
      coefficients_.row(t) = state;
    }
  }

  const VariableReadings& variable_;
  const std::vector<double>& times_;
  Vector deviations_;
  Matrix rows_;        ///< H
  RowMatrix weights_;  ///< first the readings' anomalies, then S⁻¹ times their innovations
  RowMatrix coefficients_;
  Matrix with_leading_;
};

}  // namespace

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
