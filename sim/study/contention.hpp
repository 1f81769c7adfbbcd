#pragma once

#include "vantage/sim/study/planner.hpp"

namespace vantage {

/// A design for a network whose motes contend, where a site's delivery depends on the whole design.
/// It simulates some designs, learns what share each hop passes under their load, has the method
/// design for those deliveries, and repeats. Of all these designs and the `starts` it returns the
/// one that does best in the same simulated rounds. Collective.
Design design_for_contention(const Planner& planner, const Network& network, const Method& method,
                             const Problem& problem, const std::vector<Design>& starts,
                             double effort);

}  // namespace vantage
