#include "vantage/sim/input/netcdf/cf_flags.hpp"

#include <cmath>

#include "vantage/sim/common/strings.hpp"

namespace vantage {

const std::string& CfFlags::meaning(double value) {
  const auto [entry, fresh] = meanings_.try_emplace(std::isnan(value) ? HUGE_VAL : value);
  if (!fresh || std::isnan(value)) return entry->second;
  // As stored, so that a byte of -128 and a mask of 128 agree.
  const auto bits = [&](double number) {
    return static_cast<std::uint64_t>(std::llround(number)) << (64 - 8 * variable_->bytes);
  };
  const auto values = variable_->numbers("flag_values");
  const auto masks = variable_->numbers("flag_masks");
  const auto words = variable_->names("flag_meanings");
  for (std::size_t k = 0; k < std::min(words.size(), std::max(values.size(), masks.size())); ++k) {
    const std::uint64_t masked = k < masks.size() ? bits(value) & bits(masks[k]) : bits(value);
    if (k < values.size() ? masked == bits(values[k]) : masked != 0)
      entry->second += (entry->second.empty() ? "" : " ") + words[k];
  }
  return entry->second;
}

bool CfFlags::is_remark(double value) {
  const std::string& words = meaning(value);
  return !words.empty() &&
         !is_among(lowered(words), "good good_data good_value quality_good ok pass passed valid");
}

}  // namespace vantage
