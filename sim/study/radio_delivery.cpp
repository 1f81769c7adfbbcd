#include "vantage/sim/study/radio_delivery.hpp"

#include <algorithm>
#include <cmath>

#include "vantage/core/design/search/incremental_design.hpp"
#include "vantage/sim/acquisition/pilot.hpp"
#include "vantage/sim/radio/simulation/deployment.hpp"

namespace vantage {

namespace {

/// A deployment needs only the positions and the readings.
Design bare_design(const SiteSet& sites) {
  Design design{{std::vector<Site>(sites.positions.size())}, sites.readings};
  for (Index s = 0; s < sites.size(); ++s) design.nodes.sites[s].position = sites.positions[s];
  return design;
}

void set_row(RowMatrix& arrivals, Index round, const std::vector<Index>& arrived) {
  for (Index s = 0; s < arrivals.cols(); ++s) arrivals(round, s) = static_cast<double>(arrived[s]);
}

/// What fraction of a quiet channel's deliveries each mote's hop has kept, over all pilots so far.
class Congestion {
 public:
  explicit Congestion(const Network& network) : network_(network) {}

  /// Collective.
  void observe(const RadioTotals& traffic) {
    std::vector<Count> counts;
    for (const auto& [position, tally] : traffic.motes) {
      const Hop& hop = network_.tree().next(position);
      if (hop.to >= 0)
        counts.push_back({position, tally.use.passed, tally.use.load * network_.hop_delivery(hop)});
    }
    for (const Count& count : network_.positions().comm().gather(counts)) {
      for (Count* sum : {&hops_[count.position], &all_}) {
        sum->passed += count.passed;
        sum->quiet += count.quiet;
      }
    }
  }

  /// By position. A hop that has carried little is taken to be like all together.
  std::vector<double> deliveries() const {
    constexpr double kPackets = 30;
    const double usual = all_.quiet > 0 ? all_.passed / all_.quiet : 1;
    return network_.deliveries([&](Index position) {
      const auto found = hops_.find(position);
      const Count own = found == hops_.end() ? Count() : found->second;
      return std::min(1.0, (own.passed + kPackets * usual) / (own.quiet + kPackets));
    });
  }

 private:
  struct Count {
    Index position = 0;
    double passed = 0;
    double quiet = 0;  ///< that would have passed on a quiet channel
  };

  const Network& network_;
  std::map<Index, Count> hops_;
  Count all_;
};

}  // namespace

bool RadioDelivery::loses() const {
  return contends() || std::ranges::any_of(chances_, [](double chance) { return chance < 1; });
}

RowMatrix RadioDelivery::sample(const SiteSet& sites, Index rounds) const {
  constexpr double kContendedHops = 3e4;
  constexpr double kQuietHops = 1e6;
  constexpr Index kMinRounds = 8;
  constexpr Index kFirstSample = Index{1}
                                 << 20;  // apart from the pilots, by which designs are chosen
  const Design design = bare_design(sites);
  const double hops = std::max(1.0, network_.expected_round(design).attempts);
  rounds = std::min(
      rounds,
      std::max(kMinRounds, static_cast<Index>((contends() ? kContendedHops : kQuietHops) / hops)));
  const Communicator& comm = network_.positions().comm();
  Deployment deployment(network_, design, seed_, 0);
  RowMatrix arrivals = RowMatrix::Zero(rounds, sites.size());
  comm.agree([&] {
    for (Index round = comm.rank(); round < rounds; round += comm.size())
      set_row(arrivals, round, deployment.sample_round(kFirstSample + round));
  });
  comm.sum_each(entries(arrivals));
  return arrivals;
}

RowMatrix RadioDelivery::run(const SiteSet& sites, Index rounds) const {
  const Design design = bare_design(sites);
  Deployment deployment(network_, design, seed_, rounds);
  deployment.start(0);
  RowMatrix arrivals(rounds, sites.size());
  for (Index round = 0; round < rounds; ++round) set_row(arrivals, round, deployment.next_round());
  return arrivals;
}

Design RadioDelivery::redesign(const Problem& problem, const std::vector<Design>& starts,
                               double effort, const Solve& solve) const {
  constexpr double kPilotHops = 1e5;
  constexpr double kRedesigns = 4;
  const PilotPlan plan{seed_, kPilotHops * std::max(effort, 0.1), 1};
  Congestion congestion(network_);
  std::optional<Design> best;
  Standing standing;
  const auto consider = [&](const Design& found) {
    const Design design = transferred(problem, found);
    const Pilot pilot = run_pilot(problem, design, network_, plan);
    congestion.observe(pilot.traffic);
    const Standing own{0, pilot.expected.objective};
    if (best && !problem.comm.any(improves(problem, own, standing))) return;
    best = design;
    standing = own;
  };
  for (const Design& start : starts) consider(start);
  for (Index round = 0; round < std::llround(1 + (kRedesigns - 1) * std::sqrt(effort)); ++round) {
    const auto deliveries = congestion.deliveries();
    const Problem loaded =
        with_sites(problem, [&](Index, Site& site) { site.delivery = deliveries[site.position]; });
    if (const auto design = solve(loaded, std::min(effort, 1.0) / kRedesigns)) consider(*design);
  }
  return best.value();
}

}  // namespace vantage
