#include <fmt/core.h>

#include <algorithm>

#include "vantage/core/design/objective/objective.hpp"
#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/scenario/sections.hpp"

namespace vantage {

namespace {

constexpr Index kMaxBudget = 100'000'000;

std::vector<const Method*> parse_methods(const Field& field) {
  std::vector<std::string> names;
  for (const Method& method : all_design_methods()) names.emplace_back(method.name);
  std::vector<const Method*> methods;
  for (const Field& item : field.each()) {
    const Method* method = &all_design_methods()[item.choice(names)];
    if (std::ranges::find(methods, method) != methods.end())
      throw item.error(fmt::format("lists {} twice", method->name));
    methods.push_back(method);
  }
  return methods;
}

void parse_constraints(const Section& section, const PathResolver& paths, DesignSpec& spec) {
  const Field repeats = section.get("repeats", section.find("add") ? "false" : "true");
  if (repeats.is_flag()) {
    spec.repeats = repeats.flag() ? kNoLimit : 1;
  } else {
    spec.repeats = repeats.whole(1, kMaxBudget);
  }
  if (const auto cost = section.find("cost")) spec.cost_column = cost->text();
  if (const auto existing = section.find("existing")) spec.existing = paths.nodes(*existing);
  if (const auto forbidden = section.find("forbidden"))
    spec.forbidden = paths.nodes(*forbidden, true);
  if (const auto stopped = section.find("stopped"))
    spec.keeps_stopped = stopped->choice({"drop", "keep"}) == 1;
  if (const auto spacing = section.find("spacing")) spec.spacing = spacing->number(kNotNegative);
  if (const auto lifetime = section.find("lifetime")) spec.lifetime = lifetime->number(kPositive);
  if (const auto given = section.find("regions")) {
    const Section regions(*given, {"column", "min", "max"});
    spec.regions = {regions.need("column").text(), regions.get("min", "0").whole(0, kMaxBudget),
                    kNoLimit};
    if (const auto most = regions.find("max")) {
      spec.regions->most = most->whole(0, kMaxBudget);
      if (spec.regions->most < spec.regions->least)
        throw most->error("is below design.regions.min, so the two conflict");
    }
  }
}

std::vector<double> parse_target(const Field& field, const std::vector<VariableSpec>& variables) {
  if (variables.empty() || (variables.size() == 1 && !field.is_map()))
    return {field.number(kPositive)};
  if (field.entries().empty()) {
    throw field.error(
        fmt::format("must give each target with its variable, since their units differ, "
                    "as in '{{{}: 2}}'",
                    variables.front().name));
  }
  std::vector<std::string> names(variables.size());
  std::ranges::transform(variables, names.begin(), &VariableSpec::name);
  const Section section(field, names);
  std::vector<double> targets;
  for (const auto& name : names) {
    const auto target = section.find(name);
    targets.push_back(target ? target->number({1 / kHuge, kHuge}) : kInfinity);
  }
  return targets;
}

void parse_budget(const Section& section, const SignalSpec& signal, DesignSpec& spec) {
  const std::string key = section.one_of({"budget", "target_rmse"});
  if (key == "target_rmse") spec.target_rmse = parse_target(section.need(key), signal.variables);
  if (key == "budget") {
    for (const Field& item : section.need(key).each()) {
      spec.budgets.push_back(spec.cost_column.empty()
                                 ? static_cast<double>(item.whole(0, kMaxBudget))
                                 : item.number(kNotNegative));
    }
  }
  const auto add = section.find("add");
  if (key.empty() && !spec.given && !add)
    throw section.field().error("needs budget or target_rmse, or add");
  spec.adds = add.has_value();
  if (!add || (add->is_word("auto") && (!key.empty() || spec.given))) return;
  if (add->is_word("auto"))
    throw add->error("is auto, which needs design.budget or design.target_rmse");
  if (key == "budget" && spec.cost_column.empty())
    throw add->error("and design.budget both count the new sites; leave the budget out");
  if (!key.empty()) {
    spec.most_added = add->whole(1, kMaxBudget);
    return;
  }
  spec.cost_column.clear();  // there is no money to divide
  for (const Field& item : add->each())
    spec.budgets.push_back(static_cast<double>(item.whole(0, kMaxBudget)));
}

Criterion parse_criterion(const Field& field) {
  std::vector<std::string> names;
  for (const Objective* objective : objectives()) names.emplace_back(objective->name());
  return objectives()[field.choice(names)]->criterion();
}

/// The defaults are written into the scenario only where a method works from the graph.
void parse_graph_methods(const Section& section, DesignSpec& spec) {
  constexpr Index kMaxOrder = 10;
  constexpr Index kMaxHops = 10'000;
  const bool used = spec.any_method(&Abilities::needs_graph);
  if (used || section.find("proxy_order"))
    spec.proxy_order =
        section.get("proxy_order", std::to_string(spec.proxy_order)).whole(1, kMaxOrder);
  if (!used && !section.find("alignment")) return;
  const Section alignment(section.get("alignment", "{}"), {"mu", "hops"});
  spec.alignment = {
      alignment.get("mu", fmt::format("{}", spec.alignment.mu)).number({1 / kHuge, kHuge}),
      alignment.get("hops", std::to_string(spec.alignment.hops)).whole(1, kMaxHops)};
}

/// A method never ignores a constraint: one that it cannot honour is an error.
void check_methods(const Section& section, const DesignSpec& spec) {
  for (const Method* method : spec.methods) {
    if (method->abilities.takes_given && !spec.given)
      throw section.need("methods").error(
          fmt::format("includes {}, which needs design.given", method->name));
    const auto require = [&](const char* key, bool Abilities::*ability) {
      const auto field = section.find(key);
      if (!field || method->abilities.*ability) return;
      throw field->error(fmt::format("cannot be honoured by the method {}; use {}", method->name,
                                     methods_with(ability)));
    };
    for (const auto* key : {"cost", "spacing", "regions", "lifetime"}) {
      if (key != std::string_view("spacing") || spec.spacing > 0)
        require(key, &Abilities::honours_constraints);
    }
    require("target_rmse", &Abilities::meets_target);
  }
}

}  // namespace

std::string methods_with(bool Abilities::*ability) {
  std::vector<std::string> names;
  for (const Method& method : all_design_methods()) {
    if (method.abilities.*ability && !method.abilities.takes_given)
      names.emplace(method.abilities.recommended ? names.begin() : names.end(), method.name);
  }
  return listed(names, count_of(names), "or");
}

bool DesignSpec::any_method(bool Abilities::*ability) const {
  return std::ranges::any_of(methods,
                             [&](const Method* method) { return method->abilities.*ability; });
}

DesignSpec parse_design(const Field& field, const PathResolver& paths, const SignalSpec& signal,
                        bool networked) {
  const Section section(
      field, {"budget",  "target_rmse", "criterion", "methods",        "repeats",  "certify",
              "draws",   "effort",      "given",     "cost",           "existing", "forbidden",
              "spacing", "regions",     "targets",   "delivery_aware", "lifetime", "stopped",
              "add",     "proxy_order", "alignment"});
  DesignSpec spec;
  parse_constraints(section, paths, spec);
  if (const auto given = section.find("given")) spec.given = paths.nodes(*given);
  parse_budget(section, signal, spec);
  spec.criterion = parse_criterion(section.get("criterion", "A"));
  spec.methods = parse_methods(section.get("methods", spec.given ? "[given, best]" : "[best]"));
  if (const Field certify = section.get("certify", "auto"); !certify.is_word("auto"))
    spec.certify = certify.flag();
  spec.draws = section.get("draws", std::to_string(DesignSpec().draws)).whole(0, 10'000'000);
  spec.effort = section.get("effort", "1").number({0, 1e6});
  parse_graph_methods(section, spec);
  if (const auto targets = section.find("targets")) {
    if (!objective_of(spec.criterion).is_error())
      throw targets->error("weight the squared error, which needs criterion A");
    if (targets->is_list()) {
      spec.targets = paths.nodes(*targets);
    } else {
      spec.target_column = targets->text();
    }
  }
  if (networked || section.find("delivery_aware"))
    spec.delivery_aware = section.get("delivery_aware", "true").flag();
  if (!networked && spec.lifetime > 0) throw section.need("lifetime").error("needs a network");
  check_methods(section, spec);
  return spec;
}

}  // namespace vantage
