#pragma once

#include <functional>
#include <limits>
#include <memory>

#include "vantage/core/design/problem/candidates.hpp"
#include "vantage/core/model/prior.hpp"

namespace vantage {

enum class Criterion {
  A,  ///< least expected squared error
  D,  ///< greatest log determinant of the coefficients' posterior precision
  E,  ///< greatest least eigenvalue of that precision
};

constexpr Index kNoLimit = std::numeric_limits<Index>::max() / 4;
constexpr double kInfinity = std::numeric_limits<double>::infinity();

/// Resources that readings use up, such as the batteries of the relays on their way.
struct Loads {
  struct Use {
    Index resource;
    double fraction;  ///< of the resource, for each reading; they may sum to at most 1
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
  Index min_per_region = 0;  ///< in sites, existing ones included
  Index max_per_region = kNoLimit;
  Loads loads;
  Index max_new_readings = kNoLimit;  ///< at one site; searches use it to bound their own work

  /// The budget, with room for rounding in a sum of costs.
  double spendable() const { return budget * (1 + kRoundingSlack); }
  /// Points nearer than this squared chord are too close; a pair at exactly the spacing is not.
  double squared_clearance() const {
    return square(chord_of_distance(space, spacing)) * (1 - kRoundingSlack);
  }
};

/// What a problem holds of one variable, beside its rows at the candidates.
struct ProblemVariable {
  Vector precision;              ///< of the coefficients' prior; 0 if it is flat
  Matrix target_gram;            ///< Σ target u uᵀ over all nodes
  double residual_error = 0;     ///< Σ target residual over all nodes
  double residual_variance = 0;  ///< Σ residual over all nodes
  /// Readings take their nodes' residuals out of the error by subtraction, so after a search's
  /// updates an error below this cannot be told from 0. It is 0 if there are no residuals.
  double error_resolution = 0;
  double objective_weight = 1;  ///< in the criterion's sum over the variables
  double error_weight = 1;      ///< in the error of all variables together

  Index width() const { return precision.size(); }
  bool is_flat() const { return precision.minCoeff() == 0; }
  /// The squared error before any reading, with the target weights, of a prior that is not flat.
  double prior_error() const {
    return target_gram.diagonal().cwiseQuotient(precision).sum() + residual_error;
  }
};

class Objective;

/// A design problem. Each rank of `comm` holds some of the candidates and all of the rest. Searches
/// minimise its objective, and never change it: the with_ functions give a problem that differs.
struct Problem {
  Communicator comm;
  Candidates candidates;
  std::vector<ProblemVariable> variables = {};
  Criterion criterion = Criterion::A;
  /// If it is set, it is minimised instead of the criterion.
  std::shared_ptr<const Objective> custom_objective = {};
  Limits limits = {};
  Index nodes = 0;  ///< in the whole graph

  // These follow from the sites and the limits.
  Design existing = {};
  std::vector<double> min_cost_in_region = {};  ///< of a new site; infinite if it can have none
  double free_price = 1;                        ///< see price()

  Index variable_count() const { return count_of(variables); }
  /// What a gain is divided by to rank a site: its cost, or for a free one far less than any cost.
  double price(const Site& site) const { return site.cost > 0 ? site.cost : free_price; }
};

/// Σ objective_weight × of(v) over the variables v.
double objective_sum(const Problem& problem, const std::function<double(Index variable)>& of);

/// A variable to pose a problem on.
struct WeightedPrior {
  const Prior& prior;
  double objective_weight = 1;
  double error_weight = 1;
  Vector common_noise = {};  ///< at each of this rank's sites; empty for none
};

/// The problem of one design for several variables. There is a site for each row that the priors
/// have on this rank, and over all ranks the positions are 0, 1, 2 and so on, in any order.
/// Collective.
Problem pose_problem(const Communicator& comm, const std::vector<WeightedPrior>& variables,
                     std::vector<Site> sites, Criterion criterion, const Limits& limits);
/// The same for one variable. Collective.
Problem pose_problem(const Communicator& comm, const Prior& prior, std::vector<Site> sites,
                     Criterion criterion, const Limits& limits);

/// A problem with no variables, which serves to check limits or to take a custom objective.
/// Collective.
Problem pose_constraints(const Communicator& comm, std::vector<Site> sites, const Limits& limits);

/// The same problem under other limits, or another budget. Collective.
Problem with_limits(Problem problem, Limits limits);
Problem with_budget(Problem problem, double budget);
/// The same problem after change(index, site) at each of this rank's sites. The targets must stay
/// as they are. Collective.
Problem with_sites(Problem problem, const std::function<void(Index, Site&)>& change);
/// The same problem with one variable's common noise replaced, at this rank's sites. Collective.
Problem with_common_noise(Problem problem, Index variable, Vector common_noise);

Problem with_criterion(Problem problem, Criterion criterion);
/// The problem whose objective is the error of all variables together: criterion A, with the error
/// weights as objective weights.
Problem with_error_objective(Problem problem);

/// A budget that stands in the way of nothing.
constexpr double kAnyBudget = std::numeric_limits<double>::max() / 2;

/// How many sites of all ranks can take a new reading. Collective.
Index open_candidates(const Problem& problem);

/// The costs of the sites that can take a new reading.
struct OpenCosts {
  double min_cost = kInfinity;  ///< of those that are not free
  double max_cost = 0;
  double free_readings = 0;

  /// The most readings that a budget buys.
  double readings_for(double budget) const { return budget / min_cost + free_readings; }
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

/// The new readings of a design at each of this rank's candidates.
std::vector<Index> new_readings(const Problem& problem, const Design& design);

/// The design with those new readings at this rank's candidates. Collective.
Design design_of_counts(const Problem& problem, const std::vector<Index>& counts);

/// A design's readings on the sites of another problem over the same nodes. Collective.
Design transferred(const Problem& problem, const Design& design);

}  // namespace vantage
