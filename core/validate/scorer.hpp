#pragma once

#include <functional>
#include <span>
#include <vector>

#include "vantage/core/estimate/reconstruct_rows.hpp"

namespace vantage {

/// One variable's errors in some rows.
struct ErrorSums {
  struct Totals {
    double undetermined_rows = 0;
    double read_cells = 0;  ///< at which a sensor's reading arrived
    double read_squares = 0;
    double tested = 0;    ///< other cells that have an interval
    double covered = 0;   ///< by their 95% interval
    double absolute = 0;  ///< the sum of all errors' sizes, if it was asked for
  };

  explicit ErrorSums(Index nodes = 0) : by_node(Eigen::ArrayX4d::Zero(nodes, 4)) {}

  /// For each node: its cells that hold a true value, and the sum of their squared errors.
  auto cells() const { return by_node.col(0); }
  auto squares() const { return by_node.col(1); }
  /// Its pairs of such cells in successive rows, and the sum of the squared changes of the error.
  auto pairs() const { return by_node.col(2); }
  auto changes() const { return by_node.col(3); }

  /// The other's nodes are the same.
  void add(const ErrorSums& other);

  Eigen::ArrayX4d by_node;
  Totals totals;
  /// The size of each tested cell's error, over the half-width of its 95% interval.
  std::vector<double> standardized_residuals;
};

/// Compares estimates with true values. Every error that is measured on data is summed here.
class Scorer {
 public:
  /// `truth` has a column for each node, with NaN where there is nothing to score, and `readings`
  /// one for each of the `sensors`, which are columns of the truth or -1. All must outlive this.
  Scorer(const RowMatrix& truth, const std::vector<Index>& sensors, const RowMatrix& readings,
         bool sums_changes = false);

  /// Rows come in their order.
  void add(Index row, std::span<const double> estimates);
  /// Tests the last row's intervals, by its errors in standard deviations. NaN is not tested.
  void add_intervals(const Vector& standardized_errors);
  void add_absolute() { sums_.totals.absolute += errors_.isNaN().select(0, errors_.abs()).sum(); }
  void add_undetermined_row() { ++sums_.totals.undetermined_rows; }

  ErrorSums sums() && { return std::move(sums_); }

 private:
  const RowMatrix& truth_;
  const std::vector<Index>& sensors_;
  const RowMatrix& readings_;
  bool sums_changes_;
  ErrorSums sums_;
  Index row_ = -1;
  Eigen::ArrayXd errors_;  ///< in that row
  Eigen::ArrayXd earlier_errors_;
};

/// One variable of a Trial.
struct TrialVariable {
  Prior nodes;
  const RowMatrix* truth;  ///< a column for each of the nodes; it must outlive the trial
  Sensors sensors;
  RowMatrix readings;                  ///< as they arrive
  std::vector<char> scored_rows = {};  ///< all, if empty
  Vector truth_noise = {};             ///< at each node, if the true values are noisy readings
};

/// The sensors are some of the nodes, and read their true values exactly.
TrialVariable exactly_read(Prior nodes, const RowMatrix& truth, const std::vector<Index>& sites);

/// Estimating some rows of real values from the readings of sensors.
struct Trial {
  enum class Precision {
    batch,  ///< by estimate_in_batch() where that applies
    rough,  ///< row by row, but with a wide prior the filter's gain is reused sooner
    exact,  ///< just as reconstruct() does
  };

  std::vector<double> times;
  std::vector<TrialVariable> variables;
  const CrossCorrelation* correlation = nullptr;
  Precision precision = Precision::batch;
  bool sums_changes = false;
  bool sums_absolute = false;
  bool tests_intervals = false;  ///< this and the next two are not for a batch
  bool smooths = false;
  RowUse on_row = {};
};

/// For each variable. It does not communicate.
std::vector<ErrorSums> score(const Trial& trial);

}  // namespace vantage
