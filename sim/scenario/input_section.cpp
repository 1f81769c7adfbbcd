#include <fmt/core.h>

#include <algorithm>

#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/readings/time/steps.hpp"
#include "vantage/sim/input/tables/headers.hpp"
#include "vantage/sim/input/text/values/zones.hpp"
#include "vantage/sim/scenario/sections.hpp"

namespace vantage {

namespace {

RowCondition parse_condition(const Field& field) {
  const std::string text = field.text();
  const auto sign = text.find('=');
  const bool equal = sign == 0 || sign == std::string::npos || text[sign - 1] != '!';
  const auto column = trimmed(std::string_view(text).substr(0, equal ? sign : sign - 1));
  if (sign == std::string::npos || column.empty())
    throw field.error("must be COLUMN=VALUE or COLUMN!=VALUE, but is " + in_quotes(text));
  const auto value = std::string_view(text).substr(sign + (text.substr(sign, 2) == "==" ? 2 : 1));
  return {std::string(column), std::string(trimmed(value)), equal};
}

/// A condition, a list of them, or a map from a column to the values that it may have.
std::vector<RowCondition> parse_conditions(const Field& field) {
  std::vector<RowCondition> conditions;
  for (const auto& [column, values] : field.entries()) {
    for (const Field& value : values.each()) conditions.push_back({column, value.text()});
  }
  if (field.is_map()) return conditions;
  for (const Field& item : field.each(true)) conditions.push_back(parse_condition(item));
  return conditions;
}

}  // namespace

InputOptions parse_input(const Field& field) {
  const Section section(field, {"encoding", "delimiter", "decimal", "date_order", "missing",
                                "columns", "where", "step", "sheet", "crs", "edge_values",
                                "time_zone", "null_island", "id_case", "closed_links"});
  const auto word = [&](const std::string& key, const std::vector<std::string>& choices) {
    const auto given = section.find(key);
    return given ? choices[given->choice(choices)] : "";
  };
  const auto text = [&](const std::string& key) {
    const auto given = section.find(key);
    return given ? given->text() : "";
  };
  InputOptions options;
  options.encoding = text("encoding");
  options.delimiter = word("delimiter", {"comma", "semicolon", "tab", "bar", "space"});
  options.decimal = word("decimal", {"point", "comma"});
  options.date_order = word("date_order", {"dmy", "mdy", "ymd"});
  options.sheet = text("sheet");
  options.crs = text("crs");
  options.edge_values = word("edge_values", {"weight", "distance"});
  options.time_zone = text("time_zone");
  options.null_island = word("null_island", {"keep", "drop"});
  options.id_case = word("id_case", {"exact", "ignore"});
  options.closed_links = word("closed_links", {"keep", "drop"});
  if (!options.time_zone.empty() && !offset_at_instant(options.time_zone, 0)) {
    throw section.need("time_zone")
        .error("must be a zone such as Europe/Paris, UTC or +09:00, but is " +
               in_quotes(options.time_zone));
  }
  if (const auto step = section.find("step")) {
    options.step = parse_step(step->text());
    if (!options.step) {
      throw step->error(
          "must be a number with s, min, h, d or month, such as 1h, or none, but is " +
          in_quotes(step->text()));
    }
  }
  if (const auto where = section.find("where")) options.where = parse_conditions(*where);
  if (const auto missing = section.find("missing")) {
    for (const Field& code : missing->each()) options.missing.push_back(code.text());
  }
  if (const auto given = section.find("columns")) {
    const Section columns(*given, column_roles());
    for (const auto& role : column_roles()) {
      if (const auto name = columns.find(role)) options.columns[role] = name->text();
    }
  }
  return options;
}

std::vector<VariableSpec> parse_variables(const Field& field) {
  constexpr Index kMaxVariables = 20;
  std::vector<VariableSpec> variables;
  for (const auto& [name, weight] : field.entries())
    variables.push_back({name, weight.number({1 / kHuge, kHuge})});
  if (!field.is_map()) {
    for (const Field& item : field.each()) variables.push_back({item.text()});
  }
  if (variables.empty() || count_of(variables) > kMaxVariables)
    throw field.error(fmt::format("must name 1 to {} variables", kMaxVariables));
  for (const VariableSpec& variable : variables) {
    if (variable.name.empty() && variables.size() > 1) throw field.error("has an empty name");
    if (std::ranges::count(variables, variable.name, &VariableSpec::name) > 1)
      throw field.error(fmt::format("lists {} twice", in_quotes(variable.name)));
  }
  return variables;
}

InputOptions parse_input_options(const Setting& document) {
  InputOptions options;
  if (const Setting* input = document.find("input")) {
    Setting copy = *input;
    options = parse_input(Field(copy, "input"));
  }
  const Setting* signal = document.find("signal");
  if (const Setting* variables = signal != nullptr ? signal->find("variables") : nullptr) {
    Setting copy = *variables;
    for (const auto& variable : parse_variables(Field(copy, "signal.variables")))
      options.variables.push_back(variable.name);
  }
  return options;
}

}  // namespace vantage
