#include "vantage/sim/output/stores/history_settings.hpp"

#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/readings/later_readings.hpp"

namespace vantage {

std::string history_settings(const Scenario& scenario, const Inputs& inputs, bool with_codes) {
  Setting settings = parse_document("{input: {}}", "input", false);
  if (const Setting* input = scenario.document.find("input"))
    put_setting(settings, "input", *input);
  const auto& history = inputs.files.front().history;
  const InputOptions options = history ? options_after(scenario.input, *history) : scenario.input;
  if (!options.date_order.empty())
    put_setting(settings, "input.date_order", Setting::scalar(options.date_order, true, "input"));
  if (options.circular == true)
    put_setting(settings, "input.circular", Setting::scalar("true", false, "input"));
  // A few later rows could not show the codes, or which of their columns has the stations.
  Setting codes = Setting::list({}, "input");
  for (const auto& code : options.missing)
    codes.items.push_back(Setting::scalar(code, true, "input"));
  for (const double code :
       with_codes&& history&& inputs.files.size() == 1 ? history->codes : std::vector<double>())
    codes.items.push_back(Setting::scalar(exact_text(code), true, "input"));
  if (!codes.items.empty()) put_setting(settings, "input.missing", codes);
  if (const auto key = inputs.layout.find("columns.station");
      key != inputs.layout.end() && !options.columns.contains("station") && key->second != "none" &&
      !key->second.starts_with('#'))
    put_setting(settings, "input.columns.station", Setting::scalar(key->second, true, "input"));
  Setting names = parse_document("[]", "input", false);
  for (const auto& name : options.variables)
    names.items.push_back(Setting::scalar(name, true, "input"));
  if (!names.items.empty())
    put_setting(settings, "signal.variables",
                names.items.size() == 1 ? names.items.front() : names);
  return document_text(settings);
}

}  // namespace vantage
