#include "vantage/sim/study/network_figures.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "vantage/sim/acquisition/pilot.hpp"

namespace vantage {

namespace {

/// Until the busiest battery empties. Collective.
double lifetime_of(const Network& network, const RadioTotals& steady) {
  double busiest = 0;
  for (const auto& [position, tally] : steady.motes) busiest = std::max(busiest, tally.use.joules);
  return network.mote().battery_joules /
         (network.mote().idle_joules() + network.positions().comm().max(busiest) / steady.rounds);
}

/// By formula, or else from the trials, or else from a pilot of its own. Collective.
Pilot steady_round(const Problem& lossy, const Design& sent, const TrialPlan& plan,
                   const std::optional<TrialTraffic>& measured) {
  constexpr double kPilotHops = 3e4;
  const Network& network = *plan.network;
  if (network.is_independent())
    return {network.expected_round(sent), expected_score(lossy, sent, plan.seed)};
  if (measured) {
    if (const auto score =
            pilot_from_trials(lossy, sent, network, measured->totals, measured->arrivals))
      return {measured->totals, *score};
  }
  return run_pilot(lossy, sent, network, {plan.seed, kPilotHops});
}

}  // namespace

NetworkFigures network_figures(const Problem& lossy, const Design& design, double bound,
                               const TrialPlan& plan, std::optional<TrialTraffic> measured) {
  const Network& network = *plan.network;
  Pilot pilot = steady_round(lossy, transferred(lossy, design), plan, measured);
  NetworkFigures figures;
  figures.lifetime_rounds = lifetime_of(network, pilot.traffic);
  figures.expected = pilot.expected;
  figures.bound = bound;
  if (measured) figures.deaths = measured->totals.deaths / measured->totals.trials;
  RadioTotals& totals = figures.totals = std::move(measured ? measured->totals : pilot.traffic);
  figures.delivered_share = totals.delivered / totals.sent;
  figures.mean_hops = totals.hops / totals.delivered;
  figures.joules_per_round = (totals.radio_joules + totals.idle_joules) / totals.rounds;
  figures.radio_joules_per_round = totals.radio_joules / totals.rounds;
  if (totals.trials_with_death > 0)
    figures.first_death_round = totals.first_deaths / totals.trials_with_death;
  constexpr double kQuantile = 0.95;
  const Latencies latencies = std::exchange(totals.latencies, {});
  figures.mean_latency = latencies.mean();
  figures.latency95 = latencies.quantile(kQuantile);
  return figures;
}

MoteFigures mote_figures(const Network& network, const RadioTotals& totals, Index position) {
  MoteTally tally = totals.tally_of(position);
  if (network.tree().is_sink(position)) tally = {tally.use};
  const MoteUse& use = tally.use;
  return {use.load / totals.rounds,
          use.attempts / totals.rounds,
          (use.load - use.passed) / totals.rounds,
          (use.joules + tally.idle_joules) / totals.rounds,
          tally.deaths / totals.trials,
          tally.deaths_by_battery / totals.trials,
          tally.deaths > 0 ? std::optional(tally.death_rounds / tally.deaths) : std::nullopt};
}

void warn_of_network(const Scenario& scenario, const NetworkFigures& figures, Log& log) {
  constexpr double kManyLate = 0.01;
  const Mote& mote = scenario.network.value().mote;
  const RadioTotals& totals = figures.totals;
  if (totals.lost[static_cast<std::size_t>(Loss::late)] > kManyLate * totals.sent) {
    log.warn(
        "over 1% of the readings are still on their way when the round ends, and are lost as "
        "late; network.round_seconds gives them longer");
  }
  if (totals.unrepaired > 0) {
    log.warn(fmt::format(
        "among over {} motes a route is repaired only through those beside the design's routes, so "
        "some readings that are lost as no_route might have had one",
        Network::kMaxWholeMotes));
  }
  if (figures.lifetime_rounds < scenario.design.lifetime * (1 - kOptimalityGap)) {
    log.warn(
        fmt::format("design.lifetime is met on a quiet and steady channel; on this one a "
                    "design lasts {:.4g} rounds",
                    figures.lifetime_rounds));
  }
  if (mote.contends() && mote.window_seconds > mote.duty_cycle * mote.round_seconds) {
    log.warn(
        "network.window_seconds is longer than network.duty_cycle keeps a mote awake; relays "
        "are taken to wake for every frame, at no further cost");
  }
}

}  // namespace vantage
