#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "vantage/core/estimate/reconstruction.hpp"
#include "vantage/core/model/model.hpp"

namespace vantage {

/// What some sensors have read of one variable. A variable that was not read has no positions.
struct SensorReadings {
  std::vector<Index> positions = {};  ///< of the sensors, each once and in any order
  std::vector<double> times = {};     ///< in any order
  RowMatrix values = {};  ///< a row for each time and a column for each sensor; NaN is a gap
  /// The meaning of the times, if it may differ from that of the history's.
  std::optional<TimeKind> time_kind = {};
  /// For each sensor, how many readings each of its values is the mean of; 1 if this is empty.
  std::vector<Index> repeats = {};
};

struct EstimateOptions {
  bool smooths = false;  ///< later rows count too
  bool with_deviations = true;
  std::optional<double> level = {};      ///< of intervals, such as 0.95
  std::optional<double> threshold = {};  ///< for the chances that the true values are above it
  bool keeps_readings = false;           ///< exact ones are not cut to the model's limits
};

enum class Statistic { estimate, deviation, lower, upper, probability };
constexpr int kStatistics = 5;

/// For each statistic, a row for every node and a column for every variable. Those that were not
/// asked for are empty.
using RowStatistics = std::array<Matrix, kStatistics>;

/// Estimates every node of a whole model, a row at a time. It does not communicate.
class ModelReconstruction {
 public:
  /// With more sensors, a stated kernel is replaced by the model's low-rank prior.
  static constexpr Index kMaxKrigedSensors = 3000;

  using RowCallback = std::function<void(Index row, const RowStatistics& found)>;

  /// Takes readings for each of the model's variables. The model must outlive this. Throws
  /// InputError, naming the argument that is wrong.
  ModelReconstruction(const Model& model, std::vector<SensorReadings> readings,
                      EstimateOptions options = {});

  /// The times of the rows: as given if only one variable has any, or else their ascending union.
  const std::vector<double>& times() const { return rows_.times; }
  /// Where each of a variable's own rows lies among those.
  const std::vector<Index>& rows_of(Index variable) const { return rows_.rows_of[variable]; }
  /// Whether one row says anything of the next.
  bool has_dynamics() const;
  /// Whether run() gives the rows as 0, 1, 2, ...
  bool runs_in_order() const;
  /// Whether a stated kernel was approximated, because of kMaxKrigedSensors.
  bool approximates_kernel() const;

  /// Estimates each row once. Returns how many rows have too few readings for a flat prior; their
  /// values are NaN.
  Index run(const RowCallback& use) const;

 private:
  struct PreparedVariable {
    Prior nodes;  ///< the model's prior; for a stated kernel, one that is exact for these sensors
    Sensors sensors;
    RowMatrix readings;  ///< on the common rows
  };

  const Model& model_;
  EstimateOptions options_;
  CommonRows rows_;
  std::vector<PreparedVariable> variables_;
  std::vector<Index> order_;  ///< in which the rows are filtered
};

/// For each variable, matrices with a row for each time and a column for each node by position.
struct ModelEstimates {
  std::vector<double> times;
  std::vector<RowMatrix> estimates;
  std::vector<RowMatrix> deviations;  ///< these and the next are empty unless they were asked for
  std::vector<RowMatrix> lower = {};
  std::vector<RowMatrix> upper = {};
  std::vector<RowMatrix> probabilities = {};
};

/// All rows of a ModelReconstruction at once. A model that is not whole is gathered first, and the
/// call is then collective.
ModelEstimates reconstruct_model(const Model& model, std::vector<SensorReadings> readings,
                                 const EstimateOptions& options = {});

}  // namespace vantage
