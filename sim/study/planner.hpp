#pragma once

#include "vantage/sim/study/fitted_model.hpp"

namespace vantage {

/// Poses a scenario's design problems, and says what is wrong when a design breaks their limits or
/// none meets them. The calls that take or give a problem are collective.
class Planner {
 public:
  /// The arguments must outlive this. Collective.
  Planner(const Scenario& scenario, const Inputs& inputs,
          std::function<void(double share)> progress = {});

  const Scenario& scenario() const { return scenario_; }
  const Communicator& comm() const { return inputs_.comm(); }
  /// Null if there is none.
  const Network* network() const { return inputs_.network ? &*inputs_.network : nullptr; }
  /// The budgets to sweep; none if target_rmse is to set one.
  const std::vector<double>& budgets() const { return budgets_; }
  /// The sum of the nodes' target weights.
  double target_total() const { return target_total_; }
  /// The weighted error that each variable is to reach; empty without design.target_rmse.
  std::vector<double> goals() const;
  /// The problem with the weights for a search, if it is of several variables.
  Problem balance(Problem problem) const;
  /// Whether methods that can should design for the network's losses.
  bool designs_for_loss() const;

  /// The problem in which every reading arrives, on which designs are scored.
  Problem pose(const VariablePriors& priors, double budget, NoiseLevel noise) const;
  /// Its limits alone, for the methods that need no prior.
  Problem pose_limits(double budget) const { return constraints(budget, needs_closed(budget)); }
  /// The same problem with sites at the stations alone, unless they cannot meet its limits.
  Problem among_stations(Problem problem) const;
  /// The same problem with each site's chance of delivery.
  Problem under_loss(Problem problem) const;
  DesignContext context_for(const Problem& problem, double effort) const;

  /// Throws InputError for what can be refused before there is a prior: limits that counting shows
  /// to conflict, and a given design that breaks one. Collective.
  void check_limits(Log& log) const;
  /// The error for a method that has found no design. It names the limits that conflict.
  InputError conflict(const Method& method, const Problem& problem) const;
  /// The error for a target that the method cannot reach, given the least weighted error of a
  /// variable that it can.
  InputError unreachable(const Method& method, Index variable, double least) const;
  /// Throws InputError if a design that reaches the target has more new sites than design.add.
  void require_within_add(const Design& design) const;
  /// Throws if the design breaks a limit: InputError if it is the user's.
  void verify(const Method& method, const Problem& problem, const Design& design) const;

 private:
  Limits limits_for(double budget) const;
  Loads loads() const;
  /// The key behind a limit of the design.
  std::string key_of(const std::string& limit) const;
  std::vector<Site> sites(const Vector& noise, bool admits_closed) const;
  /// The limits alone, with or without the stations that have stopped.
  Problem constraints(double budget, bool admits_closed) const;
  bool needs_closed(double budget) const;
  std::string closed_hint() const;

  const Scenario& scenario_;
  const Inputs& inputs_;
  std::function<void(double)> progress_;
  std::vector<Index> given_;     ///< new readings at this rank's nodes
  std::vector<Index> closed_;    ///< the stations that have stopped, unless sites are to be added
  std::vector<Index> existing_;  ///< all ranks' positions, ascending
  std::vector<double> deliveries_;
  std::vector<double> budgets_;
  double target_total_;
};

}  // namespace vantage
