#pragma once

#include "vantage/sim/input/context.hpp"
#include "vantage/sim/input/gis/netcdf_file.hpp"

namespace vantage {

/// Which variables and dimensions of a NetCDF file hold what, by the CF conventions.
struct CfLayout {
  const NetcdfVariable* values = nullptr;  ///< null for a file of stations alone
  const NetcdfVariable* time = nullptr;
  const NetcdfVariable* id = nullptr;
  const NetcdfVariable* x = nullptr;
  const NetcdfVariable* y = nullptr;
  bool geographic = false;
  std::string crs;
  std::vector<std::string> station_dimensions;
  std::map<std::string, Index> fixed;  ///< the one index taken of a dimension such as a level
  /// In a ragged array: each station's number of values, or each value's station.
  const NetcdfVariable* counts = nullptr;
  const NetcdfVariable* owners = nullptr;
};

/// With `needs_values`, it is an error if the variable is ambiguous.
CfLayout find_cf_layout(const InputContext& context, NetcdfFile& file, bool needs_values);

}  // namespace vantage
