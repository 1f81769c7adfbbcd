#include "vantage/sim/settings/sweep.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "vantage/sim/common/strings.hpp"

namespace vantage {

namespace {

struct Axis {
  std::string key;
  std::string where;
  std::vector<Setting*> values;
};

/// Keys may be dotted or nested, as --set makes them.
void collect_axes(Setting& map, const std::string& prefix, std::vector<Axis>& axes) {
  for (Setting& item : map.items) {
    const std::string key = prefix + item.key;
    if (item.kind == Setting::Kind::map && !item.items.empty()) {
      collect_axes(item, key + ".", axes);
      continue;
    }
    const auto fault = [&](std::string_view cause) {
      return InputError(fmt::format("{}: the sweep of {} {}", item.where, in_quotes(key), cause));
    };
    if (item.kind != Setting::Kind::list || item.items.empty())
      throw fault("needs a list of values, such as [1, 2]");
    if (is_among(key.substr(0, key.find('.')), "sweep output"))
      throw fault("cannot be made: all cases share one folder");
    if (key == "replicates") throw fault("cannot be made: all variants have the same replicates");
    for (const Axis& other : axes) {
      if ((key + ".").starts_with(other.key + ".") || other.key.starts_with(key + "."))
        throw fault("overlaps that of " + in_quotes(other.key));
    }
    Axis& axis = axes.emplace_back(Axis{key, item.where, {}});
    for (Setting& value : item.items) axis.values.push_back(&value);
  }
}

/// Gives the scalars of a setting as it was written the texts that parsing has left them, which for
/// paths are absolute.
void take_texts(Setting& written, const Setting& parsed) {
  if (written.kind != parsed.kind) return;
  written.text = parsed.text;
  written.quoted = parsed.quoted;
  auto next = parsed.items.begin();
  for (Setting& item : written.items) {
    const Setting* own = written.kind == Setting::Kind::map ? parsed.find(item.key) : &*next++;
    if (own != nullptr) take_texts(item, *own);
  }
}

/// Given designs set the budgets, and only their files show how many of those differ.
bool has_open_case_count(const Scenario& variant) {
  const DesignSpec& design = variant.design;
  return design.given.size() > 1 && design.budgets.empty() && !design.seeks_target();
}

InputError too_many(const std::string& where, double cases) {
  return InputError{fmt::format("{}: sweep makes at least {:.0f} cases; the limit is {}", where,
                                cases, kMaxCases)};
}

}  // namespace

Scenario parse_sweep(Setting document, const std::function<Scenario(Setting)>& parse) {
  Setting sweep = *document.find("sweep");
  if (sweep.kind != Setting::Kind::map)
    throw InputError(sweep.where +
                     ": sweep must be a map from keys to lists, such as {network.retries: [0, 1]}");
  put_setting(document, "sweep", {});
  Setting stored_sweep = sweep;
  std::vector<Axis> axes;
  std::vector<Axis> stored_axes;
  collect_axes(sweep, "", axes);
  collect_axes(stored_sweep, "", stored_axes);
  if (axes.empty()) return parse(std::move(document));
  double count = 1;
  for (const Axis& axis : axes) count *= static_cast<double>(axis.values.size());
  if (count > kMaxCases) throw too_many(sweep.where, count);

  Setting stored = document;
  std::vector<Scenario> variants;
  Index cases = 0;
  for (Index number = 0; number < static_cast<Index>(count); ++number) {
    Setting own = document;
    Setting swept = Setting::map({}, sweep.where);
    std::vector<Index> picks(axes.size());
    for (Index a = count_of(axes), rest = number; a-- > 0; rest /= count_of(axes[a].values)) {
      picks[a] = rest % count_of(axes[a].values);
      Setting& value = swept.items.emplace_front(*axes[a].values[picks[a]]);
      value.key = axes[a].key;
      put_setting(own, axes[a].key, value);
    }
    Scenario& variant = variants.emplace_back(parse(std::move(own)));
    if (variant.replicates > 1 && swept.find("seed") != nullptr)
      throw variant.error("replicates", "and a sweep of seed cannot both be given");
    variant.swept = std::move(swept);
    variant.cases_before = std::exchange(cases, cases + variant.cases());
    Index first_seed = 0;  // the number of the variant that has it
    for (std::size_t a = 0; a < axes.size(); ++a)
      first_seed = first_seed * count_of(axes[a].values) + (axes[a].key == "seed" ? 0 : picks[a]);
    variant.mean_cases_before = variants[first_seed].cases_before;
    if (cases > kMaxCases) throw too_many(sweep.where, static_cast<double>(cases));
    for (std::size_t a = 0; a < axes.size(); ++a) {
      if (const Setting* parsed = variant.find(axes[a].key))
        take_texts(*stored_axes[a].values[picks[a]], *parsed);
    }
  }
  // What every variant replaces is left out.
  for (const Axis& axis : axes) put_setting(stored, axis.key, {});
  take_texts(stored, variants.front().document);
  put_setting(stored, "sweep", std::move(stored_sweep));
  for (Scenario& variant : variants) variant.all_cases = cases;
  const bool are_numbered = std::ranges::none_of(variants, has_open_case_count);
  Space widest = Space::none;
  for (const Scenario& variant : variants) {
    if (const auto& made = variant.graph.generate;
        made && made->has_points() && widest != Space::volume)
      widest = made->dimensions == 3 ? Space::volume : Space::plane;
  }
  for (Scenario& variant : variants) {
    variant.widest_space = widest;
    if (!are_numbered) variant.mean_cases_before = variant.cases_before;
  }
  Scenario scenario = variants.front();
  for (const Scenario& variant : variants) {
    for (const Path& file : variant.files) {
      if (std::ranges::count(scenario.files, file) == 0) scenario.files.push_back(file);
    }
  }
  scenario.document = std::move(stored);
  scenario.variants = std::move(variants);
  return scenario;
}

std::string variant_text(const Scenario& scenario) {
  std::string text;
  for (const Setting& value : scenario.swept.items)
    text += fmt::format("{}{}: {}", text.empty() ? " (at " : ", ", value.key, flow_text(value));
  return text.empty() ? text : text + ")";
}

std::string settings_text(const Scenario& scenario, std::initializer_list<std::string_view> keys) {
  std::string text;
  for (const std::string_view key : keys) {
    const Setting* setting = scenario.find(key);
    text += fmt::format("{}: {}\n", key, setting != nullptr ? document_text(*setting) : "");
  }
  return text;
}

bool knows_case_numbers(const Scenario& scenario) {
  return std::ranges::none_of(scenario.variants, has_open_case_count);
}

std::vector<const Scenario*> variants_to_run(const Scenario& scenario) {
  if (scenario.variants.empty()) return {&scenario};
  // Each fingerprint is numbered as it first appears.
  std::array<std::map<std::string, std::size_t>, 3> numbers;
  std::multimap<std::array<std::size_t, 3>, const Scenario*> ordered;
  for (const Scenario& variant : scenario.variants) {
    std::array<std::size_t, 3> place{};
    for (const Stage stage : {Stage::graph, Stage::basis, Stage::prior}) {
      const auto k = static_cast<std::size_t>(stage);
      place[k] =
          numbers[k].emplace(stage_fingerprint(variant, stage), numbers[k].size()).first->second;
    }
    ordered.emplace(place, &variant);
  }
  std::vector<const Scenario*> variants;
  variants.reserve(ordered.size());
  for (const auto& [place, variant] : ordered) variants.push_back(variant);
  return variants;
}

}  // namespace vantage
