#pragma once

#include <optional>
#include <vector>

#include "vantage/core/data/reporting.hpp"
#include "vantage/core/learn/fit/hyperparameters.hpp"
#include "vantage/core/learn/spatial/hidden_stations.hpp"
#include "vantage/core/model/cross_correlation.hpp"
#include "vantage/core/validate/persistence.hpp"

namespace vantage {

/// What was learned from one split's training rows, at this rank's stations.
struct Fold {
  Split split;
  Prior prior;
  Vector dropout_variance = {};  ///< as in VariableTraining
};

/// How one variable's prior was learned.
struct VariableTraining {
  Hyperparameters hyperparameters = {};
  std::vector<Fold> folds = {};
  /// For each of this rank's nodes, its row in the folds' priors; -1 if it is no station.
  std::vector<Index> station_rows = {};
  /// At those nodes, the noise by which a search should count their gaps; 0 unless that has won.
  Vector dropout_variance = {};
  DriftCorrection drift = {};
  /// The test of the spatial model; none if every node has a history, or only one has.
  std::optional<HiddenStations> hidden_stations = {};

  /// A fold's prior at some nodes, on every rank of `comm`, as gather_prior() gives it. A node that
  /// is no station is independent of the others.
  Prior fold_prior(const Communicator& comm, Index fold, std::vector<Index> nodes) const;
};

/// Sums that tell this rank's part of one history from that of another.
std::vector<double> fingerprint_of(const Dataset& data);

/// What fit() keeps beside the model, so that designs can be cross-validated.
struct Training {
  std::vector<double> fingerprint;  ///< of the dataset
  Reporting reporting;
  TimeBlocks blocks;
  std::vector<VariableTraining> variables = {};
  std::vector<CrossCorrelation> fold_correlations = {};
};

}  // namespace vantage
