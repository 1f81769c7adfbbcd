#include "vantage/sim/common/log.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "vantage/sim/common/strings.hpp"

namespace vantage {

namespace {

/// Each message starts with its place and a colon.
std::vector<std::string> condensed(const std::vector<std::string>& messages) {
  std::vector<std::string> firsts;
  std::vector<std::vector<std::string>> places;
  std::map<std::string, std::size_t> kinds;
  for (const std::string& message : messages) {
    const auto colon = std::min(message.size(), message.find(": "));
    std::string kind = message.substr(colon);
    std::erase_if(kind, is_digit);
    if (const auto [entry, fresh] = kinds.emplace(kind, firsts.size()); fresh) {
      firsts.push_back(message);
      places.emplace_back();
    } else {
      places[entry->second].push_back(message.substr(0, colon));
    }
  }
  for (std::size_t k = 0; k < firsts.size(); ++k) {
    if (!places[k].empty()) firsts[k] += "; likewise " + listed(places[k], 3);
  }
  return firsts;
}

/// Its first letters after any file's name.
std::string kind_of(std::string message) {
  constexpr std::size_t kLetters = 40;
  message.erase(0, message.rfind('/', message.find(": ")) + 1);
  std::erase_if(message, [](char c) { return !is_letter(c); });
  return message.substr(0, kLetters);
}

}  // namespace

void Log::warn(const std::string& message) {
  if (held_) return held_->warnings.push_back(message);
  take({{message}}, "");
}

void Log::note(const std::string& line) {
  if (held_) return held_->notes.push_back(line);
  take({{}, {line}}, "");
}

void Log::take(const Held& messages, const std::string& context, bool only_new_kinds) {
  const auto is_new = [&](const std::vector<std::string>& earlier, const std::string& message) {
    return std::ranges::count(earlier, message) == 0 &&
           (!only_new_kinds || std::ranges::count(earlier, kind_of(message), kind_of) == 0);
  };
  for (const std::string& line : messages.notes) {
    if (is_new(notes_, line)) notes_.push_back(line);
  }
  if (!context.empty()) print_notes();
  for (const std::string& message : messages.warnings) {
    if (!is_new(warned_, message)) continue;
    warned_.push_back(message);
    warnings_.push_back(message + context);
    if (level_ != Level::silent)
      progress_.print(fmt::format("warning: {}\n", printable(warnings_.back())));
  }
}

void Log::take_condensed(const Log& other) {
  for (const auto& message : condensed(other.warnings_)) warn(message);
  for (const auto& line : condensed(other.notes_)) note(line);
}

void Log::print_notes(bool asked) {
  if (level_ < (asked ? Level::warnings : Level::progress)) return;
  for (; printed_ < notes_.size(); ++printed_)
    progress_.print(fmt::format("read: {}\n", printable(notes_[printed_])));
}

void Log::announce(const std::string& line) {
  if (level_ == Level::progress) progress_.print(printable(line) + "\n");
}

}  // namespace vantage
