#include "vantage/sim/radio/simulation/deployment.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace vantage {

Deployment::Deployment(const Network& network, const Design& design, std::uint64_t seed,
                       Index rounds)
    : network_(network),
      design_(design),
      seed_(seed),
      rounds_(rounds),
      used_(network.used_by(design, rounds)),
      mac_(network.mote().contends() ? csma_mac(network, used_->medium()) : ideal_mac(network)),
      lives_(network),
      routes_(design.nodes.size()),
      arrived_(design.nodes.size()) {}

void Deployment::start(Index trial) {
  trial_ = trial;
  lives_.start(rounds_, RandomStream(seed_, Purpose::failures, trial));
}

const std::vector<Index>& Deployment::next_round() {
  const Index round = lives_.round();
  play({seed_, trial_, round, static_cast<double>(round) * network_.mote().round_seconds});
  if (lives_.round() == rounds_) {
    ++totals_.trials;
    lives_.finish(totals_);
  }
  return arrived_;
}

/// Multiples of the golden ratio spread the samples evenly over a trace.
const std::vector<Index>& Deployment::sample_round(Index sample) {
  const auto& trace = network_.part().trace;
  const double fraction = std::fmod(static_cast<double>(sample) * std::numbers::phi, 1);
  lives_.start(1, std::nullopt);
  play({seed_, -1 - sample, 0, trace ? fraction * trace->seconds() : 0});
  ++totals_.trials;
  lives_.finish(totals_);
  return arrived_;
}

bool Deployment::keep_route(Index k) {
  const RoutingTree& tree = network_.tree();
  const Index origin = design_.nodes.sites[k].position;
  const auto readings = static_cast<double>(design_.readings[k]);
  const auto is_alive = [this](Index position) { return lives_.is_alive(position); };
  auto& route = routes_[k];
  if (lives_.has_deaths()) {
    if (!is_alive(origin)) {
      totals_.lost_to(Loss::dead) += readings;
      return false;
    }
    if (!std::ranges::all_of(route, is_alive, &Hop::to)) {
      route = used_->detour(origin, is_alive);
      repaired_ = true;
    }
  }
  if (!route.empty() || tree.is_sink(origin)) return true;
  totals_.lost_to(Loss::no_route) += readings;
  if (tree.reaches_sink(origin) && !used_->is_whole()) totals_.unrepaired += readings;
  lives_.charge(origin, {.load = readings});
  return false;
}

void Deployment::play(const Round& round) {
  const auto& sites = design_.nodes.sites;
  if (round.number == 0 && std::exchange(repaired_, false)) {
    for (Index k = 0; k < count_of(sites); ++k)
      routes_[k] = network_.tree().route(sites[k].position);
  }
  flows_.clear();
  for (Index k = 0; k < count_of(sites); ++k) {
    const Index readings = design_.readings[k];
    const bool sends = keep_route(k);
    arrived_[k] = sends && routes_[k].empty() ? readings : 0;
    if (arrived_[k] > 0) lives_.charge(sites[k].position, {.load = static_cast<double>(readings)});
    for (Index packet = 0; packet < arrived_[k]; ++packet) totals_.latencies.add(0);
    if (sends && !routes_[k].empty()) flows_.push_back({sites[k].position, readings, &routes_[k]});
  }
  mac_->carry(flows_, round, lives_, totals_);
  for (const Flow& flow : flows_) arrived_[flow.route - routes_.data()] = flow.arrived;
  for (Index k = 0; k < count_of(sites); ++k) {
    totals_.sent += static_cast<double>(design_.readings[k]);
    totals_.delivered += static_cast<double>(arrived_[k]);
    totals_.hops += static_cast<double>(arrived_[k] * count_of(routes_[k]));
  }
  ++totals_.rounds;
  lives_.end_round();
}

RadioTotals Deployment::totals() const {
  RadioTotals totals = totals_;
  lives_.list_motes(totals);
  return totals;
}

}  // namespace vantage
