#include "vantage/core/model/transform.hpp"

#include <algorithm>
#include <cmath>

#include "vantage/core/base/numbers.hpp"

namespace vantage {

namespace {

/// The second and fourth moments of max(X, 0) for a normal X.
std::array<double, 2> censored_moments(double mean, double deviation) {
  constexpr double kFar = 5;  // deviations, beyond which nothing is cut off
  const double m2 = square(mean);
  const double s2 = square(deviation);
  const std::array whole{m2 + s2, square(m2) + 6 * m2 * s2 + 3 * square(s2)};
  if (!(std::abs(mean) < kFar * deviation)) return mean < 0 ? std::array{0.0, 0.0} : whole;
  const double z = mean / deviation;
  const double above = std::erfc(-z / std::numbers::sqrt2) / 2;
  const double edge = mean * deviation * std::exp(-square(z) / 2) / std::sqrt(2 * std::numbers::pi);
  return {whole[0] * above + edge, whole[1] * above + (m2 + 5 * s2) * edge};
}

/// A lognormal's moments grow without bound with the deviation of its logarithm.
constexpr double kMaxLogDeviation = 1.5;

}  // namespace

double Transform::forward(double reading) const {
  if (kind == Kind::none) return reading;
  const double least = std::max(reading, 0.0);
  if (kind == Kind::sqrt) return centre * (2 * std::sqrt(least / centre) - 1);
  return centre + (centre + shift) * std::log((least + shift) / (centre + shift));
}

RowMatrix Transform::forward(RowMatrix readings) const {
  if (kind == Kind::none) return readings;
  for (double& value : entries(readings)) value = forward(value);
  return readings;
}

double Transform::inverse(double value) const { return mean_of(value, 0); }

double Transform::mean_of(double mean, double deviation) const {
  if (kind == Kind::none) return mean;
  if (kind == Kind::sqrt)
    return centre * censored_moments((mean / centre + 1) / 2, deviation / centre / 2)[0];
  const double scale = centre + shift;
  const double spread = std::min(deviation / scale, kMaxLogDeviation);
  return std::max(scale * std::exp((mean - centre) / scale + square(spread) / 2) - shift, 0.0);
}

double Transform::deviation_of(double mean, double deviation) const {
  if (kind == Kind::none || deviation == 0) return deviation;
  if (kind == Kind::sqrt) {
    const auto [second, fourth] = censored_moments((mean / centre + 1) / 2, deviation / centre / 2);
    return centre * std::sqrt(std::max(fourth - square(second), 0.0));
  }
  const double spread = std::min(deviation / (centre + shift), kMaxLogDeviation);
  return (mean_of(mean, deviation) + shift) * std::sqrt(std::expm1(square(spread)));
}

Transform transform_for(Transform::Kind kind, const RowMatrix& readings) {
  constexpr double kShiftFraction = 0.05;  // of the mean, so that 0 has a logarithm
  if (kind == Transform::Kind::none) return {};
  const auto values = readings.array();
  const double count = std::max(1.0, static_cast<double>((!values.isNaN()).count()));
  const double mean = positive_or((values > 0).select(values, 0).sum() / count, 1);
  if (kind == Transform::Kind::sqrt) return {kind, mean};
  const double relative = std::sqrt((values > 0).select(values / mean, 0).square().sum() / count);
  return {kind, mean * positive_or(relative, 1), kShiftFraction * mean};
}

}  // namespace vantage
