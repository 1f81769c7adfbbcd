#include "vantage/sim/radio/network.hpp"

#include <algorithm>
#include <cmath>

namespace vantage {

Network::Network(NetworkPart part, Layout positions, const std::vector<Index>& sinks,
                 const Mote& mote, Index max_whole)
    : part_(std::move(part)),
      positions_(std::move(positions)),
      mote_(mote),
      tree_(route_across_ranks(part_.comm, positions_.total(), part_.links, sinks)),
      repairs_anywhere_(positions_.total() <= max_whole) {}

std::shared_ptr<const Subnetwork> Network::used_by(const Design& design, Index rounds) const {
  constexpr Index kLongestListening = 200;  // symbols, that contention can add to an attempt
  const double max_round_joules =
      mote_.idle_joules() + static_cast<double>(design.total_readings() * (mote_.retries + 1)) *
                                (mote_.sender_joules() + mote_.receiver_joules() +
                                 mote_.listening_joules(kLongestListening));
  const bool repairs =
      rounds > 0 && (mote_.failure_rate > 0 ||
                     static_cast<double>(rounds) * max_round_joules >= mote_.battery_joules);
  if (repairs && repairs_anywhere_) {
    if (!whole_)
      whole_ =
          std::make_shared<Subnetwork>(part_, std::vector(tree_.nodes(), true), tree_, mote_, true);
    return whole_;
  }
  std::vector<bool> inside(tree_.nodes(), false);
  for (const Site& site : design.nodes.sites) {
    for (Index at = site.position; at >= 0 && !inside[at]; at = tree_.next(at).to)
      inside[at] = true;
  }
  if (repairs) widen_for_repairs(part_, inside);
  return std::make_shared<Subnetwork>(part_, inside, tree_, mote_, repairs);
}

double Network::hop_delivery(const Hop& hop) const {
  return hop.delivery >= 1
             ? 1
             : -std::expm1(static_cast<double>(mote_.retries + 1) * std::log1p(-hop.delivery));
}

std::vector<double> Network::deliveries(const std::function<double(Index)>& factor) const {
  std::vector<double> chances(tree_.nodes(), -1);
  std::vector<Index> waiting;
  for (Index node = 0; node < tree_.nodes(); ++node) {
    Index at = node;
    for (; chances[at] < 0 && tree_.next(at).to >= 0; at = tree_.next(at).to) waiting.push_back(at);
    if (chances[at] < 0) chances[at] = tree_.is_sink(at) ? 1 : 0;
    for (; !waiting.empty(); waiting.pop_back()) {
      const Hop& hop = tree_.next(waiting.back());
      chances[waiting.back()] =
          hop_delivery(hop) * chances[hop.to] * (factor ? factor(waiting.back()) : 1);
    }
  }
  return chances;
}

template <class Visit>
void Network::follow_reading(Index position, const Visit& visit) const {
  double alive = 1;     // the chance that the packet has come this far
  double received = 0;  // what this node spent on hearing it
  Index at = position;
  for (; tree_.next(at).to >= 0; at = tree_.next(at).to) {
    const Hop& hop = tree_.next(at);
    const double passed = alive * hop_delivery(hop);
    const double attempts = passed / hop.delivery;
    visit(at, MoteUse{alive, passed, attempts, received + attempts * mote_.sender_joules()});
    received = attempts * mote_.receiver_joules();
    alive = passed;
  }
  visit(at, MoteUse{alive, tree_.is_sink(at) ? alive : 0, 0, 0});
}

RadioTotals Network::expected_round(const Design& design) const {
  RadioTotals totals;
  totals.rounds = totals.trials = 1;
  totals.idle_joules = static_cast<double>(tree_.nodes() - tree_.sinks()) * mote_.idle_joules();
  totals.usual.idle_joules = mote_.idle_joules();
  for (Index k = 0; k < design.nodes.size(); ++k) {
    const auto readings = static_cast<double>(design.readings[k]);
    double hops = -1;
    follow_reading(design.nodes.sites[k].position, [&](Index at, const MoteUse& use) {
      ++hops;
      totals.motes[at].use.add(use, readings);
      totals.attempts += readings * use.attempts;
      totals.radio_joules += readings * use.joules;
      totals.lost_to(tree_.reaches_sink(at) ? Loss::link : Loss::no_route) +=
          readings * (use.load - use.passed);
      if (!tree_.is_sink(at)) return;
      totals.delivered += readings * use.passed;
      totals.hops += readings * use.passed * hops;
    });
    totals.sent += readings;
  }
  std::erase_if(totals.motes, [&](const auto& entry) { return !positions_.owns(entry.first); });
  return totals;
}

Loads Network::lasting(double rounds) const {
  const double allowance = mote_.battery_joules / rounds - mote_.idle_joules();
  return {[this, allowance](Index position) {
    std::vector<Loads::Use> uses;
    follow_reading(position, [&](Index at, const MoteUse& use) {
      if (tree_.next(at).to >= 0) uses.push_back({at, use.joules / allowance});
    });
    return uses;
  }};
}

}  // namespace vantage
