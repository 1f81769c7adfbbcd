#include "vantage/core/screen/panel.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "vantage/core/base/indices.hpp"
#include "vantage/core/base/random.hpp"

namespace vantage {

std::vector<Index> spread_indices(Index count, Index most) {
  auto indices = first_indices(std::min(count, most));
  for (Index& k : indices) {
    const Index first = k * count / count_of(indices);
    const Index choices = (k + 1) * count / count_of(indices) - first;
    k = choices == 1 ? first : first + static_cast<Index>(scramble(k) % choices);
  }
  return indices;
}

std::optional<StationProfile> StationProfile::of(const Vector& readings) {
  constexpr Index kOneClippedIn = 50;
  constexpr Index kMaxSampled = 1000;
  std::vector<double> values(readings.begin(), readings.end());
  std::erase_if(values, [](double value) { return std::isnan(value); });
  if (count_of(values) > kMaxSampled)
    values = picked(values, spread_indices(count_of(values), kMaxSampled));
  const Index count = count_of(values);
  if (count < kMinScreenedReadings) return std::nullopt;
  // Few are clipped, so a heap finds them in about one comparison for each value.
  const Index clipped = std::max<Index>(2, count / kOneClippedIn);
  const auto last_kept = [&](auto order) {
    std::ranges::partial_sort(values, values.begin() + clipped + 1, order);
    return values[clipped];
  };
  StationProfile profile{last_kept(std::less()), last_kept(std::greater()), 0, 0};
  const auto all = Eigen::ArrayXd::Map(values.data(), count);
  // A station that is nearly always at one value, as a rain gauge in a desert, is not clipped.
  const bool clips = profile.low < profile.high;
  const Eigen::ArrayXd kept = clips ? all.max(profile.low).min(profile.high).eval() : all;
  if (!clips && all.isConstant(profile.low, 0)) return std::nullopt;
  profile.mean = kept.mean();
  profile.scale = (kept - profile.mean).matrix().norm() / std::sqrt(count);
  return profile;
}

Panel::Panel(Matrix readings, std::vector<Index> columns, Index stations)
    : readings_(std::move(readings)), columns_(std::move(columns)) {
  constexpr Index kCorrelationWork = 1'000'000'000;
  const Index rows = readings_.rows();
  const Index sampled = std::clamp<Index>(kCorrelationWork / (stations * size()), 256, 2000);
  sampled_rows_ = spread_indices(rows, sampled);
  standardized_.setConstant(rows, size(), std::nanf(""));
  directions_.setZero(count_of(sampled_rows_), size());
  pairs_.setZero(rows);
  repeats_.setZero(rows);
  std::map<double, std::vector<double>> fractions;
  std::vector<double> scales;
  for (Index m = 0; m < size(); ++m) {
    const Vector own = readings_.col(m);
    const auto& profile = profiles_.emplace_back(StationProfile::of(own));
    if (!profile) continue;
    scales.push_back(profile->scale);
    standardized_.col(m) = ((own.array() - profile->mean) / profile->scale).cast<float>();
    directions_.col(m) = direction_of(own, *profile);
    Index present = std::isnan(own[0]) ? 0 : 1;
    for (Index t = 1; t < rows; ++t) {
      present += std::isnan(own[t]) ? 0 : 1;
      if (own[t] == 0 || std::isnan(own[t] + own[t - 1])) continue;
      pairs_[t] += 1;
      repeats_[t] += own[t] == own[t - 1] ? 1 : 0;
    }
    for (const double extreme : std::set{profile->low, profile->high, 0.0}) {
      fractions[extreme].push_back(static_cast<double>((own.array() == extreme).count()) /
                                   static_cast<double>(present));
    }
  }
  if (!scales.empty()) usual_scale_ = quantile_of(scales, 0.5);
  for (auto& [value, found] : fractions) {
    found.resize(std::max(count_of(found), size()), 0);
    shared_extremes_.emplace_back(value, quantile_of(found, 0.49));
  }
}

Eigen::VectorXf Panel::direction_of(const Vector& readings, const StationProfile& profile) const {
  const bool clips = profile.low < profile.high;
  Eigen::VectorXf direction(sampled_rows_.size());
  for (Index k = 0; const Index row : sampled_rows_) {
    const double value =
        clips ? std::clamp(readings[row], profile.low, profile.high) : readings[row];
    direction[k++] = std::isnan(value) ? 0 : static_cast<float>(profile.standardized(value));
  }
  return direction.normalized();
}

Surroundings Panel::around(Index column, const Vector& readings,
                           const StationProfile& profile) const {
  constexpr int kNeighbours = 5;
  constexpr float kMinCorrelation = 0.3F;
  Eigen::VectorXf correlations = directions_.transpose() * direction_of(readings, profile);
  if (const auto self = std::ranges::find(columns_, column); self != columns_.end())
    correlations[self - columns_.begin()] = 0;
  const Index rows = readings.size();
  Surroundings around{Eigen::ArrayXf::Constant(rows, HUGE_VALF),
                      Eigen::ArrayXf::Constant(rows, -HUGE_VALF)};
  for (int k = 0; k < kNeighbours; ++k) {
    Index member = 0;
    if (!(correlations.maxCoeff(&member) > kMinCorrelation)) break;
    correlations[member] = 0;
    // These keep their first argument if the second is NaN.
    for (Index t = 0; t < rows; ++t) {
      around.lowest[t] = std::min(around.lowest[t], standardized_(t, member));
      around.highest[t] = std::max(around.highest[t], standardized_(t, member));
    }
  }
  return around;
}

double Panel::fraction_repeating(Index column, Index first, Index last) const {
  double pairs = pairs_.segment(first + 1, last - first).sum();
  double repeats = repeats_.segment(first + 1, last - first).sum();
  if (const auto self = std::ranges::find(columns_, column);
      self != columns_.end() && profiles_[self - columns_.begin()]) {
    const auto own = readings_.col(self - columns_.begin()).array();
    const auto count = (own.segment(first + 1, last - first) == own.segment(first, last - first) &&
                        own.segment(first, last - first) != 0)
                           .count();
    pairs -= static_cast<double>(count);
    repeats -= static_cast<double>(count);
  }
  return pairs > 0 ? repeats / pairs : 0;
}

double Panel::usual_fraction_at(double value) const {
  const auto found = std::ranges::lower_bound(shared_extremes_, std::pair(value, 0.0));
  return found != shared_extremes_.end() && found->first == value ? found->second : 0;
}

bool Panel::may_rest_at(Index column, double value) const {
  constexpr double kClose = 0.2;  // of the usual scale
  constexpr Index kFewDepartures = 10;
  for (Index m = 0; m < size(); ++m) {
    const auto& profile = profiles_[m];
    if (!profile || columns_[m] == column) continue;
    const auto own = readings_.col(m).array();
    if (std::hypot(profile->mean - value, profile->scale) < kClose * usual_scale_) return true;
    if ((value > profile->low && value < profile->high) ||
        2 * (own == value).count() < (!own.isNaN()).count())
      continue;
    const auto departs = own.head(rows() - 1) == value && (own.tail(rows() - 1) - value).abs() > 0;
    if (departs.count() <= kFewDepartures) return true;
  }
  return usual_scale_ == 0;
}

}  // namespace vantage
