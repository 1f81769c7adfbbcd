#include "vantage/sim/settings/readers.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "vantage/core/design/objective/objective.hpp"
#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/readings/time/steps.hpp"
#include "vantage/sim/input/text/values/zones.hpp"

namespace vantage::keys {

namespace {

RowCondition row_condition(const Value& value) {
  const std::string_view text = value.text();
  const auto sign = text.find('=');
  const bool equal = sign == 0 || sign == std::string::npos || text[sign - 1] != '!';
  const auto column = trimmed(text.substr(0, equal ? sign : sign - 1));
  if (sign == std::string::npos || column.empty())
    throw value.error("must be COLUMN=VALUE or COLUMN!=VALUE, but is " + in_quotes(text));
  const auto wanted = text.substr(sign + (text.substr(sign, 2) == "==" ? 2 : 1));
  return {std::string(column), std::string(trimmed(wanted)), equal};
}

/// One number, or one for each eigenvector of the band.
/// `band` is the key of the spec's band.
std::vector<double> per_coefficient(const Value& value, const BandSpec& spec,
                                    std::string_view band = "signal.band") {
  std::vector<double> numbers;
  store(value, numbers);
  if (!value.is(Form::Kind::list) || count_of(numbers) == spec.width()) return numbers;
  throw value.error(spec.width() == 0
                        ? fmt::format("is a list, so {} must be a count or a list", band)
                        : fmt::format("has {} values, and {} has {} eigenvectors", numbers.size(),
                                      band, spec.width()));
}

void store_band(const Value& value, BandSpec& spec) {
  spec.automatic_band = value.is_word("auto");
  spec.lowest = value.is(Form::Kind::whole) ? value.whole() : 0;
  spec.band.clear();
  if (value.is(Form::Kind::list)) store(value, spec.band);
}

/// The keys of heat and matern follow. `section` holds the variance and the band.
void store_variance(const Value& value, const Scenario& scenario, const std::string& section,
                    BandSpec& spec) {
  using Kind = VarianceSpec::Kind;
  VarianceSpec& variance = spec.variance = {};
  if (value.is_word("flat")) {
    variance.kind = Kind::flat;
  } else if (scenario.find(section + ".variance.heat") != nullptr) {
    variance.kind = Kind::heat;
  } else if (scenario.find(section + ".variance.matern") != nullptr) {
    variance.kind = Kind::matern;
  } else if (value.is(Form::Kind::section)) {
    throw value.error("needs heat or matern");
  } else if (scenario.signal.has_prior()) {
    variance.values = per_coefficient(value, spec, section + ".band");
  }
}

}  // namespace

void read_columns(const Value& value, Scenario& scenario) {
  for (const auto& [role, name] : value.entries()) scenario.input.columns[role] = name.text();
}

void read_where(const Value& value, Scenario& scenario) {
  auto& conditions = scenario.input.where;
  for (const auto& [column, allowed] : value.entries()) {
    for (const Value& item : allowed.each()) conditions.push_back({column, item.text()});
  }
  if (value.is(Form::Kind::map)) return;
  for (const Value& item : value.each()) conditions.push_back(row_condition(item));
}

void read_time_step(const Value& value, Scenario& scenario) {
  scenario.input.step = parse_step(value.text());
  if (scenario.input.step) return;
  throw value.error("must be a number with s, min, h, d or month, such as 1h, or none, but is " +
                    in_quotes(value.text()));
}

void read_time_zone(const Value& value, Scenario& scenario) {
  scenario.input.time_zone = value.text();
  if (offset_at_instant(value.text(), 0)) return;
  throw value.error("must be a zone such as Europe/Paris, UTC or +09:00, but is " +
                    in_quotes(value.text()));
}

void read_radius(const Value& value, Scenario& scenario) {
  scenario.graph.connect = {0, value.number()};
}

void read_grid_step(const Value& value, Scenario& scenario) {
  if (value.is_word("auto")) return;
  GridSpec& grid = *scenario.graph.grid;
  std::string_view digits = value.text();
  for (const auto& [suffix, unit] :
       {std::pair("km", GridSpec::Unit::km), std::pair("deg", GridSpec::Unit::degrees)}) {
    if (!value.text().ends_with(suffix)) continue;
    digits.remove_suffix(std::string_view(suffix).size());
    grid.unit = unit;
  }
  grid.step = parse_number(trimmed(digits));
  if (grid.step && *grid.step >= 1 / kHuge && *grid.step <= kHuge) return;
  throw value.error("must be a distance above 0, such as 10, 10km or 0.25deg, but is " +
                    in_quotes(value.text()));
}

void read_variables(const Value& value, Scenario& scenario) {
  auto& variables = scenario.signal.variables;
  for (const auto& [name, weight] : value.entries()) variables.push_back({name, weight.number()});
  if (variables.empty()) {
    for (const Value& item : value.each()) variables.push_back({item.text()});
  }
  for (const VariableSpec& variable : variables) {
    if (variable.name.empty() && variables.size() > 1) throw value.error("has an empty name");
    scenario.input.variables.push_back(variable.name);
  }
}

void read_band(const Value& value, Scenario& scenario) { store_band(value, scenario.signal); }

void read_mean(const Value& value, Scenario& scenario) {
  SignalSpec& signal = scenario.signal;
  if (signal.kernel) {
    value.require(number() | word({"unknown"}));
    signal.kernel->mean = value.text() == "unknown" ? std::nullopt : std::optional(value.number());
  } else if (signal.covariance) {
    value.require(number() | text());
    if (value.is(Form::Kind::text)) signal.mean_column = value.text();
    signal.mean = {signal.mean_column.empty() ? value.number() : 0};
  } else if (signal.has_prior()) {
    value.require(one_or_more(number()));
    signal.mean = per_coefficient(value, signal);
  }
}

void read_variance(const Value& value, Scenario& scenario) {
  store_variance(value, scenario, "signal", scenario.signal);
}

void read_truth(const Value& /*value*/, Scenario& scenario) {
  static_cast<BandSpec&>(scenario.simulation.truth.emplace()) = scenario.signal;
}

void read_true_band(const Value& value, Scenario& scenario) {
  TruthSpec& truth = scenario.simulation.truth.value();
  store_band(value, truth);
  truth.has_all = value.is_word("all");
}

void read_true_mean(const Value& value, Scenario& scenario) {
  TruthSpec& truth = scenario.simulation.truth.value();
  truth.mean = per_coefficient(value, truth, "simulation.truth.band");
}

void read_true_variance(const Value& value, Scenario& scenario) {
  TruthSpec& truth = scenario.simulation.truth.value();
  store_variance(value, scenario, "simulation.truth", truth);
  truth.has_own_variance = true;
}

void read_transform(const Value& value, Scenario& scenario) {
  for (int k = 0; const std::string_view name : Transform::kKinds) {
    if (value.is_word(name)) scenario.signal.transform = static_cast<Transform::Kind>(k);
    ++k;
  }
}

void read_limits(const Value& value, Scenario& scenario) {
  if (!value.is_word("auto")) scenario.signal.limits.emplace();
}

void read_noise(const Value& value, Scenario& scenario) {
  if (value.is_word("auto")) return;
  if (value.is(Form::Kind::text)) {
    scenario.noise.column = value.text();
    return;
  }
  if (!scenario.signal.has_residuals()) value.require(one_or_more(number(kPositive)));
  store(value, scenario.noise.variances);
}

void read_payload(const Value& value, Scenario& scenario) {
  Mote& mote = scenario.network->mote;
  value.require(whole(1, Mote::kMaxFrameBytes - mote.mac_bytes()));
  mote.payload_bytes = value.whole();
}

void read_window(const Value& value, Scenario& scenario) {
  constexpr double kUsualFraction = 0.1;
  Mote& mote = scenario.network->mote;
  mote.window_seconds = value.is_word("auto")
                            ? std::min(kUsualFraction * mote.round_seconds, kMaxWindowSeconds)
                            : value.number();
  if (mote.window_seconds <= mote.round_seconds) return;
  throw value.error(fmt::format("is {}, longer than the round: network.round_seconds is {}",
                                mote.window_seconds, mote.round_seconds));
}

void read_radio_scale(const Value& value, Scenario& scenario) {
  NetworkSpec& network = *scenario.network;
  network.automatic_scale = value.is_word("auto");
  if (!network.automatic_scale) network.channel.metres_per_unit = value.number();
}

void read_busy_threshold(const Value& value, Scenario& scenario) {
  constexpr double kOverSensitivity = 10;  // the most that the standard allows
  Channel& channel = scenario.network->channel;
  channel.cca_threshold_dbm =
      value.is_word("auto") ? channel.sensitivity_dbm + kOverSensitivity : value.number();
}

void read_budget(const Value& value, Scenario& scenario) {
  if (scenario.design.cost_column.empty()) value.require(one_or_more(whole(0, kMaxBudget)));
  store(value, scenario.design.budgets);
}

void read_target_rmse(const Value& value, Scenario& scenario) {
  const auto& names = scenario.input.variables;
  auto& targets = scenario.design.target_rmse;
  if (names.empty() || (names.size() == 1 && !value.is(Form::Kind::map))) {
    value.require(number(kPositive));
    targets = {value.number()};
    return;
  }
  if (!value.is(Form::Kind::map)) {
    throw value.error(fmt::format(
        "must give each target with its variable, since their units differ, as in '{{{}: 2}}'",
        names.front()));
  }
  value.require_keys(names);
  targets.assign(names.size(), kInfinity);
  for (const auto& [name, target] : value.entries())
    targets[std::ranges::find(names, name) - names.begin()] = target.number();
}

void read_given(const Value& value, Scenario& scenario) {
  auto& given = scenario.design.given;
  if (!value.is(Form::Kind::map)) given.push_back({kUnnamedDesign, value.nodes()});
  for (const auto& [name, design] : value.entries()) {
    if (trimmed(name).empty()) throw value.error("has a design with an empty name");
    if (name != kUnnamedDesign && find_method(name) != nullptr)
      throw design.error("has the name of a method; give the design another");
    given.push_back({name, design.nodes()});
  }
}

void read_add(const Value& value, Scenario& scenario) {
  DesignSpec& design = scenario.design;
  design.adds = true;
  const bool has_goal = !design.budgets.empty() || design.seeks_target();
  if (value.is_word("auto")) {
    if (has_goal || !design.given.empty()) return;
    throw value.error("is auto, which needs design.budget or design.target_rmse");
  }
  if (!design.budgets.empty() && design.cost_column.empty())
    throw value.error("and design.budget both count the new sites; leave the budget out");
  if (has_goal) {
    value.require(whole(1, kMaxBudget));
    design.max_added = value.whole();
  } else {
    design.cost_column.clear();  // there is no money to divide
    store(value, design.budgets);
  }
}

void read_criterion(const Value& value, Scenario& scenario) {
  scenario.design.criterion = objectives()[value.choice()]->criterion();
}

void read_methods(const Value& value, Scenario& scenario) {
  auto& methods = scenario.design.methods;
  for (const Value& item : value.each()) {
    const auto user = std::ranges::find(scenario.user_methods, item.text(),
                                        [](const auto& one) { return one->method().name; });
    const Method* method = methods.emplace_back(
        user == scenario.user_methods.end() ? find_method(item.text()) : &(*user)->method());
    if (method->abilities.takes_given && scenario.design.given.empty())
      throw value.error(fmt::format("includes {}, which needs design.given", method->name));
  }
  for (const auto& user : scenario.user_methods) {
    const std::string_view name = user->method().name;
    if (find_method(name) != nullptr ||
        std::ranges::count(scenario.design.given, name, &GivenSpec::name) > 0)
      throw InputError(
          fmt::format("methods: {} is the name of another method or design; choose a new one",
                      in_quotes(name)));
    if (scenario.signal.variables.size() > 1)
      throw InputError("methods: a method of your own takes one variable, and there are several");
    if (std::ranges::count(methods, &user->method()) == 0) methods.push_back(&user->method());
  }
}

void read_repeats(const Value& value, Scenario& scenario) {
  const Index unlimited_or_one = value.boolean() ? kNoLimit : 1;
  scenario.design.repeats = value.is(Form::Kind::whole) ? value.whole() : unlimited_or_one;
}

void read_forbidden(const Value& value, Scenario& scenario) {
  scenario.design.forbidden = value.nodes(true);
}

void read_targets(const Value& value, Scenario& scenario) {
  if (value.is(Form::Kind::text)) {
    scenario.design.target_column = value.text();
  } else {
    scenario.design.targets = value.nodes();
  }
}

void read_discs(const Value& value, Scenario& scenario) {
  if (value.is(Form::Kind::word)) {
    store(value, scenario.discs);
  } else {
    scenario.discs = value.boolean() ? DiscMode::automatic : DiscMode::off;
  }
}

}  // namespace vantage::keys
