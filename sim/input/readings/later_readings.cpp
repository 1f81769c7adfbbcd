#include "vantage/sim/input/readings/later_readings.hpp"

#include <fmt/core.h>

#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/readings/doubts.hpp"
#include "vantage/sim/input/readings/history_files.hpp"
#include "vantage/sim/input/readings/overview.hpp"

namespace vantage {

InputOptions options_after(InputOptions options, const Readings& history) {
  constexpr std::array kOrders{"dmy", "mdy", "ymd"};
  if (options.date_order.empty() && history.date_order) {
    options.date_order = kOrders[static_cast<int>(*history.date_order)];
    options.inherited.insert("date_order");
  }
  if (options.variable.empty() && !history.variable.empty()) {
    options.variable = history.variable;
    options.inherited.insert("variables");
  }
  if (options.step) options.inherited.insert("step");
  return options;
}

Readings read_later_readings(const InputContext& context, const std::vector<Path>& paths,
                             const std::vector<std::string>& ids, ReadingsUse use,
                             const std::optional<ReadingsRecord>& history) {
  const IdMatcher known(ids);
  Readings readings = arrange_readings(
      context,
      read_observations(context, paths, &known,
                        history ? std::optional(history->timeline.kind) : std::nullopt),
      ids, use, history ? &history->timeline : nullptr);
  context.log.note(overview_text(readings));
  const std::string& unit = readings.record.unit;
  if (history && !history->unit.empty() && !unit.empty() &&
      unit_key(unit) != unit_key(history->unit)) {
    context.log.warn(
        fmt::format("{}: the readings are in {} and the history in {}, and they are not converted; "
                    "--column unit=none confirms that these are one unit",
                    readings.source, in_quotes(unit), in_quotes(history->unit)));
  }
  return readings;
}

}  // namespace vantage
