#include "vantage/core/estimate/kalman.hpp"

#include "vantage/core/base/interrupt.hpp"
#include "vantage/core/base/numbers.hpp"
#include "vantage/core/model/posterior.hpp"

namespace vantage {

namespace {

bool has_settled(const Matrix& now, const Matrix& before, double steady_state_tolerance) {
  const Eigen::ArrayXd deviations =
      now.diagonal().unaryExpr([](double v) { return std::sqrt(positive_or(v)); });
  for (Index j = 0; j < now.cols(); ++j) {
    if (!((now.col(j) - before.col(j)).array().abs() <
          steady_state_tolerance * deviations[j] * deviations)
             .all())
      return false;
  }
  return true;
}

}  // namespace

KalmanFilter::KalmanFilter(const Prior& sensors, double steady_state_tolerance)
    : sensors_(sensors),
      steady_state_tolerance_(steady_state_tolerance),
      prior_(share(sensors.variance.asDiagonal())) {
  const Vector deviations = sensors.variance.head(sensors.dynamics.coupling.rows()).cwiseSqrt();
  dynamics_ = sensors.dynamics;
  dynamics_.coupling =
      deviations.asDiagonal() * sensors.dynamics.coupling * deviations.cwiseInverse().asDiagonal();
  reset();
}

KalmanFilter::Shared KalmanFilter::share(Matrix covariance) {
  return std::make_shared<Covariance>(Covariance{std::move(covariance), versions_++});
}

void KalmanFilter::reset() {
  mean_ = sensors_.coefficient_mean;
  current_ = prior_;
}

/// Since the prior Σ is stationary, P' - Σ = Φ (P - Σ) Φᵀ.
Matrix KalmanFilter::predicted(const Matrix& covariance) const {
  const Vector& persistence = sensors_.dynamics.persistence;
  const Index coupled = dynamics_.coupling.rows();
  Matrix change = persistence.asDiagonal() * covariance * persistence.asDiagonal();
  change.diagonal() -= persistence.cwiseAbs2().cwiseProduct(sensors_.variance);
  if (coupled > 0) {
    Matrix leading = covariance.leftCols(coupled);
    leading.diagonal() -= sensors_.variance.head(coupled);
    leading = dynamics_.carried(leading * dynamics_.coupling.transpose());
    change.leftCols(coupled) = leading;
    change.topRows(coupled) = leading.transpose();
  }
  change.diagonal() += sensors_.variance;
  return change;
}

bool KalmanFilter::remembers_over(Index steps) const {
  constexpr Index kLongestMemory = 200;
  return sensors_.dynamics.remembers() && !sensors_.is_flat() && steps >= 1 &&
         steps <= kLongestMemory;
}

Matrix KalmanFilter::lagged_covariance(Index steps) const {
  Matrix lagged = covariance();
  for (Index step = 0; step < steps; ++step) lagged = dynamics_.carried(lagged);
  return lagged;
}

void KalmanFilter::advance(Index steps) {
  if (!remembers_over(steps)) return reset();
  for (Index step = 0; step < steps; ++step)
    mean_ = sensors_.coefficient_mean + dynamics_.carried(mean_ - sensors_.coefficient_mean);
  if (current_ == prior_) return;
  const bool follows_update = steps == 1 && current_ == last_.after;
  if (!follows_update || !last_.steady) {
    Matrix covariance = predicted(current_->matrix);
    for (Index step = 1; step < steps; ++step) covariance = predicted(covariance);
    if (!follows_update ||
        !has_settled(covariance, last_.before->matrix, steady_state_tolerance_)) {
      current_ = share(std::move(covariance));
      return;
    }
  }
  last_.steady = true;
  current_ = last_.before;
}

/// The covariance form, which inverts among the sensors.
KalmanFilter::Gain KalmanFilter::gain_among_sensors(const RowMatrix& design,
                                                    const Vector& weights) const {
  const Matrix cross = current_ == prior_ ? Matrix(design * sensors_.variance.asDiagonal())
                                          : Matrix(design * covariance());
  Matrix among = cross * design.transpose();
  among.diagonal() += weights.cwiseInverse();
  Matrix gain = Cholesky::of_nearly_definite(among).solve(cross).transpose();
  Matrix posterior = covariance();
  posterior.noalias() -= gain * cross;
  return {std::move(gain), std::move(posterior)};
}

/// The square-root information form: QR in coordinates z, with c = S z, in which the precision so
/// far is diagonal.
std::optional<KalmanFilter::Gain> KalmanFilter::gain_by_square_root(const RowMatrix& design,
                                                                    const Vector& weights) const {
  const bool fresh = current_ == prior_;
  const Index width = design.cols();
  const Matrix s =
      fresh ? Matrix::Identity(width, width) : Cholesky::of_nearly_definite(covariance()).lower();
  const RowMatrix rows = fresh ? design : RowMatrix(design * s);
  const auto factor = factor_posterior(
      fresh ? Vector(sensors_.variance.cwiseInverse()) : Vector::Ones(width), rows, weights);
  if (!factor) return std::nullopt;
  const Matrix half = factor->solve_lower(s.transpose());
  return Gain{half.transpose() * factor->solve_lower(rows.transpose() * weights.asDiagonal()),
              half.transpose() * half};
}

std::optional<KalmanFilter::Gain> KalmanFilter::kalman_gain(const RowMatrix& design,
                                                            const Vector& weights) const {
  // The covariance form subtracts, and loses a digit for each factor of ten by which a reading
  // outweighs what is known.
  constexpr double kStrongestReading = 1e9;
  const double variance = covariance().diagonal().maxCoeff();
  if (design.rows() == 0) {
    if (std::isinf(variance)) return std::nullopt;
    return Gain{Matrix(design.cols(), 0), covariance()};
  }
  if (design.rows() < design.cols() && weights.maxCoeff() * variance < kStrongestReading)
    return gain_among_sensors(design, weights);
  return gain_by_square_root(design, weights);
}

bool KalmanFilter::observe(const Observations& observations) {
  check_interrupt();
  const auto& [rows, weights, values] = observations;
  if (current_ != last_.before || rows != last_.rows || weights != last_.weights) {
    RowMatrix design = (*sensors_.factor)(rows, Eigen::all);
    auto found = kalman_gain(design, Vector::Map(weights.data(), design.rows()));
    if (!found) return false;
    last_ = {rows,
             weights,
             std::move(design),
             std::move(found->gain),
             current_,
             share(std::move(found->posterior))};
  }
  misfit_ = 0;
  if (!rows.empty()) {
    const Vector innovation = Vector::Map(values.data(), count_of(rows)) - last_.design * mean_;
    const Vector change = last_.gain * innovation;
    mean_ += change;
    misfit_ = innovation.cwiseProduct(Vector::Map(weights.data(), count_of(rows)))
                  .cwiseProduct(innovation - last_.design * change)
                  .cwiseMin(kMaxMisfitOfReading)
                  .sum();
  }
  current_ = last_.after;
  return true;
}

}  // namespace vantage
