#pragma once

#include <vector>

#include "vantage/core/parallel/communicator.hpp"
#include "vantage/core/validate/splits.hpp"

// What rows that resemble their neighbours in time do to cross-validation.

namespace vantage {

/// One account of the stations' local departures: white noise plus a first-order process.
struct PersistenceModel {
  double time;      ///< in rows; the process has the correlation exp(-lag / time)
  double fraction;  ///< of the variance that the process has
  double probability;
};

/// The posterior over a grid of models, from a few stations' history. A station's local departure
/// is what its most similar station does not explain, as that is what an estimate's error is like.
std::vector<PersistenceModel> fit_persistence(const Communicator& comm, const RowMatrix& values);

/// The rows to leave unused between a fold's training and its test.
Index gap_for(const std::vector<PersistenceModel>& models);

/// A short history of a persistent field shows only part of how far the field wanders, and its
/// held-out rows are near the rest, so cross-validation flatters. The remedy rests on the part of a
/// cross-validated squared error that is slow: its excess over half the mean squared change of the
/// error from one row to the next. Fresh data add a multiple of that part.
struct DriftCorrection {
  double multiple = 0;
  double low = 0;  ///< this and the next are a 90% interval for it
  double high = 0;
  double optimism = 1;          ///< a factor for all that was chosen with the held-out rows in view
  double independent_rows = 0;  ///< that the history is worth
  double training_rows = 1;

  bool matters() const { return high > 0.01; }
  /// The slow part of a mean squared error. An error of the mean that white noise explains is none.
  double slow_part(double mean_square, double mean_squared_change) const;
};

DriftCorrection drift_correction(const std::vector<PersistenceModel>& models,
                                 const std::vector<Split>& splits, Index rows);

}  // namespace vantage
