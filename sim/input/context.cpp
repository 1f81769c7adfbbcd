#include "vantage/sim/input/context.hpp"

#include <fmt/core.h>

#include <algorithm>
#include "vantage/core/store/files/files.hpp"
#include "vantage/sim/common/machine.hpp"
#include "vantage/sim/common/strings.hpp"

namespace vantage {

InputContext::InputContext(const Communicator& ranks, InputOptions settings, Log& messages)
    : comm(ranks),
      options(std::move(settings)),
      log(messages),
      usage_(std::make_shared<Usage>()),
      room_(static_cast<Index>(
          std::min<double>(kMaxTextBytes, memory_per_rank(ranks) / kReadingFactor))) {}

InputContext::InputContext(const InputContext& other, Log& messages)
    : options(other.options), log(messages), usage_(other.usage_), room_(other.room_) {}

InputContext InputContext::alone() const { return {*this, log}; }

InputContext InputContext::logging_to(Log& messages) const {
  InputContext other(*this, messages);
  other.comm = comm;
  return other;
}

void InputContext::mark_applied(const std::string& setting) const {
  usage_->applied.insert(setting);
}

void InputContext::mark_unmet(const std::string& setting, const std::string& hint) const {
  usage_->hints[setting] = hint;
}

void InputContext::record(const std::string& key, std::vector<std::string> values) const {
  std::erase(values, "");
  std::erase_if(usage_->values.try_emplace(key, values).first->second,
                [&](const std::string& value) { return std::ranges::count(values, value) == 0; });
}

std::map<std::string, std::string> InputContext::recorded() const {
  std::map<std::string, std::string> settings;
  for (const auto& [key, values] : usage_->values) {
    if (!values.empty()) settings[key] = values.front();
  }
  return settings;
}

void InputContext::require_settings_applied() const {
  const auto unused = [&](const std::string& key, const std::string& setting, bool given) {
    return given && !options.inherited.contains(key) &&
           !comm.any(usage_->applied.contains(setting));
  };
  for (const RowCondition& condition : options.where) {
    if (!unused("where", condition.text(), true)) continue;
    throw InputError(fmt::format("--where {}: no table of stations or readings has a column {}{}",
                                 condition.text(), in_quotes(condition.column),
                                 usage_->hints[condition.text()]));
  }
  if (unused("sheet", "sheet", !options.sheet.empty())) {
    throw InputError(fmt::format("--sheet {}: no file has a sheet, layer or member of that name{}",
                                 options.sheet, usage_->hints["sheet"]));
  }
  if (unused("variables", "variables", !options.variable().empty())) {
    throw InputError(fmt::format("--variables {}: no table of readings has that variable{}",
                                 options.variable(), usage_->hints["variables"]));
  }
  const auto warn_if_unused = [&](const std::string& key, bool given, std::string_view reason) {
    if (unused(key, key, given)) log.warn(fmt::format("input.{} is not used: {}", key, reason));
  };
  warn_if_unused("crs", !options.crs.empty(),
                 "no file has coordinates whose reference system it leaves open");
  warn_if_unused("step", options.step.has_value(), "there are no readings");
  warn_if_unused("time_zone", !options.time_zone.empty(),
                 "every time has an offset, or is no date");
  warn_if_unused("time_format", !options.time_format.empty(), "there are no readings");
  warn_if_unused("station_from", !options.station_from.empty() && !options.has_readings,
                 "there are no readings");
  warn_if_unused("edge_values", !options.edge_values.empty(), "there is no file of edges");
  warn_if_unused("closed_links", !options.closed_links.empty(), "there is no EPANET file");
}

}  // namespace vantage
