#include "vantage/core/learn/fit/gaps.hpp"

#include <algorithm>
#include <cmath>

#include "vantage/core/base/indices.hpp"
#include "vantage/core/base/numbers.hpp"
#include "vantage/core/base/random.hpp"
#include "vantage/core/data/history.hpp"
#include "vantage/core/linalg/dense.hpp"
#include "vantage/core/linalg/tall.hpp"

namespace vantage {

namespace {

constexpr int kRounds = 8;
/// Fractions of the typical variance: for one that must not be 0, and for a constant station's.
constexpr double kMinVarianceFraction = 1e-12;
constexpr double kConstantStationFraction = 1e-6;

/// Where a history's readings are missing.
struct Gaps {
  explicit Gaps(const RowMatrix& values)
      : in_row(values.rows()), missing(Vector::Zero(values.cols())) {
    for (Index t = 0; t < values.rows(); ++t) {
      for (Index i = 0; i < values.cols(); ++i) {
        if (!std::isnan(values(t, i))) continue;
        in_row[t].push_back(i);
        ++missing[i];
      }
    }
  }

  void clear(RowMatrix& values) const {
    for (Index t = 0; t < values.rows(); ++t) values.row(t)(in_row[t]).setZero();
  }
  Eigen::ArrayXd present() const { return static_cast<double>(in_row.size()) - missing.array(); }
  /// For each column, the sum of some values over the rows in which it has a reading.
  Eigen::ArrayXd sums_where_present(const Vector& of_rows) const {
    Eigen::ArrayXd sums = Eigen::ArrayXd::Constant(missing.size(), of_rows.sum());
    for (Index t = 0; t < of_rows.size(); ++t) sums(in_row[t]) -= of_rows[t];
    return sums;
  }

  std::vector<std::vector<Index>> in_row;
  Vector missing;  ///< in each column
};

/// A station that is `held` keeps its mean, and its gaps move instead.
void centre(Completed& completed, const Gaps& gaps, const std::vector<Index>& held) {
  RowMatrix& a = completed.anomalies;
  Vector shift = a.transpose() * Vector::Constant(a.rows(), 1 / static_cast<double>(a.rows()));
  Vector of_gaps = Vector::Zero(a.cols());
  of_gaps(held) = shift(held).cwiseQuotient(gaps.missing(held)) * static_cast<double>(a.rows());
  shift(held).setZero();
  for (Index t = 0; t < a.rows() && !held.empty(); ++t)
    a.row(t)(gaps.in_row[t]) -= of_gaps(gaps.in_row[t]);
  a.rowwise() -= shift.transpose();
  completed.mean += shift;
}

/// Gaps given the rest of their row, from the precision matrix P: a_gaps = -P_gg⁻¹ P_g,rest a_rest.
void fill_densely(Completed& completed, const Gaps& gaps) {
  RowMatrix& a = completed.anomalies;
  const auto rows = static_cast<double>(a.rows());
  Matrix covariance =
      (weighted_gram({}, a, Vector::Ones(a.rows())) + *completed.imputation_covariance) / rows;
  // With few rows the sample would explain every gap exactly, so it is shrunk toward its diagonal.
  const Vector variances =
      safe_deviations({}, covariance.diagonal(), 1, completed.min_variance).cwiseAbs2();
  constexpr double kShrinkagePerStation = 0.1;  // over the rows
  constexpr double kMinShrinkage = 1e-3;
  constexpr double kMaxShrinkage = 0.5;
  covariance *= 1 - std::clamp(kShrinkagePerStation * static_cast<double>(a.cols()) / rows,
                               kMinShrinkage, kMaxShrinkage);
  covariance.diagonal() = variances;
  const Matrix precision = Cholesky::of_nearly_definite(covariance).inverse();
  gaps.clear(a);
  const RowMatrix kriging_weights = a * precision;

  completed.imputation_covariance->setZero();
  Matrix among_gaps;
  for (Index t = 0; t < a.rows(); ++t) {
    const auto& missing = gaps.in_row[t];
    if (missing.empty()) continue;
    if (t == 0 || missing != gaps.in_row[t - 1])
      among_gaps = Cholesky::of_nearly_definite(precision(missing, missing)).inverse();
    const Vector filled = -among_gaps * Vector(kriging_weights.row(t)(missing));
    a.row(t)(missing) = filled;
    (*completed.imputation_covariance)(missing, missing) += among_gaps;
  }
  completed.imputation_variance = completed.imputation_covariance->diagonal();
}

/// A round of regularised iterative principal components (Josse and Husson, 2012). `series` are the
/// components' orthonormal courses in time, and take one step of subspace iteration. Collective.
void fill_by_components(const Communicator& comm, Completed& completed, const Gaps& gaps,
                        const Vector& scale, Matrix& series) {
  RowMatrix& a = completed.anomalies;
  const RowMatrix loadings = a.transpose() * series;
  const Vector weights = scale.cwiseAbs2();
  const auto pairs = symmetric_eigenpairs(weighted_gram(comm, loadings, weights));
  const Vector squares = column_squares(a, Vector::Ones(a.rows()));
  const Index others = std::min(a.rows(), comm.sum(a.cols())) - series.cols();
  const double noise = std::max(0.0, comm.sum(squares.dot(weights)) - pairs.values.sum()) /
                       static_cast<double>(std::max<Index>(1, others));
  const Vector kept = (1 - noise / pairs.values.array().max(kMinPositive)).max(0);
  const RowMatrix scores = series * pairs.vectors * kept.asDiagonal() * pairs.vectors.transpose();
  for (Index t = 0; t < a.rows(); ++t) {
    for (const Index i : gaps.in_row[t]) a(t, i) = scores.row(t).dot(loadings.row(i));
  }
  completed.imputation_variance = (squares - loadings.rowwise().squaredNorm()).array().max(0) *
                                  gaps.missing.array() / gaps.present().max(1);
  series = orthonormal_columns(summed_product(comm, a, weights.asDiagonal() * loadings));
}

std::vector<Index> constant_stations(const RowMatrix& values, const Vector& variances,
                                     double typical) {
  constexpr double kSmallFraction = 0.01;  // of the typical variance
  constexpr double kRepeatedFraction = 0.9;
  std::vector<Index> constant;
  for (Index i = 0; i < values.cols(); ++i) {
    if (!(variances[i] < kSmallFraction * typical)) continue;
    std::vector<double> own;
    std::ranges::copy_if(values.col(i), std::back_inserter(own),
                         [](double v) { return !std::isnan(v); });
    if (own.empty()) continue;
    const auto middle = own.begin() + count_of(own) / 2;
    std::ranges::nth_element(own, middle);
    if (static_cast<double>(std::ranges::count(own, *middle)) >=
        kRepeatedFraction * static_cast<double>(own.size()))
      constant.push_back(i);
  }
  return constant;
}

/// Each station's regression on the rows' mean anomaly, in the rows that it has.
struct RowMeanRegression {
  static constexpr double kPriorRows =
      3;  // for a slope of 1, or less at a station that varies less

  /// Collective.
  RowMeanRegression(const Communicator& comm, const Completed& completed, const Gaps& gaps)
      : common(completed.anomalies.rowwise().sum()), present(gaps.present()) {
    const RowMatrix& a = completed.anomalies;
    dispersion = a.rowwise().squaredNorm();
    for (Vector* sums : {&common, &dispersion}) {
      comm.sum_each(entries(*sums));
      sums->array() /= completed.readings_in_row.array().max(1);
    }
    dispersion -= common.cwiseAbs2();
    ridge = kPriorRows * positive_or(common.cwiseAbs2().mean());
    level = gaps.sums_where_present(common) / present.max(1);
    spread = (gaps.sums_where_present(common.cwiseAbs2()) - present * level.square()).max(0);
    own = column_squares(a, Vector::Ones(a.rows()));
    cross = a.transpose() * common;
    usual = (spread > 0).select((own / spread).sqrt().min(1), 1);
    slope = (cross + ridge * usual) / (spread + ridge);
    intercept = -slope * level;
    squares = (own - 2 * slope * cross + slope.square() * spread).max(0);
    typical = comm.sum(squares.sum()) / std::max(1.0, comm.sum(present.sum()));
    residual = (squares + typical) / (present + 1);
  }

  /// Moves the means of stations with short records toward their neighbours', and returns the
  /// stations whose own readings leave much doubt. Beside the regression's own error, readings that
  /// were selected by their value bias it by up to the unexplained part of the extrapolation.
  std::vector<Index> follow(const ClimatePrior& climate, const Vector& means, const Gaps& gaps) {
    constexpr double kRowsPerSample = 3;
    constexpr double kMinPull = 0.1;
    constexpr double kFewRows = 50;
    const Eigen::ArrayXd rough = gaps.sums_where_present(dispersion) / present.max(1);
    std::vector<Index> doubtful;
    for (Index i = 0; i < climate.means.size(); ++i) {
      if (std::isnan(climate.means[i]) || present[i] == 0 || gaps.missing[i] == 0) continue;
      // A few rows in a run show little of how far the station wanders.
      residual[i] = std::max(residual[i],
                             std::lerp(residual[i], typical, kFewRows / (kFewRows + present[i])));
      const double doubt =
          kRowsPerSample * residual[i] * (1 / present[i] + square(level[i]) / (spread[i] + ridge)) +
          square(std::min(1.0, squares[i] / positive_or(own[i])) * usual[i] * level[i]);
      const double pull = doubt / positive_or(doubt + climate.variance);
      if (pull < kMinPull) continue;
      doubtful.push_back(i);
      intercept[i] = std::lerp(intercept[i], climate.means[i] - means[i], pull);
      slope[i] = (cross[i] - present[i] * level[i] * intercept[i] + ridge * usual[i]) /
                 (spread[i] + present[i] * square(level[i]) + ridge);
      // Its rows may also have been more uneven than most.
      residual[i] *=
          std::pow(std::clamp(dispersion.mean() / positive_or(rough[i]), 0.01, 1.0), pull);
      residual[i] += pull * climate.variance;  // what is left of the doubt
    }
    return doubtful;
  }

  Vector common;      ///< each row's mean anomaly
  Vector dispersion;  ///< and its variance about that
  double ridge = 0;
  double typical = 0;  ///< the mean of all stations' squared errors
  Eigen::ArrayXd present;
  Eigen::ArrayXd level;   ///< the mean of `common` in the station's rows
  Eigen::ArrayXd spread;  ///< and its sum of squares about that
  Eigen::ArrayXd own;
  Eigen::ArrayXd cross;
  Eigen::ArrayXd usual;
  Eigen::ArrayXd slope;
  Eigen::ArrayXd intercept;
  Eigen::ArrayXd squares;
  Eigen::ArrayXd residual;  ///< the variance of one error
};

/// Expectation-maximisation is slow to move a station that was read in one season alone. So its
/// gaps start from a regression on the rows' mean anomaly, and are as uncertain as that leaves
/// them. Returns the stations whose means are to stay. Collective.
std::vector<Index> start_from_row_means(const Communicator& comm, Completed& completed,
                                        const Gaps& gaps, const ClimatePrior& climate) {
  RowMeanRegression fit(comm, completed, gaps);
  auto held = fit.follow(climate, completed.mean, gaps);
  for (Index t = 0; t < fit.common.size(); ++t) {
    for (const Index i : gaps.in_row[t])
      completed.anomalies(t, i) = fit.intercept[i] + fit.slope[i] * fit.common[t];
  }
  centre(completed, gaps, {});
  completed.imputation_variance = gaps.missing.array() * fit.residual;
  return held;
}

/// The anomalies from the stations' means, with 0 in the gaps. Collective.
Completed about_means(const Communicator& comm, RowMatrix values, const Gaps& gaps) {
  const Eigen::ArrayXd present = gaps.present();
  const double readings = std::max(1.0, comm.sum(present.sum()));
  const auto filled = [&](Index t, const Eigen::RowVectorXd& less) -> Eigen::RowVectorXd {
    return values.row(t).array().isNaN().select(0, values.row(t) - less);
  };
  const Eigen::RowVectorXd zeros = Eigen::RowVectorXd::Zero(values.cols());
  Eigen::RowVectorXd mean = zeros;
  for (Index t = 0; t < values.rows(); ++t) mean += filled(t, zeros);
  const double overall = comm.sum(mean.sum()) / readings;
  mean = (present > 0).select(mean.transpose().array() / present, overall).transpose();
  // A second pass makes a constant station's mean exact, so that its anomalies are 0.
  Eigen::RowVectorXd excess = zeros;
  for (Index t = 0; t < values.rows(); ++t) excess += filled(t, mean);
  mean.array() += excess.array() / present.max(1).transpose();
  Vector squares = zeros.transpose();
  for (Index t = 0; t < values.rows(); ++t) squares += filled(t, mean).cwiseAbs2().transpose();
  const double typical = comm.sum(squares.sum()) / readings;

  Completed completed{mean.transpose(), {}, zeros.transpose(), std::nullopt};
  // Readings that never change have only their level to give a scale.
  const double level = comm.sum(mean.squaredNorm()) / static_cast<double>(comm.sum(values.cols()));
  const bool varies = typical > kMinVarianceFraction * square(kMinHistorySpread);
  completed.min_variance =
      kMinVarianceFraction * (varies ? typical : std::max(level, square(kMinHistorySpread)));
  completed.readings_in_row = Vector::NullaryExpr(values.rows(), [&](Index t) {
    return static_cast<double>(values.cols() - count_of(gaps.in_row[t]));
  });
  comm.sum_each(entries(completed.readings_in_row));
  completed.constant = varies ? constant_stations(values, squares.array() / present.max(1), typical)
                              : first_indices(values.cols());
  values.rowwise() -= mean;
  gaps.clear(values);
  completed.anomalies = std::move(values);
  return completed;
}

}  // namespace

Vector safe_deviations(const Communicator& comm, const Vector& squares, Index rows,
                       double min_variance) {
  const Vector variances = squares / static_cast<double>(rows);
  const double typical = mean_over_ranks(comm, variances);
  return variances.cwiseMax(std::max(kConstantStationFraction * typical, min_variance)).cwiseSqrt();
}

Completed complete_densely(RowMatrix values, const ClimatePrior& climate) {
  const Gaps gaps(values);
  Completed completed = about_means({}, std::move(values), gaps);
  std::vector<Index> held;
  if (gaps.missing.any()) held = start_from_row_means({}, completed, gaps, climate);
  completed.imputation_covariance = completed.imputation_variance.asDiagonal();
  for (int round = 0; round < kRounds && gaps.missing.any(); ++round) {
    fill_densely(completed, gaps);
    centre(completed, gaps, held);
  }
  return completed;
}

Completed complete_by_components(const Communicator& comm, RowMatrix values,
                                 const ClimatePrior& climate) {
  constexpr Index kMaxComponents = 40;
  constexpr int kFirstSteps = 2;  // of subspace iteration, before any gap is filled
  const Gaps gaps(values);
  Completed completed = about_means(comm, std::move(values), gaps);
  if (!comm.any(gaps.missing.any())) return completed;
  const auto held = start_from_row_means(comm, completed, gaps, climate);

  const RowMatrix& a = completed.anomalies;
  const Vector scale = safe_deviations(comm, column_squares(a, Vector::Ones(a.rows())), a.rows(),
                                       completed.min_variance)
                           .cwiseInverse();
  const Index count =
      std::clamp<Index>(std::min(a.rows(), comm.sum(a.cols())) / 5, 1, kMaxComponents);
  Matrix series = Matrix::NullaryExpr(a.rows(), count,
                                      [](Index t, Index k) { return probe_value(scramble(t), k); });
  for (int step = 0; step < kFirstSteps; ++step) {
    series = orthonormal_columns(summed_product(
        comm, a, scale.cwiseAbs2().asDiagonal() * RowMatrix(a.transpose() * series)));
  }
  for (int round = 0; round < kRounds; ++round) {
    fill_by_components(comm, completed, gaps, scale, series);
    centre(completed, gaps, held);
  }
  return completed;
}

}  // namespace vantage
