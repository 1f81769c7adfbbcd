#include <fmt/core.h>

#include <limits>

#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/graphs/id_file.hpp"
#include "vantage/sim/setup/inputs.hpp"

namespace vantage {

namespace {

/// The most pairs of nodes within radio reach. Every rank holds the links among them.
constexpr double kMostRadioPairs = 2e8;

std::vector<Link> network_links(const Scenario& scenario, const NetworkSpec& spec,
                                const NodeList& list, const Nodes& nodes,
                                const InputContext& context) {
  if (spec.links) {
    std::vector<Link> links;
    for (const auto& link : read_link_file(context, *spec.links, list)) {
      links.push_back({static_cast<Local>(link.from), static_cast<Local>(link.to), link.delivery});
    }
    return links;
  }
  if (nodes.space == Space::none) {
    throw scenario.error(
        "network.radio",
        "needs coordinates, and the graph has none; add graph.points, or give network.links");
  }
  Channel channel = spec.channel;
  if (spec.automatic_scale && nodes.space == Space::globe) channel.metres_per_unit = 1000;
  const double pairs = estimate_neighbor_count(nodes, {0, radio_reach(channel)});
  if (pairs > kMostRadioPairs) {
    throw scenario.error("network.radio",
                         fmt::format("puts about {:.2g} pairs of nodes within reach, over the "
                                     "limit of {:.2g}; is metres_per_unit right?",
                                     pairs, kMostRadioPairs));
  }
  require_memory(nodes.comm(), scenario, "network.radio",
                 64 * pairs * nodes.comm().size() * (channel.shadowing_db > 0 ? 0.5 : 1));
  return radio_links(nodes, channel, spec.mote, scenario.seed);
}

}  // namespace

Network build_network(const Scenario& scenario, const NodeList& list, const Nodes& nodes,
                      const InputContext& context) {
  const NetworkSpec& spec = scenario.network.value();
  if (nodes.total() > std::numeric_limits<Local>::max())
    throw scenario.error("network", "is limited to 2^31 nodes");
  const auto sinks = chosen_positions("network.sinks", spec.sinks, list, context);
  if (sinks.empty()) throw scenario.error("network.sinks", "names no node");
  if (scenario.design.lifetime * spec.mote.idle_joules() >= spec.mote.battery_joules) {
    throw scenario.error(
        "design.lifetime",
        fmt::format("cannot be met: idling alone empties a battery in {:.6g} rounds",
                    spec.mote.battery_joules / spec.mote.idle_joules()));
  }
  Network network{std::make_shared<RoutingTree>(
                      nodes.total(), network_links(scenario, spec, list, nodes, context), sinks),
                  spec.mote};

  constexpr Index kMostNamed = 20;
  std::vector<Index> cut_off;
  for (Index node = 0; node < nodes.total(); ++node) {
    if (!network.tree->reaches_sink(node)) cut_off.push_back(node);
  }
  if (const Index count = count_of(cut_off); count > 0) {
    cut_off.resize(std::min(count, kMostNamed));
    auto names = list.ids_at(cut_off);
    std::ranges::transform(names, names.begin(), in_quotes);
    names.resize(count);
    context.log.warn(fmt::format(
        "{} node(s) cannot reach a sink, and deliver nothing (routes.csv has them all): {}", count,
        listed(names, kMostNamed)));
  }
  return network;
}

}  // namespace vantage
