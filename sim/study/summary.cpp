#include "vantage/sim/study/summary.hpp"

#include <cmath>

#include "vantage/core/linalg/kernels.hpp"
#include "vantage/sim/common/machine.hpp"
#include "vantage/sim/input/readings/overview.hpp"

namespace vantage {

namespace {

/// A whole number stays one in the JSON.
Json count_or_real(double value) {
  return value == std::floor(value) && std::abs(value) < 1e15 ? Json(static_cast<Index>(value))
                                                              : Json(value);
}

Json replay_json(const ReplayScore& score) {
  const bool whole = score.undetermined_rows == 0;
  return {{"rows", score.rows},
          {"rmse", whole ? score.rmse() : std::nan("")},
          {"coverage95", whole ? score.covered / score.unread_cells : std::nan("")},
          {"rmse_unread", whole ? std::sqrt(score.squares / score.unread_cells) : std::nan("")}};
}

Json network_json(const Scenario& scenario, const Inputs& inputs, const CaseResult& result,
                  const NetworkScore& score, double sign) {
  const Network& network = inputs.network.value();
  const double idle = static_cast<double>(network.tree->nodes() - network.tree->sinks()) *
                      network.mote.idle_joules();
  Json json{{"delivered_share", score.delivered_share},
            {"mean_hops", score.hops},
            {"joules_per_round", score.radio_joules + idle},
            {"radio_joules_per_round", score.radio_joules},
            {"first_death_round", nullptr},
            {"lifetime_rounds", score.lifetime_rounds},
            {"expected_error", score.expected.error},
            {"objective", sign * score.expected.cost},
            {"exact", score.expected.exact},
            {"bound", sign * score.bound}};
  if (!result.trials) return json;
  const RadioTotals& totals = result.trials->radio;
  const auto trials = static_cast<double>(scenario.simulation.trials);
  const double rounds = trials * static_cast<double>(scenario.simulation.rounds);
  json["delivered_share"] = totals.delivered / totals.sent;
  json["mean_hops"] = totals.hops / totals.delivered;
  json["joules_per_round"] = (totals.radio_joules + totals.idle_joules) / rounds;
  json["radio_joules_per_round"] = totals.radio_joules / rounds;
  json["first_death_round"] = count_or_real(totals.first_death / result.trials->trials_with_death);
  json["deaths"] = totals.deaths / trials;
  return json;
}

Json result_json(const Scenario& scenario, const Inputs& inputs, const Belief& belief,
                 const CaseResult& result) {
  const DesignSpec& spec = scenario.design;
  const double sign = spec.criterion == Criterion::A ? 1 : -1;
  const double error = result.score ? result.score->error : std::nan("");
  const double energy = std::isfinite(belief.energy) ? belief.energy : std::nan("");
  Json json{{"case", result.number},
            {"method", result.method->name},
            {"criterion", spec.criterion == Criterion::A ? "A" : "D"},
            {"budget", count_or_real(result.budget)},
            {"noise_variance", result.noise},
            {"sites", result.design.nodes.size()},
            {"readings", result.design.total_readings()},
            {"cost", count_or_real(result.design.cost())},
            {"determined", result.score.has_value()},
            {"expected_error", error},
            {"expected_nmse", error / energy},
            {"expected_rmse", std::sqrt(error / static_cast<double>(inputs.nodes().total()))},
            {"logdet", result.logdet},
            {"objective", sign * result.cost},
            {"bound", sign * result.bound},
            {"efficiency", result.efficiency},
            {"optimal", result.is_optimal()}};
  if (spec.targets || !spec.target_column.empty()) json["target_rmse"] = result.target_rmse;
  if (result.relaxation_efficiency)
    json["relaxation"] = {{"efficiency", *result.relaxation_efficiency}};
  if (const auto& draws = result.over_draws) {
    json["over_draws"] = {{"draws", spec.draws},
                          {"expected_nmse", draws->mean / energy},
                          {"stderr", draws->standard_error / energy},
                          {"expected_error", draws->mean}};
  }
  if (const auto& trials = result.trials) {
    json["simulated"] = {{"trials", scenario.simulation.trials},
                         {"error", trials->error.mean},
                         {"error_stderr", trials->error.standard_error},
                         {"nmse", trials->error.mean / energy}};
    if (scenario.simulation.rounds > 1)
      json["simulated"]["error_by_round"] = trials->error_by_round;
    if (trials->undetermined_rounds > 0)
      json["simulated"]["undetermined_rounds"] = trials->undetermined_rounds;
  }
  if (result.cross_validated) json["cross_validated"] = replay_json(*result.cross_validated);
  if (result.replay) json["replay"] = replay_json(*result.replay);
  if (result.network)
    json["network"] = network_json(scenario, inputs, result, *result.network, sign);
  return json;
}

}  // namespace

Json summarise(const Scenario& scenario, const Inputs& inputs, const Belief& belief,
               const std::vector<CaseResult>& results, bool exact_discs, const Log& log) {
  Json summary{{"format", kSummaryFormat},
               {"version", VANTAGE_VERSION},
               {"ranks", inputs.comm().size()},
               {"graph",
                {{"nodes", inputs.nodes().total()},
                 {"edges", inputs.graph.edges},
                 {"components", inputs.components.count}}}};
  if (const auto& basis = belief.basis) {
    summary["spectrum"] = {
        {"band", basis->band},
        {"eigenvalues", std::vector(basis->eigenvalues.begin(), basis->eigenvalues.end())},
        {"max_residual", basis->max_residual},
        {"iterations", basis->iterations},
        {"reused", belief.basis_reused}};
  }
  if (const auto& recipe = belief.recipe) {
    summary["prior"] = {
        {"rows", inputs.history.value().history.times.size()},
        {"coefficients", belief.prior.width()},
        {"graph_shrinkage", recipe->shrinkage.graph},
        {"distance_shrinkage", recipe->shrinkage.kernel},
        {"period", recipe->seasons.harmonics > 0 ? recipe->seasons.period : std::nan("")},
        {"harmonics", recipe->seasons.harmonics},
        {"dynamic", belief.prior.dynamics.remembers()},
        {"deviation_scale", belief.prior.deviation_scale}};
  }
  if (scenario.discs != DiscMode::off) summary["discs"] = {{"exact", exact_discs}};
  summary["results"] = Json::array();
  for (const CaseResult& result : results)
    summary["results"].push_back(result_json(scenario, inputs, belief, result));
  summary["warnings"] = log.warnings();
  return summary;
}

Json summarise_reading(const Inputs& inputs, const Log& log) {
  Json read{
      {"nodes", inputs.nodes().total()}, {"first", nullptr},           {"last", nullptr},
      {"step_seconds", nullptr},         {"variables", Json::array()}, {"notes", log.notes()}};
  if (!inputs.history) return read;
  const ReadingsOverview overview = overview_of(*inputs.history);
  read["first"] = overview.first;
  read["last"] = overview.last;
  if (overview.step_seconds) read["step_seconds"] = count_or_real(*overview.step_seconds);
  read["variables"].push_back({{"name", overview.name},
                               {"unit", overview.unit.empty() ? Json() : Json(overview.unit)},
                               {"stations", overview.stations},
                               {"rows", overview.rows},
                               {"readings", overview.readings},
                               {"min", overview.least},
                               {"mean", overview.mean},
                               {"max", overview.most}});
  return read;
}

void add_run_costs(Json& summary, const Communicator& comm, StageClock& clock) {
  Json timings;
  Json stages;
  for (const auto& [name, costs] : clock.gather(comm)) {
    timings[name] = std::ranges::max(costs, {}, &StageCost::seconds).seconds;
    for (const StageCost& cost : costs) {
      Json& stage = stages[name];
      stage["seconds"].push_back(cost.seconds);
      stage["waiting"].push_back(cost.traffic.waiting);
      stage["bytes"].push_back(cost.traffic.bytes);
      stage["messages"].push_back(cost.traffic.messages);
      stage["collectives"].push_back(cost.traffic.collectives);
    }
  }
  summary["timings"] = timings;
  summary["peak_memory_bytes"] = comm.gather_one(peak_memory_bytes());
  summary["instruction_set"] = kernels::chosen().instruction_set;
  summary["stages"] = stages;
}

}  // namespace vantage
