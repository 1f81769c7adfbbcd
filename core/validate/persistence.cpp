#include "vantage/core/validate/persistence.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "vantage/core/base/indices.hpp"
#include "vantage/core/base/numbers.hpp"
#include "vantage/core/base/ranking.hpp"
#include "vantage/core/parallel/tasks.hpp"

namespace vantage {
namespace {

using Eigen::ArrayXd;
using Eigen::ArrayXXd;

/// Series of equal scale, a column for each time, with NaN for gaps.
struct Departures {
  ArrayXXd series;
  double independent = 0;  ///< how many independent series they are worth
};

/// The changes from row to row, with 0 at gaps, scaled to a length of 1 in each column.
Matrix unit_changes(const Matrix& values, Vector& lengths) {
  const Index steps = values.rows() - 1;
  Matrix changes = values.bottomRows(steps) - values.topRows(steps);
  changes = changes.array().isNaN().select(0, changes);
  lengths = changes.colwise().stableNorm();
  return changes * (lengths.array() > 0).select(lengths.cwiseInverse(), 0).asDiagonal();
}

/// The stretch of rows that holds most readings, less their overall mean.
Matrix fullest_stretch(const RowMatrix& values) {
  constexpr Index kMaxRows = 200;
  const Index rows = std::min(kMaxRows, values.rows());
  Index first = 0;
  for (Index start = 0, fewest = values.size() + 1; start + rows <= values.rows(); start += rows) {
    const Index gaps = values.middleRows(start, rows).array().isNaN().count();
    if (gaps < std::exchange(fewest, std::min(fewest, gaps))) first = start;
  }
  const auto stretch = values.middleRows(first, rows).array();
  const auto readings = static_cast<double>((!stretch.isNaN()).count());
  return stretch - stretch.isNaN().select(0, stretch).sum() / std::max(readings, 1.0);
}

/// Changes have no error of the mean, so they choose each station's partner and the slope on it.
Departures local_departures(const RowMatrix& values) {
  constexpr Index kMaxSeries = 48;
  constexpr Index kMinPairs = 4;
  constexpr double kMaxCorrelation = 1 - 1e-9;  // beyond it a station is a copy of another
  const Matrix stations = fullest_stretch(values);
  const Index rows = stations.rows();
  Vector lengths;
  const Matrix changes = unit_changes(stations, lengths);
  const auto chosen = even_steps(stations.cols(), kMaxSeries);
  Matrix series = stations(Eigen::all, chosen);
  for (Index k = 0; k < series.cols(); ++k) {
    Vector correlations = changes.transpose() * changes.col(chosen[k]);
    correlations = (correlations.array() < kMaxCorrelation).select(correlations, 0);
    Index partner = 0;
    if (correlations.unaryExpr(&tie_rounded).maxCoeff(&partner) > 0)
      series.col(k) -=
          correlations[partner] * (lengths[chosen[k]] / lengths[partner]) * stations.col(partner);
  }
  const Matrix own = unit_changes(series, lengths);
  const ArrayXd pairs = (own.array() != 0).cast<double>().colwise().sum();
  auto kept = first_indices(series.cols());
  std::erase_if(kept, [&](Index k) { return pairs[k] < kMinPairs; });
  if (kept.empty()) return {};
  const Vector scales = pairs(kept).sqrt() / lengths(kept).array();
  const auto count = static_cast<double>(kept.size());
  const Matrix alike = own(Eigen::all, kept).transpose() * own(Eigen::all, kept);
  const double by_chance = (count - 1) / static_cast<double>(rows - 1);
  return {(series(Eigen::all, kept) * scales.asDiagonal()).transpose(),
          count / std::max(1.0, alike.squaredNorm() / count - by_chance)};
}

/// The log likelihood of a model, with the common scale at its best. Each series has a mean of its
/// own, from a normal distribution whose variance may be anything from nothing to vast.
double log_likelihood(const Departures& departures, double time, double fraction) {
  const ArrayXXd& series = departures.series;
  const double kept = std::exp(-1 / time);
  // A Kalman filter gives the forms in V⁻¹ of each series y and the constant 1, and log det V.
  ArrayXd y_y = ArrayXd::Zero(series.rows());
  ArrayXd y_one = y_y;
  ArrayXd one_one = y_y;
  double log_determinant = 0;
  for (Index k = 0; k < series.rows(); ++k) {
    double variance = fraction;
    double of_y = 0;
    double of_one = 0;
    double product = 1;
    for (const double y : series.row(k)) {
      if (!std::isnan(y)) {
        const double total = variance + 1 - fraction;
        const double precision = 1 / total;
        y_y[k] += precision * square(y - of_y);
        y_one[k] += precision * (y - of_y) * (1 - of_one);
        one_one[k] += precision * square(1 - of_one);
        of_y += variance * precision * (y - of_y);
        of_one += variance * precision * (1 - of_one);
        variance *= (1 - fraction) * precision;
        product *= total;
        if (product < 1e-100) log_determinant += std::log(std::exchange(product, 1));
      }
      of_y *= kept;
      of_one *= kept;
      variance = fraction + square(kept) * (variance - fraction);
    }
    log_determinant += std::log(product);
  }
  const auto readings = static_cast<double>((!series.isNaN()).count());
  const ArrayXd spreads = ArrayXd::LinSpaced(24, std::log(0.02), std::log(1e6)).exp();
  const ArrayXd logs = spreads.unaryExpr([&](double spread) {
    const ArrayXd growth = 1 + spread * one_one;
    const double squares = (y_y - spread * y_one.square() / growth).sum();
    return -(readings * std::log(positive_or(squares)) + log_determinant + growth.log().sum()) / 2 *
           departures.independent / static_cast<double>(series.rows());
  });
  return logs.maxCoeff() + std::log((logs - logs.maxCoeff()).exp().sum());
}

/// The mean of exp(-|s - t| / time) over s in one list of rows and t in another.
double mean_correlation(const std::vector<Index>& first, const std::vector<Index>& second,
                        Index rows, double time) {
  const double kept = std::exp(-1 / time);
  ArrayXd marks = ArrayXd::Zero(rows);
  marks(first) = 1;
  ArrayXd earlier = marks;
  ArrayXd later = marks;
  for (Index t = 1; t < rows; ++t) {
    earlier[t] += kept * earlier[t - 1];
    later[rows - 1 - t] += kept * later[rows - t];
  }
  return (earlier + later - marks)(second).mean() / static_cast<double>(first.size());
}

/// For a first-order process of variance 1, the squared error of taking a mean for a value.
struct MeanErrors {
  double fresh;      ///< the whole history's mean, for a value long after
  double validated;  ///< the training rows' mean, for a test row
};

MeanErrors mean_errors(const std::vector<Split>& splits, Index rows, double time) {
  const auto all = first_indices(rows);
  double validated = 0;
  double tested = 0;
  for (const auto& [training, test] : splits) {
    if (test.empty()) continue;
    validated +=
        static_cast<double>(test.size()) * (1 - 2 * mean_correlation(training, test, rows, time) +
                                            mean_correlation(training, training, rows, time));
    tested += static_cast<double>(test.size());
  }
  return {1 + mean_correlation(all, all, rows, time), validated / positive_or(tested)};
}

/// The slopes on the sites, the hyperparameters and the sites themselves are also chosen on rows
/// that the test resembles. This is the error that they hide, over the cross-validated one, given
/// the mean correlation between two rows of the process. It is largest when white noise blurs the
/// slopes that the slow part needs. The form is empirical: it was fitted to generated histories.
double hidden_by_choices(double fraction, double mean_correlation) {
  return (1.5 + 50 * fraction * (1 - fraction)) * fraction * square(mean_correlation);
}

/// Of values, each with its probability.
double weighted_quantile(std::vector<std::pair<double, double>> values, double level) {
  std::ranges::sort(values);
  for (const auto& [value, probability] : values) {
    level -= probability;
    if (level <= 0) return value;
  }
  return values.back().first;
}

}  // namespace

std::vector<PersistenceModel> fit_persistence(const Communicator& comm, const RowMatrix& values) {
  constexpr double kMinTime = 0.25;
  constexpr double kMaxTime = 100;
  constexpr double kMaxHistories = 2;  // a longer memory cannot be told from a random walk
  const Departures departures = local_departures(values);
  if (departures.series.size() == 0) return {{kMinTime, 0, 1}};
  const double longest = std::min(kMaxTime, kMaxHistories * static_cast<double>(values.rows()));
  std::vector<PersistenceModel> models;
  for (const double time : ArrayXd::LinSpaced(16, std::log(kMinTime), std::log(longest)).exp()) {
    for (const double fraction : {0.05, 0.15, 0.3, 0.5, 0.7, 0.85, 0.93, 0.97, 0.995})
      models.push_back({time, fraction, 0});
  }
  const auto found = share_tasks(comm, count_of(models), [&](Index k) {
    return TaskResult<double, char>{log_likelihood(departures, models[k].time, models[k].fraction)};
  });
  for (std::size_t k = 0; k < models.size(); ++k) models[k].probability = found[k].value;
  const double best = std::ranges::max(models, {}, &PersistenceModel::probability).probability;
  double total = 0;
  for (PersistenceModel& model : models)
    total += model.probability = std::exp(model.probability - best);
  for (PersistenceModel& model : models) model.probability /= total;
  return models;
}

Index gap_for(const std::vector<PersistenceModel>& models) {
  constexpr double kNegligible = 0.2;  // a correlation
  std::vector<std::pair<double, double>> lags;
  lags.reserve(models.size());
  for (const auto& [time, fraction, probability] : models)
    lags.emplace_back(time * std::log(std::max(1.0, fraction / kNegligible)), probability);
  return static_cast<Index>(weighted_quantile(std::move(lags), 0.5));
}

double DriftCorrection::slow_part(double mean_square, double mean_squared_change) const {
  return std::max(0.0, mean_square - mean_squared_change / 2 * (1 + 1 / training_rows));
}

DriftCorrection drift_correction(const std::vector<PersistenceModel>& models,
                                 const std::vector<Split>& splits, Index rows) {
  constexpr double kNegligibleProbability = 1e-4;
  constexpr double kChanceSlowPart = 0.1;  // of a squared error; a smaller part says little
  constexpr double kOptimismInRows = 2;
  DriftCorrection correction;
  correction.optimism = 1 + kOptimismInRows / static_cast<double>(rows + kFolds);
  correction.training_rows = static_cast<double>(splits[splits.size() / 2].training.size());
  std::map<double, MeanErrors> by_time;
  std::vector<std::pair<double, double>> multiples;
  std::vector<std::pair<double, double>> variances_of_mean;
  for (const auto& [time, fraction, probability] : models) {
    if (probability < kNegligibleProbability) continue;
    if (!by_time.contains(time)) by_time.emplace(time, mean_errors(splits, rows, time));
    const MeanErrors& errors = by_time.at(time);
    const double white = (1 - fraction) * (1 + 1 / correction.training_rows);
    const double validated = white + fraction * errors.validated;
    const double missed =
        std::max(0.0, fraction * (errors.fresh - errors.validated) / validated) +
        hidden_by_choices(fraction, errors.fresh - 1 - 1 / static_cast<double>(rows));
    const double slow =
        correction.slow_part(validated, 2 * (1 - fraction * std::exp(-1 / time))) / validated;
    const double multiple = missed * slow / (square(slow) + square(kChanceSlowPart));
    multiples.emplace_back(multiple, probability);
    correction.multiple += probability * std::log1p(multiple);
    variances_of_mean.emplace_back(
        fraction * (errors.fresh - 1) + (1 - fraction) / static_cast<double>(rows), probability);
  }
  correction.multiple = std::expm1(correction.multiple);
  correction.low = std::min(correction.multiple, weighted_quantile(multiples, 0.05));
  correction.high = std::max(correction.multiple, weighted_quantile(multiples, 0.95));
  correction.independent_rows = 1 / weighted_quantile(variances_of_mean, 0.5);
  return correction;
}

}  // namespace vantage
