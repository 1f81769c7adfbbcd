#include "vantage/core/learn/fit/temporal.hpp"

#include <algorithm>
#include <cmath>

#include "vantage/core/base/numbers.hpp"
#include "vantage/core/linalg/dense.hpp"

namespace vantage {

namespace {

Matrix harmonic_columns(const std::vector<double>& times, double period, Index count) {
  Matrix columns(count_of(times), count);
  for (Index t = 0; t < columns.rows(); ++t) columns.row(t) = harmonics(times[t], period, count);
  return columns;
}

std::vector<double> candidate_periods(double step, bool calendar) {
  constexpr double kYear = 365.2425;
  if (calendar) return {1, 7, kYear};
  // Times that are plain numbers may count steps of any length, or seconds, or years.
  std::vector<double> periods{1, 86400, 7 * 86400, kYear * 86400};
  for (int steps = 3; steps <= 60; ++steps) periods.push_back(steps * step);
  for (const double steps :
       {72.0, 96.0, 144.0, 168.0, 288.0, 336.0, 720.0, 1440.0, kYear / 7, kYear, 24 * kYear}) {
    periods.push_back(steps * step);
  }
  return periods;
}

}  // namespace

double usual_step(const std::vector<double>& times) {
  std::vector<double> steps;
  for (std::size_t t = 1; t < times.size(); ++t) {
    if (times[t] > times[t - 1]) steps.push_back(times[t] - times[t - 1]);
  }
  if (steps.empty()) return 1;
  const auto middle = steps.begin() + count_of(steps) / 2;
  std::nth_element(steps.begin(), middle, steps.end());
  return *middle;
}

std::vector<double> likely_periods(const std::vector<double>& times, const RowMatrix& anomalies,
                                   bool calendar) {
  constexpr double kMinCycles = 2.5;
  constexpr double kMinStepsPerPeriod = 2.5;  // a little above the Nyquist limit
  constexpr double kMinPowerFraction = 0.05;  // of the strongest peak
  constexpr std::size_t kMaxPeriods = 2;
  constexpr std::size_t kMinSeasonalRows = 36;  // fewer show a period by chance too often
  if (times.size() < kMinSeasonalRows) return {};
  const double step = usual_step(times);
  const double span = times.back() - times.front();
  const auto power = [&](double period) {
    return (harmonic_columns(times, period, 2).transpose() * anomalies).squaredNorm();
  };
  std::vector<std::pair<double, double>> peaks;
  for (const double period : candidate_periods(step, calendar)) {
    if (period < kMinStepsPerPeriod * step || span < kMinCycles * period) continue;
    const double cycles = span / period;
    const double aside = std::max(1.0, 0.1 * cycles);
    const double around = (power(span / (cycles + aside)) + power(span / (cycles - aside))) / 2;
    const double here = power(period);
    if (here > 2 * around) peaks.emplace_back(around - here, period);
  }
  std::ranges::sort(peaks);
  std::vector<double> periods;
  for (const auto& [strength, period] : peaks) {
    if (periods.size() < kMaxPeriods && strength < kMinPowerFraction * peaks.front().first)
      periods.push_back(period);
  }
  return periods;
}

RowMatrix remove_seasons(const std::vector<double>& times, const Seasons& seasons,
                         RowMatrix& anomalies) {
  if (seasons.harmonics == 0) return {anomalies.cols(), 0};
  const Matrix columns = harmonic_columns(times, seasons.period, 2 * seasons.harmonics);
  Matrix gram = columns.transpose() * columns;
  constexpr double kMinRidge = 1e-3;  // for times that do not cover the whole cycle
  gram.diagonal().array() += (seasons.ridge + kMinRidge) * static_cast<double>(columns.rows()) / 2;
  const Matrix coefficients =
      Cholesky::of_nearly_definite(gram).solve(columns.transpose() * anomalies);
  anomalies.noalias() -= columns * coefficients;
  return coefficients.transpose();
}

}  // namespace vantage
