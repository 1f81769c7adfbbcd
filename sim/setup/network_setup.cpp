#include <fmt/core.h>

#include <limits>

#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/links/link_file.hpp"
#include "vantage/sim/setup/inputs.hpp"

namespace vantage {

namespace {

NetworkPart measured_part(const Scenario& scenario, const NodeList& list,
                          const InputContext& context) {
  const NetworkSpec& spec = scenario.network.value();
  auto [links, trace] = read_link_file(context, spec.links.value(), list, spec.trace_channel);
  if (spec.trace_channel && !trace)
    throw scenario.error("network.channel",
                         "chooses among those of a trace, and network.links is a plain table");
  NetworkPart part{.comm = context.comm, .trace = trace};
  for (const auto& [from, to, delivery, line] : links) {
    part.links.push_back({static_cast<Local>(from), static_cast<Local>(to), delivery});
  }
  const double seconds = static_cast<double>(scenario.simulation.rounds) * spec.mote.round_seconds;
  constexpr double kLittle = 0.1;
  if (trace && scenario.simulation.trials > 0 && seconds < kLittle * trace->seconds()) {
    context.log.warn(fmt::format(
        "the trials see only the first {:.6g} s of a trace of {:.6g} s; raise simulation.rounds or "
        "network.round_seconds",
        seconds, trace->seconds()));
  }
  return part;
}

NetworkPart radio_part(const Scenario& scenario, const Nodes& nodes) {
  constexpr double kMaxPairs = 4e9;
  constexpr double kBytesPerLink = 32;
  const NetworkSpec& spec = scenario.network.value();
  if (nodes.space == Space::none) {
    throw scenario.error(
        "network.radio",
        "needs coordinates, and the graph has none; add graph.points, or give network.links");
  }
  Channel channel = spec.channel;
  if (spec.automatic_scale && nodes.space == Space::globe) channel.metres_per_unit = 1000;
  const auto pairs_under = [&](const Channel& some) {
    return estimate_neighbor_count(nodes, {0, radio_reach(some, some.sensitivity_dbm)});
  };
  if (const double pairs = pairs_under(channel); pairs > kMaxPairs) {
    throw scenario.error("network.radio",
                         fmt::format("puts about {:.2g} pairs of nodes within reach, over the "
                                     "limit of {:.2g}; is metres_per_unit right?",
                                     pairs, kMaxPairs));
  }
  // About as many pairs have a link as lie within one deviation of the shadowing.
  Channel usual = channel;
  usual.shadowing_db /= 4;
  require_memory(nodes.comm(), scenario, "network.radio", kBytesPerLink * pairs_under(usual));
  NetworkPart part{nodes.comm(), radio_links(nodes, channel, spec.mote, scenario.seed),
                   channel,      nodes.space,
                   {},           scenario.seed};
  for (Index i = 0; i < nodes.owned() && spec.mote.contends(); ++i)
    part.points.push_back({embed(nodes.space, nodes.coordinates[i]), nodes.positions[i], 0});
  return part;
}

/// Returns how many there are.
Index warn_of_cut_off(const RoutingTree& tree, const NodeList& list, bool in_routes, Log& log) {
  constexpr Index kMaxNamed = 20;
  std::vector<Index> cut_off;
  for (Index node = 0; node < tree.nodes(); ++node) {
    if (!tree.reaches_sink(node)) cut_off.push_back(node);
  }
  const Index count = count_of(cut_off);
  if (count == 0) return 0;
  cut_off.resize(std::min(count, kMaxNamed));
  auto names = list.ids_at(cut_off);
  std::ranges::transform(names, names.begin(), in_quotes);
  names.resize(count);
  log.warn(fmt::format("{} node(s) cannot reach a sink, and deliver nothing{}: {}", count,
                       in_routes ? " (routes.csv has them all)" : "", listed(names, kMaxNamed)));
  return count;
}

/// Collective.
void warn_of_one_way_hops(const Network& network, Index hops, Log& log) {
  const Index answered = network.part().comm.sum<Index>(
      std::ranges::count_if(network.part().links, [&](const Link& link) {
        return link.delivery > 0 && network.tree().next(link.to).to == link.from;
      }));
  if (answered == hops) return;
  log.warn(
      fmt::format("network.links has no link back for {} of the tree's {}, so under csma their "
                  "frames are never "
                  "acknowledged, and use every retry",
                  hops - answered, counted(hops, "hop")));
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
  Network network(spec.links ? measured_part(scenario, list, context) : radio_part(scenario, nodes),
                  list.layout(), sinks, spec.mote);
  const Index cut_off =
      warn_of_cut_off(network.tree(), list, scenario.cases_before == 0, context.log);
  if (spec.links && spec.mote.contends())
    warn_of_one_way_hops(network, nodes.total() - network.tree().sinks() - cut_off, context.log);
  return network;
}

}  // namespace vantage
