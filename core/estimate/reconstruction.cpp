#include "vantage/core/estimate/reconstruction.hpp"

#include <cmath>

#include "vantage/core/linalg/tall.hpp"

namespace vantage {

Reconstructor::Reconstructor(const Prior& nodes, const Sensors& sensors)
    : nodes_(nodes), sensors_(sensors), filter_(sensors.prior) {}

bool Reconstructor::step(double time, const Vector& readings) {
  const Prior& prior = sensors_.prior;
  const double elapsed = time - std::exchange(time_, time);
  const double steps =
      prior.dynamics.step > 0 ? elapsed / prior.dynamics.step : std::min(elapsed, 1.0);
  constexpr double kMostSteps = 1e9;  // beyond any memory, and still a count
  filter_.advance(steps > 0 && steps < kMostSteps ? std::max<Index>(1, std::llround(steps)) : 0);
  const Vector sensor_means = prior.mean_at(time);
  observations_ = {};
  for (Index s = 0; s < readings.size(); ++s) {
    if (std::isnan(readings[s])) continue;
    observations_.rows.push_back(s);
    observations_.weights.push_back(1 / (sensors_.noise[s] + prior.residual[s]));
    observations_.values.push_back(readings[s] - sensor_means[s]);
  }
  if (!filter_.observe(observations_)) return false;

  estimates_ = nodes_.mean_at(time) + row_products(*nodes_.factor, filter_.mean());
  for (const Index s : observations_.rows) {  // a reading also tells of its node's own residual
    const Index i = sensors_.indices[s];
    const double unknown = sensors_.noise[s] / (sensors_.noise[s] + prior.residual[s]);
    if (i >= 0) estimates_[i] = readings[s] + unknown * (estimates_[i] - readings[s]);
  }
  estimates_ = estimates_.cwiseMax(nodes_.limits.least).cwiseMin(nodes_.limits.most);
  return true;
}

const Vector& Reconstructor::deviations() {
  if (std::exchange(deviations_version_, filter_.version()) == filter_.version())
    return deviations_;
  const Vector shared = quadratic_forms(*nodes_.factor, filter_.covariance()).cwiseMax(0);
  deviations_ = nodes_.deviation_scale * (shared + nodes_.residual).cwiseSqrt();
  for (const Index s : observations_.rows) {
    const Index i = sensors_.indices[s];
    if (i < 0) continue;
    const double unknown = sensors_.noise[s] / (sensors_.noise[s] + nodes_.residual[i]);
    deviations_[i] = std::sqrt(unknown * (unknown * shared[i] + nodes_.residual[i]));
  }
  return deviations_;
}

void ReplayScore::add(const ReplayScore& other) {
  rows += other.rows;
  undetermined_rows += other.undetermined_rows;
  cells += other.cells;
  squares += other.squares;
  unread_cells += other.unread_cells;
  covered += other.covered;
}

ReplayScore replay(const Communicator& comm, const Prior& nodes, const Sensors& sensors,
                   const History& truth, const ReplayOptions& options) {
  constexpr double kQuantile = 1.959963984540054;  // of the standard normal, at 97.5%
  RowMatrix sent = RowMatrix::Zero(truth.values.rows(), count_of(sensors.indices));
  for (Index s = 0; s < sent.cols(); ++s) {
    if (sensors.indices[s] >= 0) sent.col(s) = truth.values.col(sensors.indices[s]);
  }
  comm.sum_each(entries(sent));

  Reconstructor reconstructor(nodes, sensors);
  ReplayScore score;
  score.rows = sent.rows();
  for (Index t = 0; t < sent.rows(); ++t) {
    Vector readings = sent.row(t);
    if (options.lose) options.lose(t, readings);
    if (!reconstructor.step(truth.times[t], readings)) {
      ++score.undetermined_rows;
      continue;
    }
    if (options.on_row) options.on_row(t, reconstructor.estimates());
    Vector errors = truth.values.row(t).transpose() - reconstructor.estimates();
    for (Index s = 0; s < readings.size(); ++s) {
      if (sensors.indices[s] < 0 || std::isnan(readings[s])) continue;
      errors[sensors.indices[s]] = std::numeric_limits<double>::quiet_NaN();
      ++score.cells;
    }
    const Vector* deviations = options.noise != nullptr ? &reconstructor.deviations() : nullptr;
    for (Index i = 0; i < errors.size(); ++i) {
      if (std::isnan(errors[i])) continue;
      ++score.cells;
      ++score.unread_cells;
      score.squares += square(errors[i]);
      if (deviations == nullptr) continue;
      const double miss =
          std::abs(errors[i]) / std::sqrt(square((*deviations)[i]) + (*options.noise)[i]);
      score.covered += miss <= kQuantile ? 1 : 0;
      if (options.misses != nullptr) options.misses->push_back(miss / kQuantile);
    }
  }
  for (double* sum : {&score.cells, &score.squares, &score.unread_cells, &score.covered})
    *sum = comm.sum(*sum);
  return score;
}

}  // namespace vantage
