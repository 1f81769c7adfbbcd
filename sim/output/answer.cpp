#include "vantage/sim/output/answer.hpp"

#include <fmt/core.h>

#include <cmath>

#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/output/text_table.hpp"
#include "vantage/sim/study/advice/planning.hpp"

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
std::string comparison(const Results& results, const CaseResult& result, const DesignSpec& spec,
                       bool unseen) {
  if (const auto before = results.rmse(result.error_before); before && !spec.has_targets())
    return fmt::format(", against {} without the new sites{}", three_digits(*before),
                       result.no_history_rmse
                           ? "; at places with no station, " + three_digits(*result.no_history_rmse)
                           : "");
  if (!result.curve || result.curve->unseen != unseen) return "";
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

/// The counterpart of the error when every reading arrives, before any mote dies.
std::string with_losses(const Results& results, const CaseResult& result) {
  if (!result.network || !std::isfinite(result.network->expected.error)) return "";
  return "; with the network's losses, " +
         three_digits(results.rmse(result.network->expected.error).value());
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
  for (const Variable& variable : inputs.variables) {
    const std::string name = variable.history ? variable.history->variable : "";
    if (!name.empty() && lowered(name) != "value") names.push_back(name);
  }
  const std::string data =
      listed(names) + (names.empty() || files.empty() ? "" : " in ") + listed(files, 2);
  if (scenario.name == "place") return data.empty() ? "Sensor placement" : data;
  return data.empty() ? scenario.name : scenario.name + ": " + data;
}

std::string unit_of(const Scenario& scenario, const Variable& variable) {
  return scenario.unit.empty() && variable.history ? variable.history->record.unit : scenario.unit;
}

std::string answer_text(const Scenario& scenario, const Inputs& inputs, const Results& results,
                        const CaseResult& result) {
  std::string sites = advised_sites(scenario, inputs, results, result);
  if (!scenario.design.cost_column.empty())
    sites += " at a cost of " + short_number(result.design.cost());
  if (!result.expected_error) return sites + ", which is too few to determine the field.";
  const bool has_targets = scenario.design.has_targets();
  const bool unseen = !result.fold_sites.empty() && plans_by_folds(scenario, inputs);
  const bool several = inputs.variables.size() > 1;
  std::vector<std::string> errors;
  for (std::size_t v = 0; v < inputs.variables.size(); ++v) {
    const ErrorFigures& figures = result.variables[v];
    auto rmse = has_targets ? figures.target_rmse : results.rmse(figures.expected_error);
    if (unseen) rmse = figures.cross_validated.value().rmse;
    std::string unit = unit_of(scenario, inputs.variables[v]);
    if (unit.empty() && !several)
      unit = scenario.signal.has_residuals() ? "in the readings' units" : "in the signal's units";
    errors.push_back((rmse ? three_digits(*rmse) : "an unknown size") +
                     (unit.empty() ? "" : " " + unit) +
                     (several ? " for " + inputs.variables[v].name : ""));
  }
  const Index stations = count_of(inputs.reporting.stations);
  const std::string basis = unseen && stations < results.nodes
                                ? fmt::format("on unseen data, at the {} with a history,", stations)
                            : unseen                      ? "on unseen data"
                            : has_targets                 ? "at the targets, under the prior,"
                            : inputs.grows                ? "over all nodes"
                            : scenario.signal.has_prior() ? "under the prior"
                                                          : "of the smoothness estimate";
  return fmt::format("{}, and expect {}{} an error (RMSE) of {}{}{}.", sites, basis,
                     !result.network || unseen ? ""
                     : has_targets             ? " if every reading arrives,"
                                               : ", if every reading arrives,",
                     listed(errors, count_of(errors)),
                     several ? "" : comparison(results, result, scenario.design, unseen),
                     several || unseen || has_targets ? "" : with_losses(results, result));
}

}  // namespace vantage
