#pragma once

#include "vantage/sim/input/context.hpp"
#include "vantage/sim/input/netcdf/netcdf_file.hpp"
#include "vantage/sim/input/text/table.hpp"

namespace vantage {

/// One variable of a NetCDF file of stations or of a grid. The table has a row for each station or
/// cell and a column for each time; or, if stations have times of their own, or values have flags
/// or are filtered, a row for each value. Without `needs_values` the stations are enough.
Table table_of_netcdf(const InputContext& context, NetcdfFile& file, bool needs_values);

}  // namespace vantage
