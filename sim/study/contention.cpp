#include "vantage/sim/study/contention.hpp"

#include <algorithm>
#include <cmath>

#include "vantage/core/design/methods/incremental_design.hpp"
#include "vantage/sim/acquisition/pilot.hpp"

namespace vantage {

namespace {

/// What share of a quiet channel's deliveries each mote's hop has kept, over all pilots so far.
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

Design design_for_contention(const Planner& planner, const Network& network, const Method& method,
                             const Problem& problem, const std::vector<Design>& starts,
                             double effort) {
  constexpr double kPilotHops = 1e5;
  constexpr double kRedesigns = 4;
  const PilotPlan plan{planner.scenario().seed, kPilotHops * std::max(effort, 0.1), 1};
  Congestion congestion(network);
  std::optional<Design> best;
  Standing standing;
  const auto consider = [&](const Design& found) {
    const Design design = transferred(problem, found);
    const Pilot pilot = run_pilot(problem, design, network, plan);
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
    DesignContext context = planner.context_for(loaded, std::min(effort, 1.0) / kRedesigns);
    if (const auto design = propose(method, context).design) consider(*design);
  }
  return best.value();
}

}  // namespace vantage
