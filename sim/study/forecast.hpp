#pragma once

#include "vantage/sim/setup/inputs.hpp"

namespace vantage {

/// About how many seconds each step of a study takes on a usual core for each rank. It serves only
/// to show progress, and does not communicate.
class Forecast {
 public:
  /// The arguments must outlive this.
  Forecast(const Scenario& scenario, const Inputs& inputs);

  /// For reading some files, or making so many nodes and joining them.
  static double reading(const std::vector<Path>& files, Index nodes, int ranks);

  /// Of a table with so many readings.
  static double filling(Index readings) { return 5e-6 * static_cast<double>(readings); }
  double eigenvectors() const;
  double learning() const;
  double discs() const;
  /// These three are for one case.
  double design(const Method& method) const;
  double simulation() const;
  double validation() const;
  double advice() const;
  double writing() const;
  /// All that comes before the cases, and all from them on.
  double fitting() const { return eigenvectors() + learning(); }
  double cases() const;

 private:
  const Scenario& scenario_;
  const Inputs& inputs_;
  double ranks_;
  double nodes_;
  double width_;  ///< of the priors together
  double sites_;
};

}  // namespace vantage
