#pragma once

#include <optional>
#include <string>
#include <vector>

#include "vantage/core/data/reporting.hpp"
#include "vantage/core/study/cases/options.hpp"

namespace vantage {

/// What a design needs to know of one variable.
struct VariablePrior {
  Prior prior;
  Vector dropout_variance;  ///< as in VariableTraining; empty if nothing was learned
  double error_weight;      ///< see error_weights()
};

/// Poses the problems of some options on any priors. The calls that take or give a problem are
/// collective.
class ProblemBuilder {
 public:
  /// The arguments must outlive this. Throws InputError if the options do not fit the dataset.
  /// Collective.
  ProblemBuilder(const Dataset& data, const Reporting& reporting, const DesignOptions& options);

  const Dataset& data() const { return data_; }
  const Reporting& reporting() const { return reporting_; }
  const DesignOptions& options() const { return options_; }
  /// Those of the options, or else the given designs' costs; none if a target is to set one.
  const std::vector<double>& budgets() const { return budgets_; }
  /// The sum of the nodes' target weights.
  double target_total() const { return target_total_; }
  /// Whether sites are added, or every station that still reports is an existing site beside
  /// places with no history.
  bool grows() const { return grows_; }
  /// Whether the relaxation is solved for the bound.
  bool certifies() const;
  /// Whether stations that have stopped are kept from being chosen.
  bool bars_closed() const { return !options_.adds && !reporting_.closed.empty(); }
  /// Whether a budget cannot be met without those.
  bool needs_closed(double budget) const;
  /// The noise variance at each of this rank's nodes.
  Vector noise(NoiseLevel level) const { return node_noise(data_.nodes(), options_.sites, level); }

  /// The problem in which every reading arrives, on which designs are scored. Without priors it has
  /// only the limits.
  Problem pose(const std::vector<VariablePrior>& priors, double budget, NoiseLevel noise) const;
  /// The same problem with the stations' gaps, and with several variables in balance.
  Problem with_gaps(Problem problem, const std::vector<VariablePrior>& priors) const;
  /// The same problem with each site's chance of delivery.
  Problem under_loss(Problem problem) const;
  DesignContext context_for(const Problem& problem, double effort) const;

  /// The cost of a given design's new readings, and the design on a problem's sites.
  double cost_of(const GivenDesign& given) const;
  Design design_of(const GivenDesign& given, const Problem& problem) const;

  /// The resource that new sites use up. The others are a Delivery's.
  static constexpr Index kNewSites = -1;

 private:
  void check_options() const;
  Limits limits_for(double budget) const;
  Loads loads() const;
  std::vector<Site> sites(const Vector& noise, bool admits_closed) const;
  std::vector<Index> new_readings_of(const GivenDesign& given) const;

  const Dataset& data_;
  const Reporting& reporting_;
  const DesignOptions& options_;
  std::vector<Index> existing_;  ///< all ranks' positions, ascending
  std::vector<double> budgets_;
  double target_total_ = 0;
  bool grows_ = false;
};

}  // namespace vantage
