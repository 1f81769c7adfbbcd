#include "vantage/sim/scaling/weak.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace vantage {

namespace {

/// Whether the sweep sets a key, or a section that holds it.
bool is_swept(const Scenario& scenario, std::string_view key) {
  const auto sets = [&](const Scenario& variant) { return variant.swept.find(key) != nullptr; };
  return std::ranges::any_of(scenario.variants, sets) ||
         (key.find('.') != key.npos && is_swept(scenario, key.substr(0, key.rfind('.'))));
}

}  // namespace

std::vector<std::string> weak_overrides(const Scenario& scenario, Index ranks) {
  if (!scenario.graph.generate)
    throw scenario.error("graph", "must be generated for --weak, which grows it with the ranks");
  std::vector<std::string> overrides;
  const auto grow = [&](std::string_view key, auto value) {
    if (is_swept(scenario, key))
      throw scenario.error("sweep", fmt::format("cannot set {} under --weak, which changes it with "
                                                "the graph's size",
                                                key));
    overrides.push_back(fmt::format("{}={}", key, value));
  };
  const GraphSpec& graph = scenario.graph;
  grow("graph.generate.nodes", graph.generate->nodes * ranks);
  // Points always fill the unit square or cube, so a unit stands for more metres.
  const double side = std::pow(static_cast<double>(ranks), 1.0 / graph.generate->dimensions);
  if (graph.generate->has_points()) {
    if (graph.connect.radius > 0) grow("graph.connect.radius", graph.connect.radius / side);
    if (graph.kernel_width) grow("graph.kernel_width", *graph.kernel_width / side);
    if (scenario.design.spacing > 0) grow("design.spacing", scenario.design.spacing / side);
    if (scenario.network && !scenario.network->links)
      grow("network.radio.metres_per_unit", scenario.network->channel.metres_per_unit * side);
  }
  const auto choose = [&](std::string_view key, std::string_view value) {
    if (!is_swept(scenario, key)) overrides.push_back(fmt::format("{}={}", key, value));
  };
  choose("graph.eigensolver", "multigrid");
  if (!scenario.signal.has_prior()) return overrides;
  if (scenario.discs == DiscMode::automatic) choose("discs", "bounds");
  if (!scenario.design.certify && std::ranges::none_of(scenario.design.methods, &Method::relaxes))
    choose("design.certify", "false");
  return overrides;
}

}  // namespace vantage
