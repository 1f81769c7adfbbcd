#pragma once

#include <functional>
#include <limits>
#include <memory>

#include "vantage/core/graph/nodes.hpp"
#include "vantage/core/model/prior.hpp"

namespace vantage {

enum class Criterion {
  A,  ///< least expected squared error
  D,  ///< greatest log determinant of the coefficients' posterior precision
  E,  ///< greatest least eigenvalue of that precision
};

constexpr Index kNoLimit = std::numeric_limits<Index>::max() / 4;
constexpr double kInfinity = std::numeric_limits<double>::infinity();

/// What the readings at one node contribute. The posterior precision is the prior's plus
/// Σ weight u uᵀ, and the squared error is Σ over nodes of error_weight uᵀ Σ_B u + residual_error.
struct SiteTerms {
  double weight = 0;
  double error_weight = 0;
  double residual_error = 0;

  SiteTerms operator-(const SiteTerms& other) const {
    return {weight - other.weight, error_weight - other.error_weight,
            residual_error - other.residual_error};
  }
};

/// SiteTerms under the names of release 0.1.
struct Effect {
  double weight = 0;
  double exposure = 0;
  double leftover = 0;

  static Effect of(const SiteTerms& terms) {
    return {terms.weight, terms.error_weight, terms.residual_error};
  }
  Effect operator-(const Effect& other) const {
    return {weight - other.weight, exposure - other.exposure, leftover - other.leftover};
  }
};

/// A node as a place to read.
struct Site {
  Index position = 0;
  Index sequence = 0;
  Point coordinates{};
  double noise = 1;     ///< the variance of one reading
  double residual = 0;  ///< the prior's
  double target = 1;    ///< the weight of this node's error
  double cost = 1;      ///< of one reading; 0 for a free site
  double delivery = 1;  ///< the chance that a reading arrives
  Index existing = 0;   ///< readings already in place, outside the budget
  Index cap = 0;        ///< most new readings; pose_problem derives it
  Local region = -1;    ///< -1 for none
  bool forbidden = false;

  double common_noise = 0;  ///< a variance that its readings share, which repeats do not lower

  /// The terms of m readings that arrive, whose mean has the noise n / m. They weigh
  /// m / (n + m residual), and leave the share g = n / (n + m residual) of the node's own residual
  /// unknown.
  SiteTerms terms_of_arrived(double m) const {
    if (m == 0) return {0, target, target * residual};
    const double n = noise + m * common_noise;
    const double g = n / (n + m * residual);
    return {m / (n + m * residual), target * g * g, target * residual * g};
  }
  /// The terms of readings that are sent. Under loss, the weight is an upper bound on its mean.
  SiteTerms terms(Index readings) const {
    return delivery == 1 ? terms_of_arrived(static_cast<double>(readings))
                         : terms_under_loss(readings);
  }
  SiteTerms terms_under_loss(Index readings) const;

  // The same three under the names of release 0.1.
  Effect effect_of_arrived(double m) const { return Effect::of(terms_of_arrived(m)); }
  Effect effect(Index readings) const { return Effect::of(terms(readings)); }
  Effect lossy_effect(Index readings) const { return Effect::of(terms_under_loss(readings)); }
};

/// Some nodes, with their rows of the prior's factor.
struct Candidates {
  std::shared_ptr<const RowMatrix> rows;
  std::vector<Site> sites;

  Index size() const { return count_of(sites); }
  /// The given ones of every rank, each once and in the order of position, on every rank.
  /// Collective.
  Candidates gather(const Communicator& comm, std::vector<Index> indices) const;
  /// Where a position is among candidates that are in the order of position, or -1.
  Index find(Index position) const;
};

/// Readings at nodes, existing ones included, in the order of position. Every rank holds all of it.
struct Design {
  Candidates nodes;
  std::vector<Index> readings;

  Index total_readings() const;
  /// The cost of the readings that are not existing.
  double cost() const;
};

/// Resources that readings use up, such as the batteries of the relays on their way.
struct Loads {
  struct Use {
    Index resource;
    double share;  ///< of the resource, for each reading; the shares may sum to at most 1
  };
  std::function<std::vector<Use>(Index position)> uses;
};

/// The relative error that a sum of costs or loads, or a distance, may have from rounding alone.
constexpr double kRoundingSlack = 1e-12;

/// What a design must respect.
struct Limits {
  double budget = 0;
  bool priced = false;  ///< spend at most the budget; otherwise take exactly that many readings
  Index repeats = kNoLimit;
  double spacing = 0;  ///< the least distance from a new site to any other site
  Space space = Space::none;
  Index regions = 0;
  Index least_per_region = 0;  ///< in sites, existing ones included
  Index most_per_region = kNoLimit;
  Loads loads;
  Index most_new_readings = kNoLimit;  ///< at one site; searches use it to bound their own work

  /// The budget, with room for rounding in a sum of costs.
  double spendable() const { return budget * (1 + kRoundingSlack); }
  /// Points nearer than this squared chord are too close; a pair at exactly the spacing is not.
  double squared_clearance() const {
    return square(chord_of_distance(space, spacing)) * (1 - kRoundingSlack);
  }
};

class Objective;

/// A design problem. Each rank of `comm` holds some of the candidates and all of the rest. Searches
/// minimise its objective, and never change it: the with_ functions give a problem that differs.
struct Problem {
  Communicator comm;
  Candidates candidates;
  Criterion criterion = Criterion::A;
  Limits limits;
  Vector precision;           ///< of the coefficients' prior; 0 if it is flat
  Matrix emphasis;            ///< see target_gram()
  double leftover = 0;        ///< see residual_error()
  double plain_leftover = 0;  ///< see residual_variance()
  Index nodes = 0;            ///< in the whole graph
  Design existing;
  std::vector<double> cheapest_in_region;  ///< of a new site; infinite if it can have none
  double free_price = 1;                   ///< see price()

  /// Further fields that the same readings measure, each with its own prior on the same sites. The
  /// objective is then the sum of all the fields' objectives, each times its weight.
  std::vector<Problem> layers = {};
  double weight = 1;

  const Objective& objective() const;
  Index width() const { return precision.size(); }
  bool is_flat() const { return precision.minCoeff() == 0; }
  /// Σ target u uᵀ over all nodes.
  const Matrix& target_gram() const { return emphasis; }
  /// Σ target residual over all nodes.
  double residual_error() const { return leftover; }
  /// Σ residual over all nodes.
  double residual_variance() const { return plain_leftover; }
  /// What a gain is divided by to rank a site: its cost, or for a free one far less than any cost.
  double price(const Site& site) const { return site.cost > 0 ? site.cost : free_price; }
};

/// A site with the default attributes for each of this rank's nodes.
std::vector<Site> default_sites(const Nodes& nodes, double noise);

/// Collective.
Problem pose_problem(const Communicator& comm, const Prior& prior, std::vector<Site> sites,
                     Criterion criterion, const Limits& limits);

/// A problem with no prior, which serves to check limits. Collective.
Problem pose_constraints(const Communicator& comm, std::vector<Site> sites, const Limits& limits);

/// The same problem under other limits, another budget, or with each site changed. Collective.
Problem with_limits(Problem problem, Limits limits);
Problem with_budget(Problem problem, double budget);
Problem with_sites(Problem problem, const std::function<void(Index, Site&)>& change);

Problem with_criterion(Problem problem, Criterion criterion);
Problem with_precision(Problem problem, Vector precision);

/// A budget that stands in the way of nothing.
constexpr double kAnyBudget = std::numeric_limits<double>::max() / 2;

/// For a problem that was changed in place: derives the caps and `existing` again. Collective.
void apply_limits(Problem& problem);

/// How many sites of all ranks can take a new reading. Collective.
Index open_candidates(const Problem& problem);

/// The costs of the sites that can take a new reading.
struct OpenCosts {
  double cheapest = kInfinity;  ///< of those that are not free
  double dearest = 0;
  double free_readings = 0;

  /// The most readings that a budget buys.
  double readings_for(double budget) const { return budget / cheapest + free_readings; }
};
/// Collective.
OpenCosts open_costs(const Problem& problem);

/// The same problem with only some candidates and the existing ones, whole on every rank.
/// Collective.
Problem narrowed(const Problem& problem, std::vector<Index> indices);

/// New readings at one of this rank's candidates.
struct Pick {
  Index index;
  Index readings;
};

/// The existing readings and every rank's picks. Collective.
Design design_of(const Problem& problem, const std::vector<Pick>& picks);

/// For each of a design's nodes, its index among this rank's candidates, or -1.
std::vector<Index> locate(const Candidates& candidates, const Design& design);

/// The new readings of a design at each of this rank's candidates.
std::vector<Index> new_readings(const Problem& problem, const Design& design);

/// The design with those new readings at this rank's candidates. Collective.
Design design_of_counts(const Problem& problem, const std::vector<Index>& counts);

/// A design's readings on the sites of another problem over the same nodes. Collective.
Design transferred(const Problem& problem, const Design& design);

}  // namespace vantage
