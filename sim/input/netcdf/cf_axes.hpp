#pragma once

#include "vantage/sim/input/netcdf/netcdf_file.hpp"

namespace vantage {

/// The horizontal coordinates of a NetCDF file's values (CF 4 and 5).
struct CfAxes {
  const NetcdfVariable* x = nullptr;  ///< both are null if there are none
  const NetcdfVariable* y = nullptr;
  bool geographic = false;
  std::string crs;                    ///< of x and y that are not geographic, if the file names it
  std::array<double, 2> scale{1, 1};  ///< into degrees, or the units of the reference system
};

/// Whether the variable is a longitude, a latitude, or a projected or rotated coordinate.
bool is_horizontal(const NetcdfVariable& variable);

/// The axes among the variables that span only some dimensions. Without `values`, any may serve.
CfAxes find_cf_axes(const InputContext& context, const NetcdfFile& file,
                    const NetcdfVariable* values, const std::vector<std::string>& dimensions);

}  // namespace vantage
