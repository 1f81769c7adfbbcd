#include "vantage/tools/decoders/gdal/dataset.hpp"

#include <cstring>

namespace vantage {

namespace {

std::string& first_failure() {
  static std::string failure;
  return failure;
}

void record_failure(CPLErr level, CPLErrorNum /*number*/, const char* message) {
  if (level >= CE_Failure && first_failure().empty()) first_failure() = message;
}

}  // namespace

void watch_for_failures() { CPLSetErrorHandler(record_failure); }

void require_sound(const std::string& kind, bool opened) {
  if (opened && first_failure().empty()) return;
  std::string cause = first_failure().substr(0, 200);
  for (std::size_t at = 0; (at = cause.find(kMemoryFile)) != std::string::npos;)
    cause.replace(at, std::strlen(kMemoryFile), "the file ");
  throw Refusal("this " + kind + " is damaged, or past the limits" +
                (cause.empty() ? "" : ": " + cause));
}

std::string mount_files(Message& request) {
  for (std::size_t k = 2; k + 1 < request.size(); k += 2) {
    VSIFCloseL(VSIFileFromMemBuffer((kMemoryFile + request[k]).c_str(),
                                    reinterpret_cast<GByte*>(request[k + 1].data()),
                                    request[k + 1].size(), FALSE));
  }
  return kMemoryFile + request.at(2);
}

OGRSpatialReference reference_system(const std::string& name) {
  OGRSpatialReference crs;
  if (crs.SetFromUserInput(name.c_str(),
                           OGRSpatialReference::SET_FROM_USER_INPUT_LIMITATIONS_get()) !=
      OGRERR_NONE) {
    throw Refusal("'" + name.substr(0, 60) +
                  "' is not a reference system that PROJ knows; give one such as EPSG:25832");
  }
  crs.SetAxisMappingStrategy(OAMS_TRADITIONAL_GIS_ORDER);
  return crs;
}

GDALDatasetUniquePtr open_dataset(const std::string& path, const std::string& kind) {
  GDALDatasetUniquePtr dataset(GDALDataset::Open(path.c_str(), GDAL_OF_VECTOR | GDAL_OF_READONLY));
  require_sound(kind, dataset != nullptr);
  return dataset;
}

}  // namespace vantage
