#include "vantage/core/estimate/other_unit.hpp"

#include <algorithm>
#include <cmath>

#include "vantage/core/base/numbers.hpp"

namespace vantage {

namespace {

/// How many independent values a series is worth.
double independent_count(const std::vector<double>& series) {
  const Index count = count_of(series);
  Vector centred = Vector::Map(series.data(), count);
  centred.array() -= centred.mean();
  const double lagged = centred.head(count - 1).dot(centred.tail(count - 1));
  const double correlation = std::max(0.0, lagged / positive_or(centred.squaredNorm()));
  return static_cast<double>(count) * (1 - correlation) / (1 + correlation);
}

/// Whether the readings' level, in the prior's deviations, and their size and their spread, over
/// the expected ones, are too far off for so many rows.
bool is_implausible(double level, double size, double spread, double rows, double independent) {
  constexpr double kManyRows = 20;
  constexpr double kLongRows = 200;
  constexpr double kManyIndependent = 8;
  constexpr double kOtherSpread = 1.35;
  if (std::abs(level) > (rows < kManyRows || independent < 3 ? 10 : 6)) return true;
  if (rows < kManyRows) return size > 100;
  if (size > 10 || size < (rows < kLongRows ? 1 / 100.0 : 1 / 15.0)) return true;
  // A factor between units moves the level and the spread the same way.
  return independent >= kManyIndependent && std::abs(level) > 2 &&
         (level > 0 ? spread > kOtherSpread : spread < 1 / kOtherSpread);
}

}  // namespace

std::optional<UnitEvidence> evidence_of_other_unit(const Prior& sensors, const History& readings) {
  constexpr double kSameMean = 1e-6;
  const Transform& transform = sensors.transform;
  const Vector variances = prior_variances(sensors);
  const double deviation = std::sqrt(variances.mean());
  const RowMatrix means = sensors.means_at(readings.times);
  std::vector<double> levels;
  Eigen::Array<double, 7, 1> sums = Eigen::Array<double, 7, 1>::Zero();
  for (Index t = 0; t < means.rows(); ++t) {
    const double before = sums[0];
    double level = 0;
    for (Index s = 0; s < means.cols(); ++s) {
      const double value = readings.values(t, s);
      if (std::isnan(value)) continue;
      level += (transform.forward(value) - means(t, s)) / deviation;
      const double expected = transform.inverse(means(t, s));
      sums += Eigen::Array<double, 7, 1>{
          1,           value, square(value), value != 0 ? 1.0 : 0.0, expected, square(expected),
          variances[s]};
    }
    if (sums[0] > before) levels.push_back(level / (sums[0] - before));
  }
  if (levels.empty() || sums[3] == 0) return std::nullopt;
  sums /= sums[0];
  if (std::abs(sums[1] - sums[4]) < kSameMean * std::abs(sums[4])) return std::nullopt;
  // A dry spell has many zeros, which say nothing of the unit.
  const UnitEvidence found{sums[1], sums[4], std::sqrt(sums[2]), std::sqrt(sums[5] + sums[6])};
  const double size = found.size / found.expected_size;
  const double spread =
      std::sqrt(std::max(0.0, sums[2] - square(sums[1])) / (sums[5] - square(sums[4]) + sums[6]));
  const double independent = independent_count(levels);
  if (!is_implausible(quantile_of(levels, 0.5),
                      size < 1 ? std::min(1.0, size / std::sqrt(sums[3])) : size, spread,
                      static_cast<double>(levels.size()), independent))
    return std::nullopt;
  return found;
}

}  // namespace vantage
