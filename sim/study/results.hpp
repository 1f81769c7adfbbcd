#pragma once

#include "vantage/core/design/advice.hpp"
#include "vantage/core/design/methods.hpp"
#include "vantage/core/design/objective/packet_loss.hpp"
#include "vantage/core/design/score.hpp"
#include "vantage/sim/acquisition/trials.hpp"
#include "vantage/sim/study/advice/figures.hpp"
#include "vantage/sim/study/case_discs.hpp"

namespace vantage {

/// What users call some nodes.
struct NodeLabels {
  std::vector<std::string> ids;
  std::vector<std::string> names;
};

/// Of some sites. Collective.
template <class Sites>
NodeLabels labels_of(const NodeList& list, const Sites& sites) {
  std::vector<Index> positions;
  positions.reserve(sites.size());
  for (const auto& site : sites) positions.push_back(site.position);
  return {list.ids_at(positions), list.names_at(positions)};
}

/// The log determinant of a stated covariance at a design's sites.
struct EntropyFigures {
  std::optional<double> entropy;  ///< missing if that part is singular
  std::optional<double> bound;    ///< on that of any design within the limits with as many sites
  bool resolved = true;           ///< the prior has the same entropy there
};

/// A design under the MMSE estimate, when every reading arrives.
struct PosteriorFigures {
  double logdet = 0;
  double objective = 0;
};

/// How well real rows were rebuilt. The figures are missing if some row was undetermined.
struct ReplayFigures {
  Index rows = 0;
  std::optional<double> rmse = {};
  std::optional<double> coverage95 = {};
  std::optional<double> rmse_unread = {};
};

/// A design's radio network: as the trials measured it, or without trials as expected.
struct NetworkFigures {
  double delivered_share = 0;
  double mean_hops = 0;
  double joules_per_round = 0;
  double radio_joules_per_round = 0;
  std::optional<double> first_death_round;
  std::optional<double> deaths;
  double lifetime_rounds = 0;
  ExpectedScore expected;  ///< before any node dies
  double bound = 0;        ///< no design within the limits has a lower expected objective
  std::optional<double> mean_latency;
  std::optional<double> latency95;
  RadioTotals totals;  ///< of all the rounds that these figures are from, without the latencies
};

/// How wrong a design leaves one variable, or all of them together.
struct ErrorFigures {
  /// For the scenario's estimator. This is missing if the field is undetermined.
  std::optional<double> expected_error = {};
  std::optional<double> error_before = {};  ///< of the existing sites alone, if the network grows
  std::optional<double> target_rmse = {};   ///< for the MMSE estimate, weighted by the targets
  std::optional<double> no_history_rmse = {};  ///< at the places with no history and no sensor
  std::optional<TrialResults> trials = {};
  std::optional<ReplayFigures> cross_validated = {};
  std::optional<ReplayFigures> replay = {};
  // These are of one variable at this rank's nodes, and empty if it is undetermined.
  Vector deviations = {};  ///< at the nodes that the report shows
  Vector replayed = {};    ///< the estimates of the replay's shown row
};

/// One method at one budget and one noise variance. Its own errors are those of all the variables
/// together. Every rank holds all but the discs.
struct CaseResult : ErrorFigures {
  Index number = 0;
  const Method* method = nullptr;
  double budget = 0;
  NoiseLevel noise;
  Design design;
  NodeLabels labels;
  std::vector<ErrorFigures> variables;
  std::optional<PosteriorFigures> posterior;  ///< missing if the field is undetermined
  std::optional<double> bound;
  std::optional<double> efficiency;
  std::optional<double> relaxation_efficiency;
  std::optional<Estimate> over_draws;  ///< of the expected error
  Advice advice;
  NodeLabels addition_labels;
  std::optional<NetworkFigures> network;
  std::shared_ptr<const UnitDiscs> discs;  ///< null if they are off
  MethodFindings findings;
  std::optional<EntropyFigures> entropy;
  /// Without a prior: whether the expected error is exact, and not estimated from draws.
  std::optional<bool> exact;
  /// The positions that each fold of the cross-validation chose, ascending, if all found a design.
  std::vector<std::vector<Index>> fold_sites;

  // The rest is of a placement study.
  /// At the targets if there are any; otherwise on unseen rows if that is known, or under the
  /// prior.
  std::optional<double> planning_rmse;
  std::vector<SiteAdvice> site_advice;  ///< empty without planning_rmse
  std::vector<double> rmse_after;       ///< each of the advice's additions
  std::shared_ptr<const ErrorCurve> curve;
  std::optional<StationSeries> series;

  Index new_sites() const { return std::ranges::count(design.nodes.sites, 0, &Site::existing); }
  bool is_optimal() const { return efficiency >= 1 - kOptimalityGap; }
  /// What losing the design's k-th node adds to the error, if there is one to add to.
  std::optional<double> error_if_lost(Index k) const {
    return advice.losses.empty() ? std::nullopt : std::optional(advice.losses[k]);
  }
  /// What the new readings at the design's k-th node cost.
  double cost_at(Index k) const {
    const Site& site = design.nodes.sites[k];
    return site.cost * static_cast<double>(design.readings[k] - site.existing);
  }
};

/// All that a study has found.
struct Results {
  Index nodes = 0;
  std::optional<double> energy;  ///< of the signal
  CoherenceDiscs coherence;
  std::vector<Index> shown_nodes;  ///< among this rank's, for the report
  std::vector<Index> shown_rows;   ///< of each variable's replay
  std::vector<CaseResult> cases;

  std::optional<double> nmse(std::optional<double> error) const {
    return error && energy ? std::optional(*error / *energy) : std::nullopt;
  }
  std::optional<double> rmse(std::optional<double> error) const {
    return error ? std::optional(std::sqrt(*error / static_cast<double>(nodes))) : std::nullopt;
  }
};

}  // namespace vantage
