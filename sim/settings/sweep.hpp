#pragma once

#include <functional>

#include "vantage/sim/settings/scenario.hpp"

namespace vantage {

/// The scenario of a document that has a `sweep`. `parse` reads one that has none.
Scenario parse_sweep(Setting document, const std::function<Scenario(Setting)>& parse);

/// " (at KEY: VALUE, ...)" for a variant, to follow a message about it; otherwise nothing.
std::string variant_text(const Scenario& scenario);

/// The text of some of a scenario's settings, which is the same if they are.
std::string settings_text(const Scenario& scenario, std::initializer_list<std::string_view> keys);

/// Whether each variant's `cases_before` is sure, before any input is read.
bool knows_case_numbers(const Scenario& scenario);

/// A scenario's variants, or else itself. The first comes first, and those that can share a graph,
/// and then a prior, follow one another.
std::vector<const Scenario*> variants_to_run(const Scenario& scenario);

}  // namespace vantage
