#include "vantage/sim/input/options.hpp"

namespace vantage {

InputOptions inherit_options(InputOptions given, const InputOptions& earlier) {
  const auto inherit = [&](const char* key, auto InputOptions::*member) {
    if (!(given.*member).empty() || (earlier.*member).empty()) return;
    given.*member = earlier.*member;
    given.inherited.insert(key);
  };
  inherit("encoding", &InputOptions::encoding);
  inherit("delimiter", &InputOptions::delimiter);
  inherit("decimal", &InputOptions::decimal);
  inherit("date_order", &InputOptions::date_order);
  inherit("where", &InputOptions::where);
  inherit("sheet", &InputOptions::sheet);
  inherit("time_zone", &InputOptions::time_zone);
  inherit("variables", &InputOptions::variables);
  inherit("text", &InputOptions::text);
  inherit("time_format", &InputOptions::time_format);
  inherit("station_from", &InputOptions::station_from);
  inherit("screen", &InputOptions::screen);
  if (!given.circular) given.circular = earlier.circular;
  if (!given.step && earlier.step) {
    given.step = earlier.step;
    given.inherited.insert("step");
  }
  for (const auto& [role, name] : earlier.columns) {
    if (given.columns.emplace(role, name).second) given.inherited.insert("columns." + role);
  }
  given.missing.insert(given.missing.end(), earlier.missing.begin(), earlier.missing.end());
  return given;
}

}  // namespace vantage
