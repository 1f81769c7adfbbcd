#include "vantage/sim/run/fill.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "vantage/core/study/fill.hpp"
#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/output/estimates/estimate_file.hpp"
#include "vantage/sim/output/stores/history_settings.hpp"
#include "vantage/sim/run/write_estimates.hpp"
#include "vantage/sim/study/fitted_model.hpp"
#include "vantage/sim/study/forecast.hpp"

namespace vantage {

namespace {

/// Narrows the model and the readings to the nodes that the table names, in its order.
void keep_named_nodes(Model& model, LaterTable& table) {
  std::vector<Index> place(model.nodes.total(), -1);
  std::vector<Index> named;
  for (const Readings& read : table.read) {
    for (const Index position : read.named) {
      if (place[position] >= 0) continue;
      place[position] = count_of(named);
      named.push_back(position);
    }
  }
  model = select_nodes(std::move(model), named);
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

/// `tests` are of the history, if that is the table. Otherwise the table itself is tested.
std::string fill_on_one_rank(Model model, const std::vector<GapTest>& tests,
                             const EstimateRequest& request, Log& log) {
  for (VariableModel& variable : model.variables) variable.noise.setZero();
  LaterTable table(model, request, log);
  Index readings = 0;
  for (const SensorReadings& variable : table.readings)
    readings += (!variable.values.array().isNaN()).count();
  const double work = Forecast::filling(readings);
  log.progress().begin("testing the filling", work);
  std::string errors;
  for (const Index v : table.variables) {
    const GapError error = calibrate_for_gaps(
        model.variables[v].prior, tests.empty() ? GapTest(table.readings[v]) : tests[v]);
    errors += error_text(error, model.variables[v]);
    if (request.arrays != nullptr) request.arrays->errors.push_back(error);
  }
  const auto ids = model.ids->all();
  keep_named_nodes(model, table);
  const Index nodes = model.nodes.total();
  log.progress().begin("filling", work);
  EstimateOptions estimating = request.options();
  estimating.smooths = estimating.keeps_readings = true;
  const auto written = write_estimates(model, table, ids, request, estimating);
  return fmt::format("Filled {} in {} of {}; wrote {}\n{}",
                     counted(written.rows * nodes * count_of(model.variables) - readings, "gap"),
                     counted(written.rows, "row"), counted(nodes, "station"), written.files,
                     errors);
}

}  // namespace

std::string fill_table(const Communicator& comm, const Scenario& scenario, EstimateRequest request,
                       Log& log) {
  constexpr double kRunOverReading = 50;
  const bool is_history = request.readings.empty();
  if (is_history) request.readings = scenario.signal.history;
  comm.agree([&] { check_request(request, scenario.files); });
  const double reading = Forecast::reading(scenario.files, 0, comm.size());
  log.progress().plan(kRunOverReading * reading);
  log.progress().begin("reading", reading);
  Inputs inputs = load_inputs(comm, scenario, log);
  log.print_notes();
  const auto tests = is_history ? hide_from_learning(inputs) : std::vector<GapTest>();
  const auto basis = inputs.band.empty()
                         ? std::nullopt
                         : std::optional(solve_band(scenario, inputs, inputs.solved_band(), log));
  Model model = gather_model(fit_model(scenario, inputs, basis, log).model);
  model.reading_settings = history_settings(scenario, inputs, !is_history);
  request.input = scenario.input;
  // The nodes of a table by itself lack only its empty columns.
  request.input.needs_all_stations = !is_history || scenario.graph.points;
  std::string text;
  comm.agree([&] {
    if (comm.is_root()) text = fill_on_one_rank(std::move(model), tests, request, log);
  });
  return text;
}

}  // namespace vantage
