#include "vantage/sim/run/fill.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "vantage/core/study/fill.hpp"
#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/output/estimates/estimate_file.hpp"
#include "vantage/sim/output/stores/history_settings.hpp"
#include "vantage/sim/run/kept_stages.hpp"
#include "vantage/sim/run/write_estimates.hpp"
#include "vantage/sim/study/forecast.hpp"

namespace vantage {

namespace {

/// Narrows the model and the readings to the nodes that the table names, in its order.
void keep_named_nodes(GapModel& model, LaterTable& table) {
  std::vector<Index> place(model.model().nodes.total(), -1);
  std::vector<Index> named;
  for (const Readings& read : table.read) {
    for (const Index position : read.named) {
      if (place[position] >= 0) continue;
      place[position] = count_of(named);
      named.push_back(position);
    }
  }
  model.select(named);
  for (SensorReadings& readings : table.readings) {
    for (Index& position : readings.positions) position = place[position];
  }
}

std::string error_text(const GapError& error, const VariableModel& variable) {
  const std::string of = variable.name.empty() ? "" : " of " + printable(variable.name);
  if (error.hidden == 0)
    return fmt::format("There are too few readings{} to test the filling.\n", of);
  const std::string unit =
      variable.record.unit.empty() ? "" : " " + printable(variable.record.unit);
  return fmt::format(
      "Cross-validated on {}{}, hidden as the gaps are: MAE {:.4g}{}, RMSE {:.4g}{}; the 95% "
      "intervals held {:.1f}%.\n",
      counted(error.hidden, "reading"), of, error.mae, unit, error.rmse, unit,
      100 * error.coverage95);
}

std::string fill_on_one_rank(GapModel& model, const EstimateRequest& request, Log& log) {
  LaterTable table(model.model(), request, log);
  const auto ids = model.model().ids->all();
  keep_named_nodes(model, table);
  const Index nodes = model.model().nodes.total();
  Index readings = 0;
  for (const SensorReadings& variable : table.readings)
    readings += (!variable.values.array().isNaN()).count();
  const double work = Forecast::filling(readings);
  log.progress().begin("testing the filling", work);
  std::string errors;
  for (const Index v : table.variables) {
    const GapError error = model.calibrate(v, table.readings[v]);
    errors += error_text(error, model.model().variables[v]);
    if (request.arrays != nullptr) request.arrays->errors.push_back(error);
  }
  log.progress().begin("filling", work);
  EstimateOptions estimating = request.options();
  estimating.smooths = true;
  const auto written = write_estimates(model.model(), table, ids, request, estimating);
  return fmt::format(
      "Filled {} in {} of {}; wrote {}\n{}",
      counted(written.rows * nodes * count_of(model.model().variables) - readings, "gap"),
      counted(written.rows, "row"), counted(nodes, "station"), written.files, errors);
}

}  // namespace

std::string fill_table(const Communicator& comm, const Scenario& scenario, EstimateRequest request,
                       Log& log) {
  constexpr double kRunOverReading = 50;
  const bool is_history = request.readings.empty();
  if (is_history) request.readings = scenario.signal.history;
  comm.agree([&] { check_request(request, scenario.files); });
  KeptStages stages(comm, log);
  const Inputs& inputs = stages.read(scenario, true, kRunOverReading);
  log.print_notes();
  StageClock clock;
  Model learned = stages.fit(scenario, inputs, clock).model;
  learned.reading_settings = history_settings(scenario, inputs, !is_history);
  GapModel model(learned, is_history);
  request.input = scenario.input;
  std::string text;
  comm.agree([&] {
    if (comm.is_root()) text = fill_on_one_rank(model, request, log);
  });
  return text;
}

}  // namespace vantage
