#include "vantage/sim/output/format/answer.hpp"

#include <fmt/core.h>

#include <fmt/ranges.h>
#include <cmath>

#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/output/format/text_table.hpp"

namespace vantage {

namespace {

/// With its folder, if its own name could be any study's.
std::string data_name(const Path& file) {
  const bool common = is_among(lowered(file.stem().string()),
                               "train training history data readings export download stations "
                               "sites points nodes edges graph covariance");
  std::error_code ignored;
  const Path folder = absolute(file, ignored).lexically_normal().parent_path().filename();
  return (common && file.has_parent_path() ? folder / file.filename() : file.filename()).string();
}

std::string advised_sites(const Scenario& scenario, const Inputs& inputs, const Results& results,
                          const CaseResult& result) {
  const Index added = result.new_sites();
  const Index existing = result.design.nodes.size() - added;
  if (!scenario.is_placement()) {
    return fmt::format("Take {} at {} of the {}",
                       counted(result.design.total_readings(), "reading"), added + existing,
                       counted(results.nodes, "node"));
  }
  if (existing > 0)
    return fmt::format("Add {} to the {} existing", counted(added, "site"), existing);
  const bool stations = count_of(inputs.reporting.stations) == results.nodes;
  return fmt::format("{} {} of the {}", stations ? "Keep" : "Read", added,
                     counted(results.nodes, stations ? "station" : "node"));
}

/// What the first variable's error compares with.
std::string comparison(const Results& results, const CaseResult& result, const DesignSpec& spec) {
  if (result.before && std::isfinite(result.before->rmse))
    return result.new_sites() == 0 ? ""
                                   : fmt::format(", against {} without the new sites",
                                                 three_digits(result.before->rmse));
  if (!result.curve) return "";
  const auto& counts = result.curve->sites;
  const ErrorCurve::Errors& errors = result.curve->variables.front();
  std::vector<std::string> parts;
  const auto own = std::ranges::find(counts, result.new_sites());
  // Sites at random would not keep to a budget of money.
  if (spec.cost_column.empty() && own != counts.end() && *own > 0 &&
      result.design.nodes.size() < results.nodes) {
    parts.push_back(fmt::format("{} with {} chosen at random",
                                three_digits(errors.random[own - counts.begin()]), *own));
  }
  if (errors.no_sensors && result.design.nodes.size() > 0)
    parts.push_back(three_digits(*errors.no_sensors) + " with no sensors");
  return parts.empty() ? "" : ", against " + listed(parts);
}

/// Where and when the planning error holds, and what it rests on.
std::string conditions(const Scenario& scenario, const Results& results, const CaseResult& result) {
  const ErrorBasis basis = result.evaluation.basis;
  std::vector<std::string> parts;
  if (basis == ErrorBasis::cross_validated) parts.emplace_back("on unseen data");
  if (scenario.design.has_targets()) parts.emplace_back("at the targets");
  if (results.over_area) parts.emplace_back("at places with no sensor");
  if (basis == ErrorBasis::hidden_stations) parts.emplace_back("judged by hiding stations");
  if (basis == ErrorBasis::prior) parts.emplace_back("under the prior");
  if (basis == ErrorBasis::assumed)
    parts.emplace_back(scenario.signal.has_prior() ? "under an assumed prior"
                                                   : "of the smoothness estimate");
  if (scenario.signal.persistence && scenario.signal.history.empty() &&
      scenario.signal.has_prior() && !scenario.simulation.least_squares)
    parts.emplace_back("once the filter has settled");
  if (result.network) parts.emplace_back("with the network's losses");
  return fmt::format("{}{}", fmt::join(parts, ", "), parts.size() > 1 ? "," : "");
}

std::string error_text(const Scenario& scenario, const Variable& variable,
                       const PlanningError& error) {
  std::string text = three_digits(error.rmse);
  if (error.basis == ErrorBasis::assumed) return text;
  const std::string unit = unit_of(scenario, variable);
  if (!unit.empty()) text += " " + unit;
  if (!variable.name.empty()) text += " for " + variable.name;
  if (unit.empty() && variable.name.empty())
    text += scenario.signal.has_residuals() ? " in the readings' units" : " in the signal's units";
  if (error.low < error.high)
    text +=
        fmt::format(" (90% interval: {} to {})", three_digits(error.low), three_digits(error.high));
  return text;
}

}  // namespace

std::string title_of(const Scenario& scenario, const Inputs& inputs) {
  if (!scenario.title.empty()) return scenario.title;
  std::vector<Path> sources = scenario.signal.history;
  for (const auto& file :
       {scenario.signal.covariance, scenario.graph.points, scenario.graph.edges}) {
    if (file) sources.push_back(*file);
  }
  std::erase_if(sources, is_in_memory);
  std::vector<std::string> files;
  for (const Path& file : sources) {
    if (files.empty() || std::ranges::count(scenario.signal.history, file) > 0)
      files.push_back(data_name(file));
  }
  std::vector<std::string> names;
  for (const VariableFiles& variable : inputs.files) {
    const std::string name = variable.history ? variable.history->variable : "";
    if (!name.empty() && lowered(name) != "value") names.push_back(name);
  }
  const std::string data =
      listed(names) + (names.empty() || files.empty() ? "" : " in ") + listed(files, 2);
  if (scenario.name == "place") return data.empty() ? "Sensor placement" : data;
  return data.empty() ? scenario.name : scenario.name + ": " + data;
}

std::string unit_of(const Scenario& scenario, const Variable& variable) {
  return scenario.unit.empty() ? variable.record.unit : scenario.unit;
}

std::string answer_text(const Scenario& scenario, const Inputs& inputs, const Results& results,
                        const CaseResult& result) {
  std::string sites = advised_sites(scenario, inputs, results, result);
  if (!scenario.design.cost_column.empty())
    sites += " at a cost of " + short_number(result.design.cost());
  if (!result.expected_error) return sites + ", which is too few to determine the field.";
  const Evaluation& evaluation = result.evaluation;
  if (!std::isfinite(evaluation.rmse))
    return sites + ", but lost or missing readings leave some rounds undetermined.";
  std::vector<std::string> errors;
  errors.reserve(inputs.variables.size());
  for (const Variable& variable : inputs.variables)
    errors.push_back(error_text(scenario, variable, evaluation.variables[errors.size()]));
  return fmt::format("{}, and expect {} an error (RMSE) of {}{}.{}", sites,
                     conditions(scenario, results, result), listed(errors, count_of(errors)),
                     errors.size() > 1 ? "" : comparison(results, result, scenario.design),
                     evaluation.basis != ErrorBasis::assumed
                         ? ""
                         : " That error has no unit: vantage has assumed a field that is smooth on "
                           "the graph, and knows "
                           "nothing of its physics. A history of readings, measured or simulated, "
                           "gives a real one.");
}

}  // namespace vantage
