#include "vantage/core/estimate/time_scale_filter.hpp"

#include <cmath>

#include "vantage/core/base/interrupt.hpp"
#include "vantage/core/estimate/sensor_process.hpp"
#include "vantage/core/linalg/dense.hpp"

// The innovations filter of a process that is known by its autocovariance (Faurre, 1976). The state
// x has a block for each pole, and E sums the blocks. With the covariance Π of the state's
// prediction, the sensors' prediction errors have the covariance C = Γ(0) - Eᵀ Π E, and
// Z = D - Π E with the state, where D has the blocks of the autocovariance.
//
// Other quantities are estimated from weights a on the past readings, where block k of x is
// D_k a_k. Their covariance N is then tracked in the place of Π, as the D_k may be singular.
//
// Smoothing is that of Bryson and Frazier. It carries back the adjoint λ, by which later
// innovations move whatever is correlated with the state, and its covariance Λ.

namespace vantage {

namespace {

/// sum += halfᵀ half.
void add_gram(Matrix& sum, const Matrix& half) {
  if (half.size() == 0) return;
  sum.selfadjointView<Eigen::Lower>().rankUpdate(half.transpose());
  sum.triangularView<Eigen::StrictlyUpper>() = sum.transpose();
}

/// BLAS refuses a product of a vector with an empty matrix, which a row with no readings has.
template <class Left>
Vector times(const Left& left, const Vector& right) {
  if (left.size() == 0) return Vector::Zero(left.rows());
  return left * right;
}

Vector row_dots(const Matrix& a, const Matrix& b) { return a.cwiseProduct(b).rowwise().sum(); }

/// What all copies of one filter have in common.
struct Shared {
  const Sensors& sensors;
  FilterNeeds needs;
  SensorProcess process;
  Index versions = 0;
  /// For the nodes whose variances are asked for, with those variances before any reading.
  std::optional<std::pair<CrossCovariances, Vector>> nodes = {};
};

/// The part of a row's update that does not depend on the readings' values.
struct Update {
  std::vector<Index> rows;  ///< the sensors that report
  Index version = 0;
  bool steady = false;    ///< one step on, the same sensors give the same update
  Matrix cross;           ///< Z
  Matrix among;           ///< C
  Matrix whitener;        ///< L⁻¹, where L Lᵀ is the innovations' covariance
  Matrix gain;            ///< L⁻¹ times their covariance with the state
  Matrix after;           ///< Π or N after the update
  Matrix weights_before;  ///< N before it
  Matrix weights_seen;    ///< the covariance of the weights with the readings' prediction
};

bool has_settled(const Update& now, const Update& before, double tolerance) {
  const Eigen::ArrayXd scale = now.among.diagonal().cwiseMax(0).cwiseSqrt();
  const Index m = scale.size();
  for (Index j = 0; j < m; ++j) {
    for (Index first = 0; first < now.cross.rows(); first += m) {
      const auto change =
          now.cross.col(j).segment(first, m) - before.cross.col(j).segment(first, m);
      if (!(change.array().abs() <= tolerance * scale[j] * scale).all()) return false;
    }
  }
  return true;
}

class TimeScaleFilter : public RowFilter {
 public:
  TimeScaleFilter(const Sensors& sensors, const FilterNeeds& needs)
      : shared_(std::make_shared<Shared>(Shared{sensors, needs, SensorProcess(sensors.prior)})),
        state_(Vector::Zero(process().states())),
        weights_(state_) {}

  std::unique_ptr<RowFilter> clone() const override {
    return std::make_unique<TimeScaleFilter>(*this);
  }

  bool step(Index steps, const Vector& readings) override {
    check_interrupt();
    std::vector<Index> rows;
    for (Index s = 0; s < readings.size(); ++s) {
      if (!std::isnan(readings[s])) rows.push_back(s);
    }
    const Vector decay = process().decay(steps);
    if (update_) {
      state_ = decay.cwiseProduct(state_ + times(update_->gain.transpose(), innovations_));
      if (shared_->needs.coefficients) weights_ = decay.cwiseProduct(weights_after());
    }
    const bool repeats = update_ && steps == 1 && rows == update_->rows;
    if (!repeats || !update_->steady) {
      auto next = next_update(std::move(rows), decay);
      next->steady = repeats && has_settled(*next, *update_, shared_->needs.steady_state_tolerance);
      update_ = std::move(next);
    }
    const Vector errors = (readings - process().sum_over_poles(state_))(update_->rows);
    innovations_ = times(update_->whitener, errors);
    multipliers_ = times(update_->whitener.transpose(), innovations_);
    note_misfit(steps, errors);
    adjoint_.resize(0);
    information_.reset();
    return true;
  }

  void smooth(const RowFilter& next, Index steps, bool with_variances) override {
    const auto& later = dynamic_cast<const TimeScaleFilter&>(next);
    const Vector decay = process().decay(steps);
    adjoint_ = later.adjoint_.size() > 0 ? later.adjoint_ : Vector::Zero(decay.size());
    process().add_at(later.update_->rows, later.multipliers_, adjoint_);
    adjoint_.array() *= decay.array();
    multipliers_ =
        times(update_->whitener.transpose(), innovations_ - times(update_->gain, adjoint_));
    if (!with_variances) return;
    const bool repeats = steps == 1 && update_ == later.update_ && later.information_;
    if (repeats && later.information_->steady) {
      information_ = later.information_;
      return;
    }
    Matrix matrix = SensorProcess::decayed(later.information_before(), decay);
    const bool steady =
        repeats && (matrix - later.information_->matrix).diagonal().cwiseAbs().sum() <=
                       matrix.trace() * shared_->needs.steady_state_tolerance;
    information_ =
        std::make_shared<Information>(Information{std::move(matrix), shared_->versions++, steady});
  }

  Vector coefficients() const override {
    const CrossCovariances& cross = process().coefficients;
    Vector past = weights_ - times(update_->weights_seen, multipliers_);
    Vector now = Vector::Zero(process().sensors());
    now(update_->rows) = multipliers_;
    if (adjoint_.size() > 0)
      past += adjoint_ - update_->weights_before * times_blocks(adjoint_.transpose()).transpose();
    return cross.now * now + cross.lagged * past;
  }

  Matrix covariance() const override {
    Matrix covariance = coefficient_covariance(shared_->sensors.prior);
    for_each_term(process().coefficients, [&](const Matrix& left, const Matrix& right) {
      covariance.noalias() -= left * right.transpose();
    });
    return covariance;
  }

  Vector variances_at(const Prior& nodes) const override {
    constexpr Index kMaxKeptEntries = 10'000'000;
    if (nodes.nodes() * process().states() > kMaxKeptEntries) return RowFilter::variances_at(nodes);
    if (!shared_->nodes)
      shared_->nodes = {process().coefficients.combined(*nodes.factor), shared_variances(nodes)};
    Vector variances = shared_->nodes->second;
    for_each_term(shared_->nodes->first, [&](const Matrix& left, const Matrix& right) {
      variances -= row_dots(left, right);
    });
    return variances;
  }

  Index version() const override { return information_ ? information_->version : update_->version; }
  Misfit misfit() const override { return misfit_; }
  double roughness() const override { return recent_.roughness(); }

  Vector sensor_means() const override {
    Vector now = Vector::Zero(process().sensors());
    now(update_->rows) = multipliers_;
    Vector means = process().sum_over_poles(state_) + update_->among * now;
    if (adjoint_.size() > 0) means += update_->cross.transpose() * adjoint_;
    return means;
  }

  Vector sensor_variances() const override {
    const Update& update = *update_;
    std::vector<Index> open;
    for (Index s = 0; s < process().sensors(); ++s) {
      if (shared_->sensors.noise[s] > 0 || !std::ranges::binary_search(update.rows, s))
        open.push_back(s);
    }
    Matrix seen = update.among(update.rows, open);
    if (seen.size() > 0) seen = update.whitener * seen;
    Vector left = update.among.diagonal()(open) - seen.colwise().squaredNorm().transpose();
    if (information_ && !open.empty()) {
      Matrix cross = update.cross(Eigen::all, open);
      if (seen.size() > 0) cross.noalias() -= update.gain.transpose() * seen;
      left -= cross.cwiseProduct(information_->matrix * cross).colwise().sum().transpose();
    }
    Vector variances = Vector::Zero(process().sensors());
    variances(open) = left.cwiseMax(0);
    return variances;
  }

 private:
  /// Λ, for the state after a row's update.
  struct Information {
    Matrix matrix;
    Index version;
    bool steady;
  };

  const SensorProcess& process() const { return shared_->process; }

  std::shared_ptr<Update> next_update(std::vector<Index> rows, const Vector& decay) const {
    const SensorProcess& process = this->process();
    auto next = std::make_shared<Update>();
    Update& update = *next;
    update.version = shared_->versions++;
    if (update_) {
      update.after = SensorProcess::decayed(update_->after, decay);
    } else {
      update.after.setZero(decay.size(), decay.size());
    }
    const bool has_weights = shared_->needs.coefficients;
    if (has_weights) {
      update.weights_before = update.after;
      const Matrix seen = update.after * process.lagged;
      update.weights_seen = seen(Eigen::all, rows);
      update.cross = times_blocks(seen.transpose()).transpose();
    } else {
      update.cross = process.sum_over_poles(update.after).transpose();
    }
    update.among = process.same_time - process.sum_over_poles(update.cross);
    update.cross = process.lagged - update.cross;
    Matrix innovations = update.among(rows, rows);
    innovations.diagonal() += shared_->sensors.noise(rows);
    const Matrix identity = Matrix::Identity(count_of(rows), count_of(rows));
    if (!rows.empty())
      update.whitener = Cholesky::of_nearly_definite(innovations).solve_lower(identity);
    update.gain.noalias() = update.whitener * Matrix(update.cross(Eigen::all, rows)).transpose();
    if (has_weights) {
      Matrix change = -update.weights_seen;
      process.add_at(rows, identity, change);
      add_gram(update.after, update.whitener * change.transpose());
    } else {
      add_gram(update.after, update.gain);
    }
    update.rows = std::move(rows);
    return next;
  }

  Vector weights_after() const {
    Vector weights = weights_ - times(update_->weights_seen, multipliers_);
    process().add_at(update_->rows, multipliers_, weights);
    return weights;
  }

  void note_misfit(Index steps, const Vector& errors) {
    constexpr double kKept = 0.6;  // of the earlier rows' weight, in each step
    const double kept = steps > 0 ? std::pow(kKept, steps) : 0;
    misfit_ = {errors.cwiseProduct(multipliers_).cwiseMin(kMaxMisfitOfReading).sum(),
               static_cast<double>(errors.size())};
    recent_ = {kept * recent_.squares + misfit_.squares,
               kept * recent_.readings + misfit_.readings};
  }

  /// Λ for the state before this row's update: E F⁻¹ Eᵀ + (I - E Yᵀ) Λ (I - Y Eᵀ), with the
  /// innovations' covariance F and the gain Y.
  Matrix information_before() const {
    const Update& update = *update_;
    const Index states = process().states();
    Matrix before = information_ ? information_->matrix : Matrix::Zero(states, states);
    const Matrix gain = update.gain.transpose() * update.whitener;
    Matrix half = -(before * gain);
    process().add_at(update.rows,
                     (update.whitener.transpose() * update.whitener - gain.transpose() * half) / 2,
                     half);
    process().add_at(update.rows, half.transpose(), before);
    for (Index first = 0; first < states; first += process().sensors()) {
      for (Index r = 0; r < half.cols(); ++r) before.col(first + update.rows[r]) += half.col(r);
    }
    return before;
  }

  /// Some rows times the block diagonal matrix of the D_k.
  Matrix times_blocks(const Matrix& rows) const {
    const Index m = process().sensors();
    const Matrix& blocks = process().lagged;
    Matrix product(rows.rows(), rows.cols());
    for (Index first = 0; first < rows.cols(); first += m)
      product.middleCols(first, m).noalias() =
          rows.middleCols(first, m) * blocks.middleRows(first, m);
    return product;
  }

  /// The readings lower the covariance of some quantities by a sum of terms left rightᵀ: for the
  /// past, this row and the future.
  template <class Use>
  void for_each_term(const CrossCovariances& cross, const Use& use) const {
    const Update& update = *update_;
    const Matrix past = cross.lagged * update.weights_before;
    use(past, cross.lagged);
    const Matrix now =
        (Matrix(cross.now(Eigen::all, update.rows)) - cross.lagged * update.weights_seen) *
        update.whitener.transpose();
    use(now, now);
    if (!information_) return;
    const Matrix future = cross.lagged - times_blocks(past) - now * update.gain;
    use(future * information_->matrix, future);
  }

  std::shared_ptr<Shared> shared_;
  std::shared_ptr<const Update> update_;
  Vector state_;        ///< x, before this row's readings
  Vector weights_;      ///< a, likewise
  Vector innovations_;  ///< whitened
  Vector multipliers_;  ///< the weights on this row's readings, which smoothing revises
  Vector adjoint_;      ///< λ; empty unless the row is smoothed
  std::shared_ptr<const Information> information_;
  Misfit misfit_;
  Misfit recent_;
};

}  // namespace

std::unique_ptr<RowFilter> time_scale_filter(const Sensors& sensors, const FilterNeeds& needs) {
  return std::make_unique<TimeScaleFilter>(sensors, needs);
}

}  // namespace vantage
