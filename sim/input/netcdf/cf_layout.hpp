#pragma once

#include "vantage/sim/input/netcdf/cf_axes.hpp"

namespace vantage {

/// In a ragged array (CF 9.3), each index of one dimension belongs to an index of another.
struct RaggedLink {
  const NetcdfVariable* variable;  ///< each owner's count of samples, or each sample's owner
  std::string samples;
  std::string owners;
};

/// Which variables and dimensions of a NetCDF file hold what, by the CF conventions.
struct CfLayout {
  const NetcdfVariable* values = nullptr;  ///< null for a file of stations alone
  const NetcdfVariable* time = nullptr;
  const NetcdfVariable* id = nullptr;
  CfAxes axes;
  std::vector<RaggedLink> links;   ///< from the values outward
  std::vector<std::string> reach;  ///< the dimensions of the values and of their owners
  std::vector<std::string> station_dimensions;
  std::map<std::string, Index> fixed;  ///< the one index taken of a dimension such as a level
  /// A depth, height or forecast period that varies along the other dimensions.
  const NetcdfVariable* level = nullptr;
};

/// With `needs_values`, it is an error if the variable is ambiguous.
CfLayout find_cf_layout(const InputContext& context, NetcdfFile& file, bool needs_values);

}  // namespace vantage
