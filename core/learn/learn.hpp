#pragma once

#include "vantage/core/learn/fitter.hpp"

namespace vantage {

/// The meaning of a history's times.
enum class TimeKind {
  label,   ///< none: they only count the rows
  number,  ///< in any unit
  date,    ///< days since 1970
};

/// A prior that was fitted without some rows, and those rows, to test a design method on.
struct Fold {
  Prior prior;
  History held_out;
  Vector dropout_variance = {};  ///< as in Learned, from the other rows
};

struct Learned {
  Prior prior;
  Hyperparameters recipe;   ///< see hyperparameters()
  std::vector<Fold> folds;  ///< none if the history is too short to spare rows
  Index stations = 0;       ///< nodes with a history
  /// The common_noise by which a design should count each node's gaps; 0 unless that has won.
  Vector dropout_variance = {};

  const Hyperparameters& hyperparameters() const { return recipe; }
};

struct LearningOptions {
  TimeKind time_kind = TimeKind::number;
  Index sites = 10;  ///< about how many the design will have
  /// The band for the paper's model, over this rank's nodes. Without one the factor is free.
  const Basis* band = nullptr;
  Laplacian laplacian =
      Laplacian::combinatorial;            ///< whose eigenvectors a free factor is shrunk to
  std::optional<double> persistence = {};  ///< replaces the learned dynamics
  ValueRange limits = {};
  bool counts_dropouts = false;    ///< the caller will use dropout_variance, so it may be tried
  std::vector<Index> closed = {};  ///< positions that are known to take no sensor
};

/// A node needs this many readings to count as having a history.
constexpr Index kLeastReadings = 3;

/// Learns a prior from a history that every rank holds, with a column for each position and its
/// rows in order of time. Shrinkage, seasons and dynamics are chosen by five-fold cross-validation,
/// in blocks of time, of placing sites and rebuilding the rest from them. The results describe this
/// rank's nodes. Collective.
Learned learn_prior(const Graph& graph, const Components& components, const History& history,
                    const LearningOptions& options);

/// The columns of this rank's nodes.
History own_columns(const Nodes& nodes, const History& history);

}  // namespace vantage
