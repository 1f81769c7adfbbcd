#include "vantage/core/screen/outages.hpp"

#include <algorithm>
#include <cmath>

#include "vantage/core/base/indices.hpp"
#include "vantage/core/base/numbers.hpp"
#include "vantage/core/screen/panel.hpp"

namespace vantage {
namespace {

/// The readings by their size beside their station's median positive one.
struct CountsBySize {
  CountsBySize(const Matrix& readings, double floor) : medians(readings.cols()) {
    for (Index i = 0; i < readings.cols(); ++i) {
      const auto station = readings.col(i);
      medians[i] = std::nan("");
      std::vector<double> values;
      std::ranges::copy_if(station, std::back_inserter(values), [](double v) { return v > 0; });
      at_floor += static_cast<double>((station.array() == floor).count());
      negative += static_cast<double>((station.array() < 0 && station.array() != floor).count());
      if (values.empty()) continue;
      const double median = medians[i] = quantile_of(values, 0.5);
      const auto all = Eigen::ArrayXd::Map(values.data(), count_of(values));
      // Whole numbers have nothing below 1, and states such as on and off have no other value.
      const double least = all.minCoeff() == 1 ? 1 : 0;
      positive += static_cast<double>(all.size());
      small += static_cast<double>((all <= std::max(least, median / 5)).count());
      below_half += static_cast<double>((all <= median / 2).count());
    }
  }

  Eigen::ArrayXd medians;
  double at_floor = 0;
  double negative = 0;
  double positive = 0;
  double small = 0;
  double below_half = 0;
};

/// Whether stations drop to the floor when the field is low, as the wind does in a calm. Each drop
/// is judged by the reading before it, and by the other stations' positive ones.
bool comes_when_low(const Matrix& readings, const Eigen::ArrayXd& medians, double floor) {
  constexpr double kSignificant = 1.5;
  constexpr double kClearLead = 0.15;
  const auto sides_in = [&](Index t) -> Eigen::ArrayXd {
    const auto row = readings.row(t).transpose().array();
    return (row > 0).select(medians - row, 0).sign();
  };
  double lead = 0;  // of the readings below their medians over those above
  double rows = 0;  // each has one vote, since stations may drop out together
  for (Index t = 1; t < readings.rows(); ++t) {
    const auto drops = readings.row(t).array() == floor && readings.row(t - 1).array() > 0;
    if (!drops.any()) continue;
    const Eigen::ArrayXd sides = sides_in(t) + drops.transpose().select(sides_in(t - 1), 0);
    lead += sides.sum() / std::max(1.0, sides.abs().sum());
    rows += 1;
  }
  return lead > std::max(kSignificant * std::sqrt(rows), kClearLead * rows);
}

/// Whether other stations' readings jump one way when this one leaves the floor, and the other way
/// when it returns, as pressures do when a pump starts. None if it seldom does either.
std::optional<bool> shows_elsewhere(const Matrix& readings, Index station, double floor) {
  constexpr double kMinChanges = 10;
  constexpr double kSignificant = 4.5;            // standard deviations of a sign test
  std::vector<std::pair<Index, double>> changes;  // a row, and 1 if it leaves the floor or else -1
  for (Index t = 1; t < readings.rows(); ++t) {
    const double before = readings(t - 1, station);
    const double now = readings(t, station);
    if (!std::isnan(before + now) && (before == floor) != (now == floor))
      changes.emplace_back(t, before == floor ? 1 : -1);
  }
  if (static_cast<double>(changes.size()) < kMinChanges) return std::nullopt;
  for (Index other = 0; other < readings.cols(); ++other) {
    double agreement = 0;
    double count = 0;
    for (const auto& [t, sign] : changes) {
      const double before = readings(t - 1, other);
      const double now = readings(t, other);
      if (before == floor || now == floor || !(std::abs(now - before) > 0)) continue;
      agreement += now > before ? sign : -sign;
      count += 1;
    }
    if (square(agreement) > square(kSignificant) * count) return true;
  }
  return false;
}

}  // namespace

bool marks_outages(const Matrix& readings, double floor) {
  if (!(readings.array() == floor).any()) return false;
  const CountsBySize counts(readings, floor);
  if (counts.negative > 0.01 * counts.positive || counts.at_floor > counts.positive ||
      counts.at_floor <= 2 * counts.small || counts.small > 0.08 * counts.positive)
    return false;
  // Where the readings spread far down, rows that are all at the floor are dry days, or nights.
  const auto is_floor = readings.array() == floor;
  const auto whole_rows = (is_floor || readings.array().isNaN()).rowwise().all().cast<double>();
  if (counts.below_half > 0.1 * counts.positive &&
      2 * (whole_rows * is_floor.cast<double>().rowwise().sum()).sum() > counts.at_floor)
    return false;
  if (counts.below_half > 0.02 * counts.positive && comes_when_low(readings, counts.medians, floor))
    return false;
  Index real = 0;
  Index tested = 0;
  for (Index station = 0; station < readings.cols(); ++station) {
    const auto shows = shows_elsewhere(readings, station, floor);
    tested += shows ? 1 : 0;
    real += shows.value_or(false) ? 1 : 0;
  }
  return 3 * real <= tested;
}

}  // namespace vantage
