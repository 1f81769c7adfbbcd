#include "vantage/sim/settings/key.hpp"

#include <algorithm>

namespace vantage::keys {

Key& Key::with_flag(std::string spelling, std::string placeholder, Syntax syntax,
                    Commands commands) {
  flag = {std::move(spelling), std::move(placeholder), syntax, commands};
  return *this;
}

Key& Key::default_in_place(std::string yaml) {
  place_default = std::move(yaml);
  return *this;
}

Key& Key::default_if(Condition condition, std::string yaml) {
  other_defaults.push_back({condition, std::move(yaml)});
  return *this;
}

Key& Key::excludes(std::string other) {
  exclusions.push_back(std::move(other));
  return *this;
}

Key& Key::refused_if(Condition condition, std::string message) {
  refusals.push_back({condition, std::move(message)});
  return *this;
}

Key& Key::unused_if(Condition condition, std::string reason) {
  unused_reasons.push_back({condition, std::move(reason)});
  return *this;
}

Key& Key::invalidates_if(Condition condition, Stage earlier) {
  earlier_stage = {condition, earlier};
  return *this;
}

Key& Key::needs(bool Abilities::*needed) {
  ability = needed;
  return *this;
}

std::string_view Key::parent() const {
  const auto dot = name.rfind('.');
  return std::string_view(name).substr(0, dot == std::string::npos ? 0 : dot);
}

std::string Key::last_name() const { return name.substr(name.rfind('.') + 1); }

bool Key::has_form(Form::Kind kind) const {
  return std::ranges::count(type, kind, &Form::kind) > 0;
}

std::string Key::plain_help() const {
  std::string plain = help;
  for (auto at = plain.find("]("); at != std::string::npos; at = plain.find("](")) {
    plain.erase(at, plain.find(')', at) - at + 1);
    plain.erase(plain.rfind('[', at - 1), 1);
  }
  std::erase(plain, '`');
  return plain;
}

}  // namespace vantage::keys
