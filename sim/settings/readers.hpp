#pragma once

#include <type_traits>

#include "vantage/sim/settings/value.hpp"

// How a checked value is stored in a Scenario.

namespace vantage::keys {

/// By the member's type. An enum lists its values in the order of the key's words, and a bool is
/// true for the second of two words.
template <class Member>
void store(const Value& value, Member& member) {
  if constexpr (std::is_same_v<Member, bool>) {
    member = value.is(Form::Kind::word) ? value.choice() == 1 : value.boolean();
  } else if constexpr (std::is_enum_v<Member>) {
    member = static_cast<Member>(value.choice());
  } else if constexpr (std::is_integral_v<Member>) {
    member = static_cast<Member>(value.whole());
  } else if constexpr (std::is_same_v<Member, double>) {
    member = value.number();
  } else if constexpr (std::is_same_v<Member, Path>) {
    member = value.input_file();
  } else if constexpr (std::is_same_v<Member, NodeChoice>) {
    member = value.nodes();
  } else {
    member = value.text();
  }
}

/// The word `auto` leaves it empty.
template <class Item>
void store(const Value& value, std::optional<Item>& member) {
  if (!value.is_word("auto")) store(value, member.emplace());
}

template <class Item>
void store(const Value& value, std::vector<Item>& member) {
  for (const Value& item : value.each()) store(item, member.emplace_back());
}

// For keys whose forms go to different members, or whose meaning depends on an earlier key.

void read_columns(const Value& value, Scenario& scenario);
void read_where(const Value& value, Scenario& scenario);
void read_time_step(const Value& value, Scenario& scenario);
void read_time_zone(const Value& value, Scenario& scenario);
void read_radius(const Value& value, Scenario& scenario);
void read_grid_step(const Value& value, Scenario& scenario);
void read_variables(const Value& value, Scenario& scenario);
void read_band(const Value& value, Scenario& scenario);
void read_mean(const Value& value, Scenario& scenario);
void read_variance(const Value& value, Scenario& scenario);
void read_truth(const Value& value, Scenario& scenario);
void read_true_band(const Value& value, Scenario& scenario);
void read_true_mean(const Value& value, Scenario& scenario);
void read_true_variance(const Value& value, Scenario& scenario);
void read_transform(const Value& value, Scenario& scenario);
void read_limits(const Value& value, Scenario& scenario);
void read_noise(const Value& value, Scenario& scenario);
void read_payload(const Value& value, Scenario& scenario);
void read_window(const Value& value, Scenario& scenario);
void read_radio_scale(const Value& value, Scenario& scenario);
void read_busy_threshold(const Value& value, Scenario& scenario);
void read_budget(const Value& value, Scenario& scenario);
void read_target_rmse(const Value& value, Scenario& scenario);
void read_given(const Value& value, Scenario& scenario);
void read_add(const Value& value, Scenario& scenario);
void read_criterion(const Value& value, Scenario& scenario);
void read_methods(const Value& value, Scenario& scenario);
void read_repeats(const Value& value, Scenario& scenario);
void read_forbidden(const Value& value, Scenario& scenario);
void read_targets(const Value& value, Scenario& scenario);
void read_discs(const Value& value, Scenario& scenario);

constexpr Index kMaxBudget = 100'000'000;
constexpr double kMaxWindowSeconds = 1e9;
constexpr const char* kUnnamedDesign = "given";

}  // namespace vantage::keys
