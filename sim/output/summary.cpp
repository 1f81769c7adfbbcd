#include "vantage/sim/output/summary.hpp"

#include <cmath>

#include "vantage/core/design/objective/objective.hpp"
#include "vantage/core/learn/training.hpp"
#include "vantage/core/linalg/kernels.hpp"
#include "vantage/sim/common/machine.hpp"
#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/readings/overview.hpp"
#include "vantage/sim/input/readings/screening.hpp"
#include "vantage/sim/output/format/answer.hpp"

namespace vantage {

namespace {

/// A whole number stays one in the JSON.
Json count_or_real(double value) {
  return value == std::floor(value) && std::abs(value) < 1e15 ? Json(static_cast<Index>(value))
                                                              : Json(value);
}

Json replay_json(const MeasuredError& figures) {
  return {{"rows", figures.rows},
          {"rmse", or_null(figures.rmse)},
          {"coverage95", or_null(figures.coverage95)},
          {"rmse_unread", or_null(figures.rmse_unread)}};
}

Json network_json(const CriterionObjective& objective, const NetworkFigures& network) {
  const auto& death = network.first_death_round;
  Json json{{"delivered_share", network.delivered_share},
            {"mean_hops", network.mean_hops},
            {"joules_per_round", network.joules_per_round},
            {"radio_joules_per_round", network.radio_joules_per_round},
            {"first_death_round", death ? count_or_real(*death) : Json()},
            {"lifetime_rounds", network.lifetime_rounds},
            {"expected_error", network.expected.error},
            {"objective", objective.reported(network.expected.objective)},
            {"exact", network.expected.exact},
            {"bound", objective.reported(network.bound)}};
  if (network.deaths) json["deaths"] = *network.deaths;
  const RadioTotals& totals = network.totals;
  json["attempts_per_reading"] = totals.attempts / totals.sent;
  json["latency_seconds"] = {{"mean", or_null(network.mean_latency)},
                             {"p95", or_null(network.latency95)}};
  for (std::size_t cause = 0; cause < kLossNames.size(); ++cause)
    json["lost"][std::string(kLossNames[cause])] = totals.lost[cause] / totals.sent;
  if (network.deaths) {
    json["deaths_by_battery"] = totals.deaths_by_battery / totals.trials;
    json["deaths_by_failure"] = (totals.deaths - totals.deaths_by_battery) / totals.trials;
  }
  return json;
}

Json simulated_json(const SimulationSpec& spec, const Results& results,
                    const TrialResults& trials) {
  Json json{{"trials", spec.trials},
            {"error", trials.error.mean},
            {"error_stderr", trials.error.standard_error},
            {"nmse", or_null(results.true_nmse(trials.error.mean))}};
  if (spec.rounds > 1) json["error_by_round"] = trials.error_by_round;
  if (trials.undetermined_rounds > 0) json["undetermined_rounds"] = trials.undetermined_rounds;
  return json;
}

/// The figures that each of several variables has too.
void add_errors(Json& json, const DesignSpec& spec, const Results& results,
                const ErrorFigures& figures, const PlanningError& planning) {
  if (spec.has_targets()) json["target_rmse"] = or_null(figures.target_rmse);
  if (planning.cross_validated) json["cross_validated"] = replay_json(*planning.cross_validated);
  if (figures.replay) json["replay"] = replay_json(*figures.replay);
  if (figures.error_before)
    json["expected_rmse_before"] = or_null(results.rmse(figures.error_before));
  if (planning.no_history_rmse) json["no_history_rmse"] = *planning.no_history_rmse;
  const bool determined = std::isfinite(planning.rmse);
  json["planning_rmse"] = determined ? Json(planning.rmse) : Json();
  json["planning_interval"] = determined ? Json{planning.low, planning.high} : Json();
  json["planning_basis"] = kErrorBases[static_cast<int>(planning.basis)];
}

Json result_json(const Scenario& scenario, const Results& results, const CaseResult& result) {
  const DesignSpec& spec = scenario.design;
  const CriterionObjective& objective = objective_of(spec.criterion);
  const auto& posterior = result.posterior;
  Json json{{"case", result.number},
            {"method", result.name},
            {"criterion", objective.name()},
            {"budget", count_or_real(result.budget)},
            {"noise_variance", or_null(result.noise)},
            {"sites", result.design.nodes.size()},
            {"readings", result.design.total_readings()},
            {"cost", count_or_real(result.design.cost())},
            {"determined", result.expected_error.has_value()},
            {"expected_error", or_null(result.expected_error)},
            {"expected_nmse", or_null(results.nmse(result.expected_error))},
            {"expected_rmse", or_null(results.rmse(result.expected_error))},
            {"logdet", posterior ? Json(posterior->logdet) : Json()},
            {"objective", posterior ? Json(objective.reported(posterior->objective)) : Json()},
            {"bound", result.bound ? Json(objective.reported(*result.bound)) : Json()},
            {"efficiency", or_null(result.efficiency)},
            {"optimal", result.is_optimal()}};

  if (result.relaxation_efficiency)
    json["relaxation"] = {{"efficiency", *result.relaxation_efficiency}};
  if (const auto& draws = result.over_draws) {
    json["over_draws"] = {{"draws", spec.draws},
                          {"expected_nmse", or_null(results.nmse(draws->mean))},
                          {"stderr", or_null(results.nmse(draws->standard_error))},
                          {"expected_error", draws->mean},
                          {"planning_rmse", draws->planning_rmse},
                          {"objective", objective.reported(draws->objective)},
                          {"efficiency", or_null(draws->efficiency)}};
    if (draws->true_error) json["over_draws"]["true_error"] = *draws->true_error;
  }
  if (scenario.simulation.truth) {
    json["true_error"] = or_null(result.true_error);
    json["true_nmse"] = or_null(results.true_nmse(result.true_error));
  }
  if (result.trials)
    json["simulated"] = simulated_json(scenario.simulation, results, *result.trials);
  if (result.network) json["network"] = network_json(objective, *result.network);
  add_errors(json, spec, results, result, result.evaluation);
  if (result.before) json["planning_rmse_before"] = result.before->rmse;
  for (std::size_t v = 0; v < result.variables.size() && result.variables.size() > 1; ++v) {
    Json& own = json["variables"].emplace_back(
        Json{{"name", scenario.signal.variables[v].name},
             {"expected_rmse", or_null(results.rmse(result.variables[v].expected_error))}});
    add_errors(own, spec, results, result.variables[v], result.evaluation.variables[v]);
  }
  if (const auto& entropy = result.entropy) {
    json["entropy"] = or_null(entropy->entropy);
    json["entropy_bound"] = or_null(entropy->bound);
  }
  for (const auto& figure : result.findings.figures) json[std::string(figure.key)] = figure.value;
  if (!scenario.signal.has_prior())
    json["smoothness"] = {{"mu", spec.alignment.mu}, {"exact", result.exact.value_or(true)}};
  return json;
}

Json prior_json(const Inputs& inputs, const Model& model, std::size_t v) {
  const Prior& prior = model.variables[v].prior;
  const VariableTraining& learned = model.training->variables[v];
  const Hyperparameters& chosen = learned.hyperparameters;
  Json json{{"rows", inputs.variables[v].history.times.size()},
            {"coefficients", prior.width()},
            {"graph_shrinkage", chosen.shrinkage.graph},
            {"distance_shrinkage", chosen.shrinkage.kernel},
            {"period", chosen.seasons.harmonics > 0 ? Json(chosen.seasons.period) : Json()},
            {"harmonics", chosen.seasons.harmonics},
            {"dynamic", prior.dynamics.remembers()},
            {"deviation_scale", prior.deviation_scale},
            {"dropout_weight", chosen.dropout_weight},
            {"stopped", inputs.list.ids_at(inputs.reporting.variables[v].closed)},
            {"limits", {{"min", prior.limits.min}, {"max", prior.limits.max}}},
            {"robustness", chosen.weighting.robustness},
            {"forgetting", chosen.weighting.forgetting},
            {"independent_rows", learned.drift.independent_rows},
            {"transform", Transform::kKinds[static_cast<int>(prior.transform.kind)]},
            {"varying_intervals", prior.intervals.weights.size() > 0},
            {"subspace", chosen.subspace}};
  if (const auto& hidden = learned.hidden_stations) {
    json["hidden_stations"] = {{"rmse", hidden->rmse},
                               {"coverage95", hidden->coverage95},
                               {"inflation", hidden->inflation}};
  }
  return json;
}

/// The first variable's, and with several a list of all.
Json priors_json(const Inputs& inputs, const Model& model, const Results& results) {
  Json json = prior_json(inputs, model, 0);
  for (std::size_t v = 0; v < model.variables.size() && model.variables.size() > 1; ++v) {
    Json& own = json["variables"].emplace_back(
        Json{{"name", inputs.variables[v].name},
             {"error_weight", results.error_weights[v]},
             {"correlation_strength", model.correlation.strengths[v]}});
    own.update(prior_json(inputs, model, v));
  }
  return json;
}

Json curve_json(const Scenario& scenario, const ErrorCurve& curve) {
  Json json{{"unseen", !scenario.signal.history.empty()},
            {"sites", curve.sites},
            {"variables", Json::array()}};
  for (const auto& errors : curve.variables) {
    const auto& names = scenario.signal.variables;
    json["variables"].push_back(
        {{"name", names.empty() ? Json() : Json(names[json["variables"].size()].name)},
         {"no_sensors", or_null(errors.no_sensors)},
         {"chosen", errors.chosen},
         {"random", errors.random},
         {"spread", errors.spread.empty() ? Json() : Json(errors.spread)}});
  }
  return json;
}

Json setting_json(const Setting& setting) {
  if (setting.kind == Setting::Kind::null) return {};
  if (setting.kind == Setting::Kind::scalar) {
    const auto number = setting.quoted ? std::nullopt : parse_number(setting.text);
    if (number) return count_or_real(*number);
    const bool is_flag = !setting.quoted && is_among(lowered(setting.text), "true false");
    return is_flag ? Json(lowered(setting.text) == "true") : Json(setting.text);
  }
  Json json = setting.kind == Setting::Kind::list ? Json::array() : Json::object();
  for (const Setting& item : setting.items)
    (json.is_array() ? json.emplace_back() : json[item.key]) = setting_json(item);
  return json;
}

}  // namespace

Json summarise_case(const Scenario& scenario, const Inputs& inputs, const Results& results,
                    const CaseResult& result) {
  Json json = result_json(scenario, results, result);
  if (!scenario.swept.items.empty()) json["swept"] = setting_json(scenario.swept);
  json["answer"] = answer_text(scenario, inputs, results, result);

  if (result.curve) json["error_curve"] = curve_json(scenario, *result.curve);
  return json;
}

Json summarise_model(const Scenario& scenario, const Inputs& inputs, const FittedModel& model,
                     const Results& results, bool basis_reused) {
  Json summary{{"format", kSummaryFormat},
               {"version", VANTAGE_VERSION},
               {"ranks", inputs.comm().size()},
               {"graph",
                {{"nodes", inputs.nodes().total()},
                 {"edges", inputs.graph.edges},
                 {"components", inputs.components.count}}}};
  if (const auto& basis = model.basis) {
    summary["spectrum"] = {
        {"band", basis->band},
        {"eigenvalues", std::vector(basis->eigenvalues.begin(), basis->eigenvalues.end())},
        {"max_residual", basis->max_residual},
        {"iterations", basis->iterations},
        {"reused", basis_reused}};
  }
  if (inputs.has_history()) summary["prior"] = priors_json(inputs, model.model, results);
  if (const auto& raster = inputs.raster)
    summary["graph"]["grid"] = {{"cells", inputs.list.cells()}, {"step", raster->step}};
  if (scenario.discs != DiscMode::off && model.has_prior())
    summary["discs"] = {{"exact", results.coherence.exact}};
  summary["results"] = Json::array();
  return summary;
}

Json summarise_reading(const Inputs& inputs) {
  Json read{{"nodes", inputs.nodes().total()},
            {"first", nullptr},
            {"last", nullptr},
            {"step_seconds", nullptr},
            {"variables", Json::array()}};
  double first = kInfinity;
  double last = -kInfinity;
  for (const VariableFiles& variable : inputs.files) {
    if (!variable.history) continue;
    const ReadingsOverview overview = overview_of(*variable.history);
    const auto& times = variable.history->history.times;
    if (times.front() < std::exchange(first, std::min(first, times.front())))
      read["first"] = overview.first;
    if (times.back() > std::exchange(last, std::max(last, times.back())))
      read["last"] = overview.last;
    if (overview.step_seconds && read["step_seconds"].is_null())
      read["step_seconds"] = count_or_real(*overview.step_seconds);
    read["variables"].push_back({{"name", overview.name},
                                 {"unit", overview.unit.empty() ? Json() : Json(overview.unit)},
                                 {"stations", overview.stations},
                                 {"rows", overview.rows},
                                 {"readings", overview.readings},
                                 {"min", overview.min},
                                 {"mean", overview.mean},
                                 {"max", overview.max},
                                 {"screened", count_screened(inputs.comm(), *variable.history)}});
  }
  return read;
}

Json run_costs(const Communicator& comm, StageClock& clock) {
  Json timings;
  Json stages;
  auto all = clock.gather(comm);
  // Readers of format 1 may rely on the order of the stages that it began with.
  std::stable_partition(all.begin(), all.end(),
                        [](const auto& stage) { return stage.first != "advice"; });
  for (const auto& [name, costs] : all) {
    timings[name] = std::ranges::max(costs, {}, &StageCost::seconds).seconds;
    for (const StageCost& cost : costs) {
      Json& stage = stages[name];
      stage["seconds"].push_back(cost.seconds);
      stage["waiting"].push_back(cost.traffic.waiting);
      stage["bytes"].push_back(cost.traffic.bytes);
      stage["messages"].push_back(cost.traffic.messages);
      stage["collectives"].push_back(cost.traffic.collectives);
      stage["cpu_seconds"].push_back(cost.cpu_seconds);
    }
  }
  return {{"ranks", comm.size()},
          {"timings", timings},
          {"peak_memory_bytes", comm.gather_one(peak_memory_bytes())},
          {"instruction_set", kernels::chosen().instruction_set},
          {"stages", stages}};
}

}  // namespace vantage
