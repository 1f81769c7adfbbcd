#pragma once

#include <ogrsf_frmts.h>

#include "vantage/tools/decoders/serve.hpp"

namespace vantage {

/// Where a request's files lie in GDAL's memory, without their extensions.
constexpr const char* kMemoryFile = "/vsimem/input";

/// GDAL reports damage and then goes on with what it has. From here on its first report is kept.
void watch_for_failures();
/// Refuses the file if GDAL has reported a failure, or if it did not open.
void require_sound(const std::string& kind, bool opened = true);

/// Puts each extension's bytes of a request into memory, and returns the first one's path.
std::string mount_files(Message& request);
GDALDatasetUniquePtr open_dataset(const std::string& path, const std::string& kind);

/// With east before north. Refuses a name that PROJ does not know.
OGRSpatialReference reference_system(const std::string& name);

/// The reference system that a grid mapping defines, or an empty text.
Message read_grid_mapping(Message& request);
/// The factor from some units of x and y to those of a reference system.
Message find_axis_scale(Message& request);
/// Each layer's name and its features as GeoJSON with a crs member.
Message read_layers(Message& request);
/// A band for each variable and time.
Message write_geotiff(Message& request);

}  // namespace vantage
