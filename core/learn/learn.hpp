#pragma once

#include "vantage/core/estimate/reconstruction.hpp"
#include "vantage/core/learn/hyperparameters.hpp"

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

/// How well stations were estimated from all the others, as if they were places with no history.
struct HiddenStations {
  double rmse = 0;
  double coverage95 = 0;
  /// The factor on the kriging variance that makes it the squared error that was found.
  double inflation = 1;
  /// The factor on the deviations, after that, with which the intervals held 95% of the readings.
  double interval_scale = 1;
};

struct Learned {
  Prior prior;
  Hyperparameters recipe;   ///< see hyperparameters()
  std::vector<Fold> folds;  ///< none if the history is too short to spare rows
  Index stations = 0;       ///< nodes with a history
  /// The common_noise by which a design should count each node's gaps; 0 unless that has won.
  Vector dropout_variance = {};
  /// The test of the spatial model; none if every node has a history, or only one has.
  std::optional<HiddenStations> hidden_stations = {};

  const Hyperparameters& hyperparameters() const { return recipe; }
};

struct LearnOptions {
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
  RowMatrix covariates = {};       ///< a row for each of this rank's nodes, if it has columns
  bool has_own_edges = false;      ///< the edges may say more than the coordinates do
  bool keeps_folds = true;         ///< the caller will use Learned::folds
  Index most_sites = 0;            ///< in a design that the folds will test; 0 if that is unknown
  std::function<void(double share)> progress = {};  ///< hears how much of the work is done

  void report(double share) const {
    if (progress) progress(share);
  }
};

/// A node needs this many readings to count as having a history.
constexpr Index kMinReadings = 3;

/// The positions that have so many, ascending, in a history of this rank's nodes. Collective.
std::vector<Index> stations_of(const Nodes& nodes, const History& own);

/// Learns a prior from a history with a column for each of this rank's nodes, and its rows in order
/// of time. Shrinkage, seasons and dynamics are chosen by five-fold cross-validation, in blocks of
/// time, of placing sites and rebuilding the rest from them. Nodes with no history are kriged. The
/// results describe this rank's nodes. Collective.
Learned learn_from_own_columns(const Graph& graph, const Components& components, const History& own,
                               const LearnOptions& options);

/// The same from a history that every rank holds, with a column for each position. It may lack the
/// last positions.
Learned learn_prior(const Graph& graph, const Components& components, const History& history,
                    const LearnOptions& options);

/// The columns of this rank's nodes, which are empty for the positions that the history lacks.
History own_columns(const Nodes& nodes, const History& history);

}  // namespace vantage
