#pragma once

#include "vantage/sim/input/netcdf/netcdf_file.hpp"

namespace vantage {

/// The meanings of a flag variable's values (CF 3.5).
class CfFlags {
 public:
  explicit CfFlags(const NetcdfVariable& variable) : variable_(&variable) {}

  const NetcdfVariable& variable() const { return *variable_; }
  /// The words of all the conditions that a value stands for, with spaces between them.
  const std::string& meaning(double value);
  /// Whether the value stands for any condition but a good one.
  bool is_remark(double value);

 private:
  const NetcdfVariable* variable_;
  std::map<double, std::string> meanings_;
};

}  // namespace vantage
