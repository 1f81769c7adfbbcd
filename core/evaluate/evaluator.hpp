#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "vantage/core/data/dataset.hpp"
#include "vantage/core/evaluate/delivery.hpp"
#include "vantage/core/evaluate/evaluation.hpp"
#include "vantage/core/evaluate/expected_error.hpp"
#include "vantage/core/evaluate/held_out.hpp"
#include "vantage/core/model/model.hpp"

namespace vantage {

struct EvaluationOptions {
  /// The weight of each of this rank's nodes. Without them all nodes count alike; but with a grid
  /// only its cells do, and then, or if the network `grows`, only the nodes with no sensor.
  std::vector<double> targets = {};
  bool grows = false;  ///< every station that still reports is a site
  bool least_squares = false;
  bool assumed = false;                ///< the user has not stated the prior
  const Delivery* delivery = nullptr;  ///< it must outlive the evaluator
  std::uint64_t seed = 1;
  Index max_scored_stations = 300;   ///< of more, a sample is scored
  Index max_scored_cells = 400'000;  ///< of more, a sample of the rows is
};

/// What each variable's squared error is multiplied by in the figures for all of them: its fraction
/// of the weights, over its mean variance at a node. For a single variable it is 1. Collective.
std::vector<double> error_weights(const Dataset& data, const Model& model);

/// The model's prior of a variable at this rank's nodes. For a stated kernel it is one under which
/// readings at those ascending positions give the errors of dense kriging. Collective.
Prior prior_exact_at(const Model& model, Index variable, const std::vector<Index>& positions);

/// Gives the planning error of any set of sites. It is the only source of that figure, so a set has
/// one error wherever it appears. docs/planning.md explains how it is found.
class Evaluator {
 public:
  /// A model of a dataset with a history must be the one that fit() gave. Both must outlive this.
  /// Collective.
  Evaluator(const Dataset& data, const Model& model, EvaluationOptions options);

  /// `noise` is the variance of one reading at each of this rank's nodes. The ranks share the sets.
  /// Collective.
  std::vector<Evaluation> evaluate(const std::vector<SiteSet>& sets, const Vector& noise,
                                   bool with_coverage = false) const;

  const std::vector<double>& weights() const { return weights_; }
  /// Whether the error is over the places that have no sensor.
  bool is_over_area() const { return over_area_; }
  /// Whether no error is below the weighted error of one round under the model's prior.
  bool is_in_closed_form() const;
  /// About the multiplications that one set of so many sites takes.
  double work(Index sites) const;

 private:
  /// What is known of one variable before any set is.
  struct VariableSums {
    RowMatrix node_weights;  ///< at this rank's nodes, for each of the sums that ErrorGroup names
    Vector totals;           ///< of those weights
    ExpectedError expected;
    Prior scored = {};  ///< the model's prior at the scored stations
    RowMatrix scored_weights = {};
    Vector all_read = {};  ///< the sums when every station is read exactly
  };
  class SetBatch;

  RowMatrix node_weights(Index variable) const;
  void prepare_cross_validation();
  ErrorBasis basis_of(Index variable) const;
  bool loses() const { return options_.delivery != nullptr && options_.delivery->loses(); }
  /// How many rounds of losses the prior's error is averaged over.
  Index rounds_for(Index sites) const;

  const Dataset& data_;
  const Model& model_;
  EvaluationOptions options_;
  std::vector<double> weights_;
  bool over_area_;
  std::vector<VariableSums> variables_;
  std::optional<HeldOutRows> held_out_;
};

}  // namespace vantage
