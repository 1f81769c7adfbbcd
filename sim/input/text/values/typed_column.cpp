#include "vantage/sim/input/text/values/typed_column.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "vantage/sim/input/text/values/dates.hpp"

namespace vantage {

TypedColumn TypedColumn::of_numbers(std::vector<double> numbers) {
  TypedColumn column;
  column.values_ = std::move(numbers);
  return column;
}

TypedColumn TypedColumn::of_dates(std::vector<double> seconds, std::vector<double> offsets) {
  TypedColumn column = of_numbers(std::move(seconds));
  column.dates_ = true;
  column.has_clock_ = !offsets.empty() || std::ranges::any_of(column.values_, [](double time) {
    return std::abs(std::fmod(time, kSecondsPerDay)) > 0;
  });
  column.offsets_ = std::move(offsets);
  return column;
}

TypedColumn TypedColumn::among_texts() && {
  among_texts_ = true;
  return std::move(*this);
}

ClockTime TypedColumn::date(Index k) const {
  if (offsets_.empty()) return {values_[k], std::nan("")};
  return {values_[k] + offsets_[k], offsets_[k]};
}

std::string_view TypedColumn::text(Index k) const {
  if (std::isnan(values_[k])) return {};
  const auto [entry, fresh] = texts_.try_emplace(values_[k]);
  if (fresh) entry->second = dates_ ? formatted_date(k) : exact_text(values_[k]);
  return entry->second;
}

std::string TypedColumn::formatted_date(Index k) const {
  const auto [seconds, offset] = date(k);
  const double minute = 60 * std::floor(seconds / 60);
  std::string text = iso_text(minute, has_clock_);
  if (seconds > minute)
    text += seconds == std::floor(seconds) ? fmt::format(":{:02.0f}", seconds - minute)
                                           : fmt::format(":{:09.6f}", seconds - minute);
  return std::isnan(offset) ? text : text + offset_text(offset);
}

std::string exact_text(double number) {
  constexpr double kMaxWhole = 1e16;
  const bool whole = number == std::floor(number) && std::abs(number) < kMaxWhole;
  return whole ? std::to_string(std::llround(number)) : fmt::format("{}", number);
}

}  // namespace vantage
