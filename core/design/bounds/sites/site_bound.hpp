#pragma once

#include "vantage/core/design/bounds/sites/gain_majorant.hpp"

// Bounds that stay tight with few sites and little noise, where a fraction of a reading would tell
// almost as much as a whole one. They relax which sites are read, and not how often.

namespace vantage {

bool has_site_relaxations(Criterion criterion);

/// Those that suit a problem at an effort. They are for fewer sites than directions, and most
/// cost the cube of the candidates for each step. Collective.
std::vector<const SiteRelaxation*> site_relaxations(const Problem& problem, double effort);

/// The most multiplications that site_bound takes; 0 if the effort pays for too few steps to be of
/// use. Collective.
double site_bound_work(const Problem& problem, const SiteRelaxation& relaxation, double effort);

struct SiteBoundOptions {
  double effort = 1;
  double enough = kInfinity;  ///< it stops at this bound, or once that is clearly out of reach
  Vector start = {};          ///< the design weights of a similar problem
  Communicator comm = {};     ///< ranks that have the same problem, and divide its variables
};

struct SiteBound {
  double bound = -kInfinity;
  double work = 0;
  // These have an entry for each candidate, or none if there is no bound.
  Vector design_weights = {};  ///< how much the relaxed design has of it, from 0 to 1
  /// The bound rises by this for designs with no new reading there, if it is above 0, and by minus
  /// this for those with one, if it is below.
  Vector reduced_gains = {};
};

/// Seeks the saddle point of a majorant, each step of which is a proof. The problem is whole on
/// this rank. Collective over the options' ranks.
SiteBound site_bound(const Problem& problem, const SiteRelaxation& relaxation,
                     const SiteBoundOptions& options = {});

/// The best of those that can add to the `proven` efficiency of fractional readings, for a problem
/// that the ranks hold in parts. They share the work. Collective.
double best_site_bound(const Problem& problem, double effort, double proven);

}  // namespace vantage
