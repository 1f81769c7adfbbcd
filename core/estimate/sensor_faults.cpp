#include "vantage/core/estimate/sensor_faults.hpp"

#include <algorithm>
#include <cmath>

#include "vantage/core/base/indices.hpp"
#include "vantage/core/base/interrupt.hpp"
#include "vantage/core/base/numbers.hpp"
#include "vantage/core/estimate/sensor_blocks.hpp"
#include "vantage/core/linalg/dense.hpp"

namespace vantage {

namespace {

/// No reading counts for more than this square, so that only a lasting fault adds up.
constexpr double kMaxSquare = 16;

/// Some rows of one sensor, and how clearly it was faulty in them: above 1 is enough.
struct Suspicion {
  double strength = 0;
  Index sensor = 0;
  Index first = 0;
  Index end = 0;
  Fault fault = Fault::erratic;
  Index partner = -1;  ///< with which it was swapped
};

/// The consecutive rows with the largest sum of some evidence, which is their strength. NaN is
/// none.
Suspicion strongest_stretch(const Eigen::ArrayXd& evidence) {
  Suspicion best;
  double sum = 0;
  for (Index t = 0, first = 0; t < evidence.size(); ++t) {
    if (std::isnan(evidence[t])) continue;
    if (sum <= 0) {
      first = t;
      sum = 0;
    }
    sum += evidence[t];
    if (sum > best.strength) best = {sum, 0, first, t + 1};
  }
  return best;
}

double sum_of(const Eigen::ArrayXd& values) { return values.isNaN().select(0, values).sum(); }

double mean_of(const Eigen::ArrayXd& values) {
  return sum_of(values) / std::max(1.0, static_cast<double>((!values.isNaN()).count()));
}

/// Rows that count as one, beyond which a series is taken to drift.
constexpr double kLongTime = 19;

/// How many rows in a run count as one. Real local events last, too. A longer lag shows a drift
/// that noise hides from the first.
double correlation_time(const Eigen::ArrayXd& values) {
  constexpr double kMaxCorrelation = 0.999;
  const Eigen::ArrayXd series = values - mean_of(values);
  const double variance = positive_or(mean_of(series.square()));
  double time = 1;
  for (const Index lag : {1, 20}) {
    const Index pairs = series.size() - lag;
    if (pairs < 4 * lag) break;
    const double correlation =
        std::min(1 - mean_of((series.head(pairs) - series.tail(pairs)).square()) / variance / 2,
                 kMaxCorrelation);
    if (lag == 1 || correlation > 0.5)
      time = std::max(time, static_cast<double>(lag) * (1 + correlation) / (1 - correlation));
  }
  return time;
}

/// A low estimate of the same from the median size of a step, which the jumps at other sensors'
/// gaps do not hide.
double wandering_time(const Eigen::ArrayXd& values) {
  constexpr double kMaxTime = 2000;
  const auto median_size = [](const Eigen::ArrayXd& some) {
    std::vector<double> sizes;
    for (const double value : some) {
      if (!std::isnan(value)) sizes.push_back(std::abs(value));
    }
    return sizes.empty() ? 0 : quantile_of(sizes, 0.5);
  };
  const Index pairs = values.size() - 1;
  const double step = median_size(values.head(pairs) - values.tail(pairs));
  return std::min(kMaxTime, square(median_size(values - mean_of(values)) / positive_or(step)));
}

/// Tests each of a few sensors against what the others in the same row predict.
class BlockScreen {
 public:
  /// The values are on the prior's scale, in order of time.
  BlockScreen(const Sensors& sensors, const std::vector<double>& times, RowMatrix values)
      : zero_(sensors.prior.transform.forward(0.0)),
        means_(sensors.prior.means_at(times)),
        values_(std::move(values)),
        usual_(square(std::max(1.0, sensors.prior.deviation_scale))) {
    constexpr double kMinOwn = 1e-3;  // of a variance; a smaller fault harms little
    const Prior& prior = sensors.prior;
    Matrix covariance = *prior.factor * prior.variance.asDiagonal() * prior.factor->transpose();
    covariance.diagonal() += prior.residual + sensors.noise;
    covariance.diagonal().array() += kMinOwn * covariance.diagonal().mean();
    deviations_ = covariance.diagonal().cwiseSqrt();
    precision_ = Cholesky::of_nearly_definite(covariance).inverse();
  }

  /// The strongest suspicion first, since a faulty sensor makes its neighbours look faulty too.
  std::vector<std::tuple<Index, Index, Fault>> run() {
    constexpr int kMaxRounds = 40;
    constexpr double kFar = 25;
    compare(0, values_.rows());
    set_aside_spikes(Eigen::ArrayXd::Constant(values_.cols(), kFar));
    // A sensor that has had several is trusted less.
    Eigen::ArrayXd spikes = Eigen::ArrayXd::Zero(values_.cols());
    for (const auto& spike : found_) ++spikes[std::get<0>(spike)];
    set_aside_spikes((spikes > 2).select(kFar / 3, Eigen::ArrayXd::Constant(values_.cols(), kFar)));
    // Among more sensors one is likelier to look faulty by chance, and does less harm.
    const double crowd = std::min(0.55 + square(static_cast<double>(values_.cols()) / 27), 3.0);
    std::vector<double> times;
    for (const auto& scores : scores_.colwise()) times.push_back(correlation_time(scores));
    const double usual_time = quantile_of(times, 0.45);
    for (int round = 0; round < kMaxRounds; ++round) {
      Suspicion best;
      for (Index s = 0; s < values_.cols(); ++s) {
        Suspicion found = misfitting(s, crowd * std::min(usual_time, kLongTime));
        if (found.strength > 1) found.strength /= doubt_of_drift(found, usual_time);
        best = std::ranges::max({best, found}, {}, &Suspicion::strength);
      }
      if (best.strength <= 1) break;
      for (const Index s : {best.sensor, best.partner}) {
        for (Index t = best.first; t < best.end && s >= 0; ++t) set_aside(t, s, best.fault);
      }
      compare(best.first, best.end);
    }
    return std::move(found_);
  }

 private:
  void set_aside(Index t, Index s, Fault fault) {
    if (!std::isnan(std::exchange(values_(t, s), std::nan("")))) found_.emplace_back(s, t, fault);
  }

  /// The mean square of errors, from the misfit of so many readings. It is never below the usual.
  template <class Counts>
  Eigen::ArrayXd scale_of(const Eigen::ArrayXd& misfits, const Counts& readings) const {
    constexpr double kUsualReadings = 2;  // as many as the usual scale counts for
    return ((kUsualReadings * usual_ + misfits) / (kUsualReadings + readings)).max(usual_);
  }

  /// With the precision Q of the readings that a row has, and α = Q times their anomalies, a
  /// reading departs from its prediction by α_s / Q_ss. That is scaled by how well the others fit.
  void compare(Index first, Index end) {
    check_interrupt();
    misfits_.resize(values_.rows(), 2);
    for (Matrix* table : {&scores_, &errors_, &scales_})
      table->resize(values_.rows(), values_.cols());
    std::vector<Index> gaps;
    std::vector<Index> last_gaps;
    Matrix correction(0, values_.cols());
    Eigen::ArrayXd diagonal = precision_.diagonal();
    for (Index t = first; t < end; ++t) {
      Vector anomalies = values_.row(t) - means_.row(t);
      gaps.clear();
      for (Index s = 0; s < anomalies.size(); ++s) {
        if (std::isnan(anomalies[s])) gaps.push_back(s);
      }
      if (gaps != std::exchange(last_gaps, gaps)) {
        correction = precision_(gaps, Eigen::all);
        if (!gaps.empty())
          correction = Cholesky::of_nearly_definite(precision_(gaps, gaps)).solve_lower(correction);
        diagonal = precision_.diagonal() - correction.colwise().squaredNorm().transpose();
        diagonal(gaps).setConstant(std::nan(""));
      }
      anomalies(gaps).setZero();
      Eigen::ArrayXd weights = precision_ * anomalies;
      if (!gaps.empty()) weights -= (correction.transpose() * (correction * anomalies)).array();
      misfits_.row(t) << (weights * anomalies.array()).sum(),
          static_cast<double>(anomalies.size() - count_of(gaps));
      scales_.row(t) = scale_of(misfits_(t, 0) - weights.square() / diagonal, misfits_(t, 1) - 1);
      errors_.row(t) = weights / diagonal;
      scores_.row(t) = weights / (diagonal * scales_.row(t).transpose().array()).sqrt();
    }
  }

  /// Readings that are so many deviations both from their prediction and from the mean.
  void set_aside_spikes(const Eigen::ArrayXd& far) {
    for (Index t = 0; t < values_.rows(); ++t) {
      const Index before = count_of(found_);
      for (Index s = 0; s < values_.cols(); ++s) {
        if (std::abs(scores_(t, s)) > far[s] &&
            std::abs(values_(t, s) - means_(t, s)) > far[s] * deviations_[s])
          set_aside(t, s, Fault::spike);
      }
      if (count_of(found_) > before) compare(t, t + 1);
    }
  }

  Eigen::ArrayXd squares(Index s) const {
    const auto scores = scores_.col(s).array();
    return scores.isNaN().select(scores, scores.square().min(kMaxSquare));
  }

  /// A run of one value, in which the others say that it should have been elsewhere.
  Suspicion stuck(Index s) const {
    constexpr double kAllowance = 1.5;  // on each square
    constexpr double kEnough = 60;
    constexpr Index kMinRun = 12;
    const Eigen::ArrayXd evidence = squares(s) - kAllowance;
    Suspicion best;
    for (Index first = 0, end = 0; first < values_.rows(); first = std::max(end, first + 1)) {
      Index length = 0;
      for (Index t = first;
           t < values_.rows() &&
           (std::isnan(values_(t, s)) ? t > first : values_(t, s) == values_(first, s));
           end = ++t)
        length += std::isnan(values_(t, s)) ? 0 : 1;
      if (length < kMinRun || (values_(first, s) != zero_ && others_repeat(s, first, end)))
        continue;
      const double strength = std::max(sum_of(evidence.segment(first, end - first)) / kEnough,
                                       is_frozen(s, first, end, length) ? 2.0 : 0.0);
      if (strength > best.strength) best = {strength, s, first, end, Fault::stuck};
    }
    return best;
  }

  /// Whether a run is too long to be real, though its value is plausible: it is not 0, the others
  /// seldom repeat a value, and what they predict of it varies.
  bool is_frozen(Index s, Index first, Index end, Index length) const {
    constexpr Index kMinLength = 20;
    constexpr Index kLong = 200;
    constexpr double kMinVariation = 0.15;  // of the station's deviation
    if (length < std::clamp(values_.rows() / 2, kMinLength, kLong) || values_(first, s) == zero_)
      return false;
    const Eigen::ArrayXd errors = errors_.col(s).segment(first, end - first);
    return !others_repeat(s, first, end) &&
           mean_of((errors - mean_of(errors)).square()) > square(kMinVariation * deviations_[s]);
  }

  /// Whether the other sensors often repeat a value in some rows, as coarsely rounded ones do.
  bool others_repeat(Index s, Index first, Index end) const {
    constexpr double kMaxRepeats = 0.3;
    const auto rows = values_.middleRows(first, end - first).array();
    const auto changes = rows.topRows(rows.rows() - 1) - rows.bottomRows(rows.rows() - 1);
    const auto of_others = [&](const auto& flags) {
      return static_cast<double>(flags.count() - flags.col(s).count());
    };
    return of_others(changes == 0) >= kMaxRepeats * of_others(!changes.isNaN());
  }

  /// A field that wanders slowly leaves its history's range without any fault. So more evidence is
  /// needed where the errors are very persistent, unless they began with a jump.
  double doubt_of_drift(const Suspicion& found, double usual_time) const {
    constexpr Index kNear = 5;     // rows on each side of the start
    constexpr double kJump = 0.5;  // of the stretch's mean error
    const Index length = found.end - found.first;
    const auto errors = errors_.col(found.sensor).array();
    if (found.fault == Fault::stuck && is_frozen(found.sensor, found.first, found.end, length))
      return 1;
    const auto jump_of = [&](const Eigen::ArrayXd& series) {
      const Eigen::ArrayXd before = series.head(found.first).tail(std::min(found.first, kNear));
      return before.isNaN().all()
                 ? 0
                 : std::abs(mean_of(series.segment(found.first, std::min(length, kNear))) -
                            mean_of(before));
    };
    if (std::min(jump_of(errors), jump_of(values_.col(found.sensor))) >
        kJump * mean_of(errors.segment(found.first, length).abs()))
      return 1;
    const double own_time = std::max(correlation_time(errors.segment(found.first, length)),
                                     wandering_time(errors.segment(found.first, length)));
    return std::max(1.0, std::max(usual_time, own_time) / kLongTime);
  }

  /// A stretch in which the sensor is so far off that the estimates are better without it. The
  /// evidence that is needed grows with `unit`.
  Suspicion misfitting(Index s, double unit) const {
    constexpr double kHarmless = 2.5;  // a mean square
    constexpr double kSquareAllowance = 5;
    constexpr double kEnoughSquares = 80;
    constexpr double kShiftAllowance = 1.25;  // in deviations
    constexpr double kEnoughShift = 25;
    constexpr double kUnusual = 1.6;  // a mean square from which a swap is looked for
    const Eigen::ArrayXd found = squares(s);
    Suspicion best = strongest_stretch(found - kHarmless);
    best.strength =
        strongest_stretch(found.segment(best.first, best.end - best.first) - kSquareAllowance)
            .strength /
        (unit * kEnoughSquares);
    for (const double sign : {-1, 1}) {
      const Eigen::ArrayXd shifts = sign * scores_.col(s).array().sign() * found.sqrt();
      Suspicion shift = strongest_stretch(shifts - kShiftAllowance / 2);
      shift.strength =
          strongest_stretch(shifts.segment(shift.first, shift.end - shift.first) - kShiftAllowance)
              .strength /
          (unit * kEnoughShift);
      shift.fault = Fault::shifted;
      if (shift.strength > best.strength / 2) {
        shift.strength = std::max(shift.strength, best.strength);
        best = shift;
      }
    }
    best.sensor = s;
    const bool is_off = strongest_stretch(found - kUnusual).strength > unit * kEnoughSquares / 4;
    // A cause that explains the misfit takes its place.
    for (Suspicion cause : {stuck(s), is_off ? swapped(s, unit) : Suspicion()}) {
      if (cause.strength <= 1 && cause.strength <= best.strength) continue;
      if (2 * (cause.end - cause.first) > best.end - best.first)
        cause.strength = std::max(cause.strength, best.strength);
      if (cause.strength >= best.strength && best.fault != Fault::stuck) best = cause;
    }
    return best;
  }

  /// Exchanging two readings, which differ by δ, changes the row's misfit by about
  /// 2 δ (α_s - α_j) + δ² (Q_ss + Q_jj - 2 Q_sj). A swap must gain about as much as leaving either
  /// out.
  Suspicion swapped(Index s, double unit) const {
    constexpr double kAllowance = 2;
    constexpr double kEnough = 80;
    constexpr double kLeft = 1.5;  // of each square
    Suspicion best;
    for (Index j = 0; j < values_.cols(); ++j) {
      if (j == s) continue;
      const Eigen::ArrayXd change = values_.col(j) - values_.col(s);
      const Eigen::ArrayXd pull =
          precision_(s, s) * errors_.col(s) - precision_(j, j) * errors_.col(j);
      const Eigen::ArrayXd fall =
          -change *
          (2 * pull + change * (precision_(s, s) + precision_(j, j) - 2 * precision_(s, j)));
      const Eigen::ArrayXd scale = scale_of(misfits_.col(0) - fall, misfits_.col(1));
      const Eigen::ArrayXd gain = fall / scale;
      const Suspicion found = strongest_stretch(
          gain.isNaN().select(gain, gain.min(kMaxSquare).max(-kMaxSquare)) - kAllowance);
      const auto rows = Eigen::seqN(found.first, found.end - found.first);
      const auto explains = [&](Index k) {
        return sum_of(gain(rows) + kLeft -
                      (scores_.col(k).array().square() * scales_.col(k).array() / scale)(rows)) > 0;
      };
      if (found.strength > best.strength * unit * kEnough && explains(s) && explains(j))
        best = {found.strength / (unit * kEnough), s, found.first, found.end, Fault::swapped, j};
    }
    return best;
  }

  double zero_;  ///< a reading of 0, on the prior's scale
  RowMatrix means_;
  RowMatrix values_;
  double usual_;  ///< the mean square of held-out errors, over what the prior expects
  Vector deviations_;
  Matrix precision_;
  Eigen::ArrayX2d misfits_;  ///< of each row, and its readings
  Matrix errors_;            ///< of each reading, from what the others predict
  Matrix scales_;            ///< the others' misfit, for each reading
  Matrix scores_;            ///< the errors in deviations
  std::vector<std::tuple<Index, Index, Fault>> found_;  ///< with the sensor and the row
};

}  // namespace

std::vector<ScreenedReading> screen_sensors(const Sensors& sensors, History& readings) {
  constexpr Index kMaxInOneBlock = 60;
  constexpr double kFarBelow = 3;  // deviations of the history, under an inferred limit
  const Prior& prior = sensors.prior;
  const Index count = readings.values.cols();
  std::vector<ScreenedReading> screened;
  const auto set_aside = [&](Index row, Index column, Fault fault) {
    screened.push_back(
        {row, column, std::exchange(readings.values(row, column), std::nan("")), fault});
  };
  // A transform would take such a reading for 0.
  for (Index t = 0; t < readings.values.rows() && !prior.transform.is_identity(); ++t) {
    for (Index s = 0; s < count; ++s) {
      if (readings.values(t, s) < -kFarBelow * prior.intervals.spread)
        set_aside(t, s, Fault::spike);
    }
  }
  auto order = first_indices(readings.values.rows());
  std::ranges::stable_sort(order, {}, [&](Index t) { return readings.times[t]; });
  const auto times = picked(readings.times, order);
  const RowMatrix values = prior.transform.forward(readings.values(order, Eigen::all));
  const auto blocks = count <= kMaxInOneBlock
                          ? std::vector(count > 0 ? 1 : 0, SensorBlock{first_indices(count), count})
                          : sensor_blocks(sensors, std::vector<char>(count, 1));
  for (const auto& [members, own] : blocks) {
    const Sensors some{gather_prior({}, prior, members), sensors.noise(members), {}};
    for (const auto& [s, t, fault] : BlockScreen(some, times, values(Eigen::all, members)).run()) {
      if (s < own) set_aside(order[t], members[s], fault);
    }
  }
  std::ranges::sort(screened, {},
                    [](const ScreenedReading& r) { return std::pair(r.column, r.row); });
  return screened;
}

}  // namespace vantage
