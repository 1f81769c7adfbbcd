#include "vantage/sim/settings/scenario.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <boost/range/adaptor/reversed.hpp>

#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/settings/sweep.hpp"
#include "vantage/sim/settings/table.hpp"

namespace vantage {

namespace {

using keys::Key;

/// The setting at the longest start of a dotted key that the document has, and whether that is all.
std::pair<const Setting*, bool> nearest_setting(const Setting& document, std::string_view key) {
  const Setting* at = &document;
  while (!key.empty()) {
    const auto part = key.substr(0, key.find('.'));
    if (at->find(part) == nullptr) break;
    at = at->find(part);
    key.remove_prefix(std::min(key.size(), part.size() + 1));
  }
  return {at, key.empty()};
}

/// The text of the first rule that holds, or null.
const std::string* first_holding(const std::vector<keys::Rule>& rules, const Scenario& scenario) {
  const auto rule =
      std::ranges::find_if(rules, [&](const auto& one) { return one.holds(scenario); });
  return rule == rules.end() ? nullptr : &rule->text;
}

const std::string& default_of(const Key& key, const Scenario& scenario) {
  const std::string* other = first_holding(key.other_defaults, scenario);
  return other != nullptr ? *other : key.fallback.yaml;
}

/// Whether the scenario has the key, with another value than its default.
bool is_changed(const Key& key, const Scenario& scenario) {
  const Setting* setting = scenario.find(key.name);
  if (setting == nullptr) return false;
  const std::string& usual = default_of(key, scenario);
  const auto number = parse_number(setting->text);
  return number ? number != parse_number(usual) : flow_text(*setting) != usual;
}

/// Reads a scenario's document into its members, by rows of the table.
class KeyReader {
 public:
  /// The scenario must outlive this.
  KeyReader(Scenario& scenario, const Path& folder, bool only_for_reading)
      : scenario_(scenario), paths_{folder} {
    for (const Key& key : keys::table()) {
      if (!only_for_reading || key.is_for_reading() || key.name == "signal") rows_.push_back(&key);
    }
  }

  /// Writes the defaults into the document on the way.
  void read() {
    const keys::Type top = keys::section();
    const keys::Value root(scenario_.document, "", top, paths_);
    root.check();
    root.require_keys(names_in(""));
    for (const Key* key : rows_) read_key(*key);
    scenario_.files = std::move(paths_.files);
  }

  /// A stored scenario then shows only the settings that had an effect.
  void remove_unused_defaults() const {
    for (const auto* key : boost::adaptors::reverse(defaulted_)) {
      const bool is_empty = flow_text(*scenario_.find(key->name)) == "{}";
      if (is_empty || first_holding(key->unused_reasons, scenario_) != nullptr)
        put_setting(scenario_.document, key->name, {});
    }
  }

 private:
  std::vector<std::string> names_in(std::string_view section) const {
    std::vector<std::string> names;
    for (const Key* key : rows_) {
      if (key->parent() == section) names.push_back(key->last_name());
    }
    return names;
  }

  Setting* find(std::string_view name) { return const_cast<Setting*>(scenario_.find(name)); }

  keys::Type with_user_methods(keys::Type type) const {
    for (keys::Form& form : type) {
      form.items = with_user_methods(std::move(form.items));
      for (const auto& user : scenario_.user_methods) form.words.emplace_back(user->method().name);
    }
    return type;
  }

  void read_key(const Key& key) {
    const Setting* section = find(key.parent());
    if (section == nullptr || section->kind != Setting::Kind::map) return;
    for (const std::string& other : key.exclusions) {
      if (find(other) == nullptr) continue;
      if (find(key.name) == nullptr) return;
      throw scenario_.error(key.name, fmt::format("and {} cannot both be given", other));
    }
    if (find(key.name) == nullptr && !write_default(key, section->where)) return;
    const bool names_users = key.name == "design.methods" && !scenario_.user_methods.empty();
    const keys::Type with_users = names_users ? with_user_methods(key.type) : keys::Type();
    const keys::Value value(*find(key.name), key.name, names_users ? with_users : key.type, paths_);
    value.check();
    if (value.is(keys::Form::Kind::section)) value.require_keys(names_in(key.name));
    if (key.read != nullptr) key.read(value, scenario_);
  }

  /// Returns whether there is one to write.
  bool write_default(const Key& key, const std::string& where) {
    using Kind = keys::Default::Kind;
    if (key.fallback.kind == Kind::required) throw scenario_.error(key.name, "is missing");
    const std::string& yaml = default_of(key, scenario_);
    if (yaml.empty() || key.fallback.kind == Kind::implied) return false;
    put_setting(scenario_.document, key.name, parse_document(yaml, where, false));
    defaulted_.push_back(&key);
    return true;
  }

  Scenario& scenario_;
  keys::Paths paths_;
  std::vector<const Key*> rows_;
  std::vector<const Key*> defaulted_;
};

/// Applies the refusals of the table. A method never ignores a key: one that it cannot honour is an
/// error.
void check_combinations(const Scenario& scenario) {
  for (const Key& key : keys::table()) {
    if (scenario.find(key.name) == nullptr) continue;
    if (const std::string* message = first_holding(key.refusals, scenario))
      throw scenario.error(key.name, *message);
    if (key.ability == nullptr || !is_changed(key, scenario)) continue;
    for (const Method* method : scenario.design.methods) {
      if (method->abilities.*key.ability) continue;
      throw scenario.error(key.name, fmt::format("cannot be honoured by the method {}; use {}",
                                                 method->name, methods_with(key.ability)));
    }
  }
}

void require_prior_for_methods(const Scenario& scenario) {
  if (scenario.signal.has_prior()) return;
  const std::string needs = "needs band, history, kernel or covariance";
  if (!scenario.design.any_method(&Abilities::needs_graph)) throw scenario.error("signal", needs);
  for (const Method* method : scenario.design.methods) {
    if (method->abilities.needs_prior)
      throw scenario.error("signal", fmt::format("{} for the method {}", needs, method->name));
  }
}

Scenario within_result_limit(Scenario scenario) {
  if (scenario.replicates * scenario.all_cases <= kMaxResults) return scenario;
  throw scenario.error(
      "replicates",
      fmt::format("of {} make {} results; the limit is {}", counted(scenario.all_cases, "case"),
                  scenario.replicates * scenario.all_cases, kMaxResults));
}

}  // namespace

std::string methods_with(bool Abilities::*ability) {
  std::vector<std::string> names;
  for (const Method& method : design_methods()) {
    if (method.abilities.*ability && !method.abilities.takes_given)
      names.emplace(method.abilities.recommended ? names.begin() : names.end(), method.name);
  }
  return listed(names, count_of(names), "or");
}

bool DesignSpec::any_method(bool Abilities::*ability) const {
  return std::ranges::any_of(methods,
                             [&](const Method* method) { return method->abilities.*ability; });
}

Index Scenario::cases() const {
  return std::max<Index>(1, count_of(design.budgets)) *
         std::max<Index>(1, count_of(noise.variances)) *
         (count_of(design.methods) + std::max<Index>(0, count_of(design.given) - 1));
}

const Setting* Scenario::find(std::string_view key) const {
  const auto [setting, whole] = nearest_setting(document, key);
  return whole ? setting : nullptr;
}

InputError Scenario::error(std::string_view key, std::string_view message) const {
  return InputError{
      fmt::format("{}: {} {}", nearest_setting(document, key).first->where, key, message)};
}

std::vector<std::string> unused_keys(const Scenario& scenario) {
  std::vector<std::string> warnings;
  for (const Key& key : keys::table()) {
    if (!is_changed(key, scenario)) continue;
    if (const std::string* reason = first_holding(key.unused_reasons, scenario)) {
      warnings.push_back(
          fmt::format("{}: {} is not used: {}", scenario.find(key.name)->where, key.name, *reason));
    }
  }
  return warnings;
}

std::string stage_fingerprint(const Scenario& scenario, Stage stage) {
  std::string text;
  for (const Key& key : keys::table()) {
    const Setting* setting = scenario.find(key.name);
    const auto& earlier = key.earlier_stage;
    const Stage first = earlier && earlier->first(scenario) ? earlier->second : key.stage;
    if (setting == nullptr || first > stage) continue;
    // The keys of a section have rows, and stages, of their own.
    const bool is_section =
        setting->kind == Setting::Kind::map && key.has_form(keys::Form::Kind::section);
    text += fmt::format("{}: {}", key.name,
                        is_section               ? "\n"
                        : setting->items.empty() ? setting->text + "\n"
                                                 : document_text(*setting));
  }
  return text;
}

Scenario parse_scenario(Setting document, const Path& folder, std::string name,
                        const UserMethods& user_methods) {
  if (document.find("sweep") != nullptr) {
    return within_result_limit(parse_sweep(std::move(document), [&](Setting variant) {
      return parse_scenario(std::move(variant), folder, name, user_methods);
    }));
  }
  Scenario scenario;
  scenario.name = std::move(name);
  scenario.user_methods = user_methods;
  scenario.document = std::move(document);
  KeyReader reader(scenario, folder, false);
  reader.read();
  require_prior_for_methods(scenario);
  check_combinations(scenario);
  reader.remove_unused_defaults();
  scenario.all_cases = scenario.cases();
  if (scenario.all_cases > kMaxCases) {
    throw scenario.error(
        "design", fmt::format("sweeps {} cases; the limit is {}", scenario.all_cases, kMaxCases));
  }
  return within_result_limit(std::move(scenario));
}

Scenario parse_reading_keys(Setting document) {
  Scenario scenario;
  scenario.document = std::move(document);
  KeyReader(scenario, {}, true).read();
  return scenario;
}

InputOptions parse_input_options(const Setting& document) {
  Setting wanted = Setting::map({}, document.where);
  for (const char* key : {"input", "signal.variables"}) {
    if (const auto [setting, whole] = nearest_setting(document, key); whole)
      put_setting(wanted, key, *setting);
  }
  return parse_reading_keys(std::move(wanted)).input;
}

Scenario load_scenario(const Communicator& comm, const Path& path,
                       const std::vector<std::string>& overrides, const UserMethods& user_methods) {
  constexpr Index kMaxBytes = Index{16} << 20;
  Scenario scenario;
  comm.agree([&] {
    if (!path.empty() && size_of_file(path) > kMaxBytes)
      throw error_at(path.string(), 1, "a scenario is at most 16 MiB; put long lists in files");
    Setting document = path.empty() ? Setting::map({}, "scenario")
                                    : parse_document(read_text({}, path).part, path.string());
    for (const auto& text : overrides) apply_assignment(document, parse_assignment(text));
    scenario = parse_scenario(std::move(document), path.parent_path(),
                              path.empty() ? "scenario" : path.stem().string(), user_methods);
    if (!path.empty()) scenario.files.push_back(path);
  });
  return scenario;
}

}  // namespace vantage
