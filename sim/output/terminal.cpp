#include "vantage/sim/output/terminal.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "vantage/core/design/objective/objective.hpp"
#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/output/case_figures.hpp"
#include "vantage/sim/output/format/answer.hpp"
#include "vantage/sim/output/format/text_table.hpp"
#include "vantage/sim/output/terminal_advice.hpp"

namespace vantage {

namespace {

using Rows = std::vector<std::vector<std::string>>;

std::string figure_text(const std::optional<double>& value) { return short_number(or_null(value)); }

/// Rounded down, so that it never claims too much.
std::string percent_text(const std::optional<double>& fraction) {
  constexpr double kWholeSlack = 1e-6;  // of a tenth of a percent, which rounding may have taken
  if (!fraction || !std::isfinite(*fraction)) return "-";
  return fmt::format("{:.1f}%", std::floor(1000 * *fraction + kWholeSlack) / 10);
}

std::string estimate_text(const Estimate& estimate) {
  if (!std::isfinite(estimate.mean) || !std::isfinite(estimate.standard_error))
    return figure_text(estimate.mean);
  const double error = estimate.standard_error;
  return fmt::format(
      "{} ± {:.{}g}", figure_text(estimate.mean), error,
      error >= 99.5 && error < 1e6 ? 1 + static_cast<int>(std::log10(error + 0.5)) : 2);
}

std::string planning_heading(const Scenario& scenario, const Results& results) {
  if (scenario.design.has_targets()) return "at targets";
  if (results.over_area) return "with no sensor";
  return scenario.signal.history.empty() ? "planning RMSE" : "unseen RMSE";
}

/// Empty if the planning error is just the prior's own.
std::string planning_cell(const Scenario& scenario, const Results& results,
                          std::optional<double> error, double planning_rmse) {
  const std::string text = figure_text(planning_rmse);
  const bool repeats = text == figure_text(results.rmse(error)) &&
                       scenario.signal.history.empty() && !scenario.design.has_targets();
  return repeats ? "" : text;
}

/// A cell is empty where its figure does not apply, or means little.
std::vector<std::string> case_cells(const Scenario& scenario, const Results& results,
                                    const CaseResult& result) {
  const DesignSpec& spec = scenario.design;
  const bool learned = scenario.signal.has_residuals();  // so that errors are in real units
  const bool in_sums = !learned || result.network;
  const MeanFigures mean = mean_figures(result);
  const auto& error = mean.error;
  const auto& network = result.network;
  const auto when = [](bool shown, const std::optional<double>& value) {
    return shown ? figure_text(value) : "";
  };
  const CriterionObjective& objective = objective_of(spec.criterion);
  const auto reported =
      mean.objective ? std::optional(objective.reported(*mean.objective)) : std::nullopt;
  const EntropyFigures entropy = result.entropy.value_or(EntropyFigures());
  const bool has_prior = scenario.signal.has_prior();
  return {std::to_string(result.number),
          printable(result.name),
          figure_text(result.budget),
          when(!spec.cost_column.empty(), result.design.cost()),
          figure_text(result.noise),
          std::to_string(result.design.nodes.size()),
          error ? when(in_sums, error) : "undetermined",
          when(results.true_energy.has_value(), mean.true_error),
          when(in_sums && result.over_draws && result.trials,
               results.true_energy ? result.true_error : result.expected_error),
          in_sums && result.trials ? estimate_text(result.trials->error) : "",
          when(!learned && has_prior, results.nmse(error)),
          when(results.true_energy.has_value(), results.true_nmse(mean.true_error)),
          figure_text(results.rmse(error)),
          planning_cell(scenario, results, error, mean.planning_rmse),
          result.replay ? figure_text(result.replay->rmse) : "",
          when(!objective.is_error() && has_prior && !result.entropy, reported),
          when(result.entropy.has_value(), entropy.entropy),
          when(result.entropy.has_value(), entropy.bound),
          !has_prior                              ? ""
          : mean.efficiency >= 1 - kOptimalityGap ? "optimal"
                                                  : percent_text(mean.efficiency),
          network ? percent_text(network->delivered_share) : "",
          network ? figure_text(network->first_death_round) : "",
          network ? figure_text(network->lifetime_rounds) : "",
          network ? when(scenario.network.value().mote.contends(), network->mean_latency) : ""};
}

/// A variable's errors in its own units.
std::vector<std::string> variable_cells(const Scenario& scenario, const Inputs& inputs,
                                        const Results& results, const CaseResult& result,
                                        std::size_t v) {
  const ErrorFigures& figures = result.variables[v];
  const Variable& variable = inputs.variables[v];
  return {
      std::to_string(result.number),
      variable.name,
      variable.record.unit,
      figure_text(results.rmse(figures.expected_error)),
      planning_cell(scenario, results, figures.expected_error, result.evaluation.variables[v].rmse),
      result.before ? figure_text(result.before->variables[v].rmse) : "",
      figures.replay ? figure_text(figures.replay->rmse) : ""};
}

/// The only case, or else the only one of a recommended method.
const CaseResult* headline_of(const std::vector<CaseResult>& cases) {
  if (cases.size() == 1) return &cases.front();
  const auto recommended = [](const CaseResult& result) {
    return result.method->abilities.recommended;
  };
  return std::ranges::count_if(cases, recommended) == 1 ? &*std::ranges::find_if(cases, recommended)
                                                        : nullptr;
}

/// What the network loses, and how long it lasts.
std::string network_text(const NetworkFigures& network, const Mote& mote) {
  constexpr double kMinShown = 5e-4;
  constexpr double kDay = 86400;
  std::vector<std::string> losses;
  for (std::size_t cause = 0; cause < kLossNames.size(); ++cause) {
    const double fraction = network.totals.lost[cause] / network.totals.sent;
    if (fraction >= kMinShown)
      losses.push_back(fmt::format("{} {:.1f}%", kLossNames[cause], 100 * fraction));
  }
  std::string text = losses.empty()
                         ? "\n"
                         : fmt::format("\nReadings lost: {}.\n", listed(losses, count_of(losses)));
  if (!std::isfinite(network.lifetime_rounds)) return text + "No battery runs flat.\n";
  return text +
         fmt::format("The lifetime, until the busiest battery is flat, is {} rounds or {} days.\n",
                     figure_text(network.lifetime_rounds),
                     figure_text(network.lifetime_rounds * mote.round_seconds / kDay));
}

/// The answer, and what it leaves out: the error where nothing is read.
std::string outlook_text(const Scenario& scenario, const Inputs& inputs, const Results& results,
                         const CaseResult& result) {
  std::string text = "\n" + printable(answer_text(scenario, inputs, results, result)) + "\n";
  const auto& unseen = result.evaluation.cross_validated;
  if (!unseen || inputs.variables.size() > 1) return text;
  if (unseen->rmse_unread && !results.grows) {
    text += fmt::format("At the stations that are not read expect {} (cross-validated{}).\n",
                        three_digits(*unseen->rmse_unread),
                        result.network ? ", with the network's losses" : "");
  }
  if (const auto& error = result.evaluation.no_history_rmse; error && !results.over_area) {
    text += fmt::format(
        "At places with no station expect an RMSE of {} (cross-validated by hiding stations).\n",
        three_digits(*error));
  }
  return text;
}

/// Those of a few budgets of the recommended method.
std::string answers_text(const Scenario& scenario, const Inputs& inputs, const Results& results) {
  constexpr std::size_t kMaxAnswers = 6;
  if (!scenario.is_placement() || scenario.design.budgets.size() > kMaxAnswers ||
      scenario.noise.variances.size() > 1)
    return "";
  std::string text;
  for (const CaseResult& result : results.cases) {
    if (result.method->abilities.recommended)
      text += "\n" + printable(answer_text(scenario, inputs, results, result));
  }
  return text.empty() ? "" : text + "\n";
}

std::string means_text(const Json& means) {
  constexpr auto kColumns =
      std::to_array<std::pair<const char*, const char*>>({{"error", "error"},
                                                          {"true_error", "true error"},
                                                          {"simulated_error", "simulated"},
                                                          {"nmse", "NMSE"},
                                                          {"true_nmse", "true NMSE"},
                                                          {"rmse", "RMSE"},
                                                          {"planning_rmse", "planning RMSE"},
                                                          {"replay_rmse", "replay RMSE"},
                                                          {"delivered_share", "delivered"},
                                                          {"lifetime_rounds", "lifetime"}});
  const Json swept = means.front().value("swept", Json::object());
  Rows rows{{"case", "method"}};
  for (const auto& entry : swept.items()) rows[0].push_back(entry.key());
  rows[0].insert(rows[0].end(), {"budget", "noise"});
  for (const auto& [name, heading] : kColumns) rows[0].emplace_back(heading);
  for (const Json& mean : means) {
    auto& row = rows.emplace_back(std::vector<std::string>{mean["case"].dump(), mean["method"]});
    for (const Json& value : mean.value("swept", Json::object())) row.push_back(swept_text(value));
    row.insert(row.end(), {short_number(mean["budget"]), short_number(mean["noise"])});
    for (const auto& [name, heading] : kColumns) {
      const bool repeats = name == std::string_view("planning_rmse") &&
                           short_number(mean.value(name, Json())) == short_number(mean["rmse"]);
      row.push_back(mean.contains(name) && !repeats
                        ? estimate_text({mean[name], mean[name + std::string("_stderr")]})
                        : "");
    }
  }
  return fmt::format(
      "Means over {} replicates, with their standard errors. The sizes above are the "
      "first's.\n\n{}",
      means.front()["replicates"].dump(), aligned(rows, 2 + swept.size()));
}

}  // namespace

Json terminal_rows(const Scenario& scenario, const Inputs& inputs, const Results& results) {
  Json rows = Json::array();
  for (const CaseResult& result : results.cases) {
    auto cells = case_cells(scenario, results, result);
    for (Index at = 2; const Setting& value : scenario.swept.items)
      cells.insert(cells.begin() + at++, flow_text(value));
    Json& row = rows.emplace_back(Json{{"case", result.number},
                                       {"cells", cells},
                                       {"findings", Json::object()},
                                       {"variables", Json::array()},
                                       {"draws", result.over_draws ? scenario.design.draws : 0}});
    for (const auto& figure : result.findings.figures)
      row["findings"][std::string(figure.heading)] = figure_text(figure.value);
    for (std::size_t v = 0; v < inputs.variables.size() && inputs.variables.size() > 1; ++v)
      row["variables"].push_back(variable_cells(scenario, inputs, results, result, v));
  }
  return rows;
}

void TerminalReport::add(const Json& rows) {
  for (const Json& row : rows) {
    Row& cells = cases_[row["case"]] = row["cells"].get<Row>();
    for (const auto& finding : row["findings"].items()) {
      const auto column = std::ranges::find(header_, finding.key()) - header_.begin();
      if (column == count_of(header_)) header_.push_back(finding.key());
      cells.resize(header_.size());
      cells[column] = finding.value();
    }
    for (const Json& variable : row["variables"])
      variables_.emplace(row["case"], variable.get<Row>());
    if (row["draws"] > 0)
      footnote_ = fmt::format(
          "\nA method that rounds shows its mean over {} draws. The first draw is written, "
          "simulated and replayed.\n",
          row["draws"].dump());
  }
}

void TerminalReport::start(const Scenario& scenario, const Inputs& inputs, const Results& results) {
  const DesignSpec& spec = scenario.design;
  const CriterionObjective& objective = objective_of(spec.criterion);
  const bool sweeps_criterion = scenario.swept.find("design.criterion") != nullptr;
  const std::string judge =
      scenario.signal.has_prior()
          ? fmt::format("criterion {}", objective.name())
          : fmt::format("no prior: the errors are those of the smoothness estimate at mu {}",
                        spec.alignment.mu);
  title_ = fmt::format("{}\n{} nodes, {} edges, {}{}", printable(title_of(scenario, inputs)),
                       results.nodes, inputs.graph.edges, judge,
                       scenario.swept.items.empty() ? "" : ", unless swept");
  planning_heading_ = planning_heading(scenario, results);
  header_ = {"case",        "method",
             "budget",      "spent",
             "noise",       "sites",
             "error",       "true error",
             "first draw",  "simulated",
             "NMSE",        "true NMSE",
             "RMSE",        planning_heading_,
             "replay RMSE", std::string(sweeps_criterion ? "objective" : objective.heading()),
             "entropy",     "at most",
             "efficiency",  "delivered",
             "first death", "lifetime",
             "latency (s)"};
  for (const Setting& value : scenario.swept.items)
    header_.insert(header_.begin() + text_columns_++, value.key);
  const CaseResult* shown = headline_of(results.cases);
  if (scenario.all_cases > scenario.cases()) return;
  if (shown != nullptr) headline_ = site_tables(*shown, inputs.nodes().space, spec);
  if (results.cases.front().curve == results.cases.back().curve)
    headline_ += curve_table(scenario, inputs, results, results.cases.front());
  if (shown == nullptr) {
    headline_ += answers_text(scenario, inputs, results);
    return;
  }
  headline_ += outlook_text(scenario, inputs, results, *shown);
  if (shown->network) headline_ += network_text(*shown->network, scenario.network.value().mote);
}

std::string TerminalReport::text(const Json& means) const {
  if (!means.is_null()) return title_ + "\n" + means_text(means);
  Rows rows{header_};
  for (const auto& [number, cells] : cases_) rows.emplace_back(cells).resize(header_.size());
  std::string text = fmt::format("{}\n\n{}{}", title_, aligned(rows, text_columns_), footnote_);
  if (variables_.empty()) return text + headline_;
  rows = {{"case", "variable", "unit", "RMSE", planning_heading_, "without the new sites",
           "replay RMSE"}};
  for (const auto& [number, cells] : variables_) rows.push_back(cells);
  return text + "\nThose errors are in each variable's standard deviations. In their own units:\n" +
         aligned(rows, 3) + headline_;
}

}  // namespace vantage
