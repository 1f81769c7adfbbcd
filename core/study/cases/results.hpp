#pragma once

#include <algorithm>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "vantage/core/design/advice.hpp"
#include "vantage/core/design/discs.hpp"
#include "vantage/core/design/objective/objective.hpp"
#include "vantage/core/evaluate/evaluation.hpp"
#include "vantage/core/parallel/tally.hpp"
#include "vantage/core/study/cases/options.hpp"

namespace vantage {

/// A design under the MMSE estimate, when every reading arrives.
struct PosteriorFigures {
  double logdet = 0;
  double objective = 0;
};

/// The errors of one variable, or of all together, beside the planning error. The first three are
/// the prior's own, for one round in which every reading arrives.
struct ErrorFigures {
  /// Squared, and summed over the nodes. This is missing if the field is undetermined.
  std::optional<double> expected_error = {};
  std::optional<double> error_before = {};  ///< of the existing sites alone, if the network grows
  std::optional<double> target_rmse = {};   ///< for the MMSE estimate, weighted by the targets
  std::optional<MeasuredError> replay = {};
  // These are of one variable at this rank's shown nodes, and empty if it is undetermined.
  Vector deviations = {};
  Vector replayed = {};  ///< the estimates of the replay's shown row
};

/// The planning error against the number of new sites.
struct ErrorCurve {
  struct Errors {
    std::optional<double> no_sensors;
    std::vector<double> chosen;  ///< greedily
    std::vector<double> random;
    std::vector<double> spread;  ///< evenly; empty without coordinates
  };
  std::vector<Index> sites;
  std::vector<Errors> variables;
};

/// Of one of a design's sites. The errors are planning errors.
struct SiteAdvice {
  struct Replacement {
    Index position;
    double rmse;
  };
  double rmse_if_lost = 0;          ///< infinite if the field is then undetermined
  std::optional<Index> folds = {};  ///< of the cross-validation, that chose it too
  std::optional<Replacement> substitute = {};
};

/// Real readings beside their estimates, with a column for each of some nodes.
struct StationSeries {
  struct Values {
    RowMatrix readings;
    RowMatrix estimates;
    RowMatrix deviations;  ///< of a reading about its estimate
  };
  enum class Source {
    replay,
    held_out,  ///< the history's end, under a prior that was fitted without it
  };
  Source source = Source::replay;
  std::vector<double> times;
  std::vector<Index> positions;  ///< ascending
  std::vector<Values> variables;
};

/// The discs of V Vᵀ and V Σ Vᵀ at this rank's nodes. The radii are NaN if discs are off.
struct CoherenceDiscs {
  Discs plain;
  Discs bayesian;
  bool exact = false;
};

/// The discs of G_nB or G_B for one reading in all, without noise, at those of this rank's nodes
/// that have a design weight.
struct UnitDiscs {
  std::vector<Local> nodes;
  Vector design_weights;
  Discs discs;
  bool exact = false;
};

/// Means over the draws of a method that rounds. The Estimate is of the expected error.
struct OverDraws : Estimate {
  double planning_rmse = 0;  ///< the root of the mean square
  double objective = 0;
  std::optional<double> true_error = {};
  std::optional<double> efficiency = {};  ///< of that objective
};

/// One method at one budget and one noise level. Its own errors are those of all the variables
/// together. Every rank holds all but what is of its own nodes.
struct Case : ErrorFigures {
  Index number = 0;
  std::string name;  ///< of the method, or of a given design
  const Method* method = nullptr;
  double budget = 0;
  NoiseLevel noise;
  Design design;
  Evaluation evaluation;
  std::optional<Evaluation> before;  ///< of the existing sites alone, if the network grows
  std::vector<ErrorFigures> variables;

  std::optional<PosteriorFigures> posterior;  ///< missing if the field is undetermined
  std::optional<double> bound;
  std::optional<double> efficiency;
  std::optional<double> relaxation_efficiency;
  std::optional<OverDraws> over_draws;
  std::optional<double> true_error;        ///< as the expected error, under ReportOptions::truth
  std::shared_ptr<const UnitDiscs> discs;  ///< null if they are off
  MethodFindings findings;
  /// Without a prior: whether the expected error is exact, and what the trials gave.
  std::optional<bool> exact;
  std::optional<Estimate> simulated;

  Advice advice;
  // The rest is there if the advice was asked for.
  std::vector<SiteAdvice> site_advice;
  std::vector<double> rmse_after;  ///< each of the advice's additions
  Index folds = 0;                 ///< that chose a design of their own
  std::shared_ptr<const ErrorCurve> curve;
  std::optional<StationSeries> series;

  Index new_sites() const { return std::ranges::count(design.nodes.sites, 0, &Site::existing); }
  bool is_optimal() const { return efficiency >= 1 - kOptimalityGap; }
  /// What losing the design's k-th node adds to the expected error, if there is one to add to.
  std::optional<double> error_if_lost(Index k) const {
    return advice.losses.empty() ? std::nullopt : std::optional(advice.losses[k]);
  }
  /// What the new readings at the design's k-th node cost.
  double cost_at(Index k) const {
    const Site& site = design.nodes.sites[k];
    return site.cost * static_cast<double>(design.readings[k] - site.existing);
  }
};

/// What all of a study's cases have in common.
struct StudyFacts {
  Index nodes = 0;
  bool grows = false;      ///< every station that still reports stays
  bool over_area = false;  ///< the planning errors are over the places with no sensor
  std::vector<double> error_weights = {};  ///< see error_weights()
  CoherenceDiscs coherence = {};
  std::vector<Index> shown_nodes = {};  ///< an even sample of this rank's, for maps
  std::vector<Index> shown_rows = {};   ///< each replay's row with most readings

  /// From a squared error that is summed over the nodes.
  std::optional<double> rmse(std::optional<double> error) const {
    return error ? std::optional(std::sqrt(*error / static_cast<double>(nodes))) : std::nullopt;
  }
};

struct Study : StudyFacts {
  std::vector<Case> cases = {};  ///< by budget, then noise level, then method
  std::vector<std::string> warnings = {};
};

}  // namespace vantage
