#include "vantage/sim/input/readings/later_readings.hpp"

#include <fmt/core.h>

#include <cmath>

#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/readings/overview.hpp"
#include "vantage/sim/input/readings/variables.hpp"

namespace vantage {

InputOptions options_after(InputOptions options, const Readings& history) {
  constexpr std::array kOrders{"dmy", "mdy", "ymd"};
  if (options.date_order.empty() && history.date_order) {
    options.date_order = kOrders[static_cast<int>(*history.date_order)];
    options.inherited.insert("date_order");
  }
  if (options.variables.empty() && !history.variable.empty()) {
    options.variables = {history.variable};
    options.inherited.insert("variables");
  }
  options.circular = history.circular;
  if (options.step) options.inherited.insert("step");
  return options;
}

std::vector<Readings> read_later_readings(const InputContext& context,
                                          const std::vector<Path>& paths,
                                          const std::vector<std::string>& ids, ReadingsUse use,
                                          const std::vector<ReadingsRecord>& histories,
                                          double mean) {
  const IdMatcher known(ids);
  std::vector<Readings> variables;
  for (RawReadings& raw : read_variables(context, paths, &known, histories)) {
    const Timeline* timeline =
        histories.empty() ? nullptr : &histories.at(variables.size()).timeline;
    context.log.note(overview_text(variables.emplace_back(
        arrange_readings(context, std::move(raw), ids, use, timeline, mean))));
  }
  match_times(variables);
  return variables;
}

void warn_of_wrong_mean(const Readings& readings, const Variogram& kernel, Log& log) {
  if (!kernel.mean) return;
  warn_of_wrong_mean(readings, *kernel.mean, kernel.sill(),
                     "or --set signal.mean=unknown for ordinary kriging", log);
}

void warn_of_wrong_mean(const Readings& readings, double stated, double variance,
                        std::string_view remedy, Log& log) {
  constexpr double kFarDeviations = 3;
  const double mean = overview_of(readings).mean;
  if (!(std::abs(mean - stated) > kFarDeviations * std::sqrt(variance))) return;
  log.warn(
      fmt::format("{}: the readings' mean is {:.4g} and signal.mean is {}, toward which the "
                  "estimates are drawn; give place the field's mean, {}",
                  readings.source, mean, stated, remedy));
}

}  // namespace vantage
