// Reads vector layers, and converts coordinates, with GDAL and PROJ.
//   layers, raw or recoded for a shapefile's texts, then each file's extension and bytes: each
//   layer's name and its features as GeoJSON with a crs member.
//   mapping, a CF grid mapping's attributes in JSON, the units of x: its reference system.
//   scale, a reference system, the units of x: the factor that converts x to the system's units.
//   transform, two reference systems, all x and then all y as doubles: the same doubles, converted.
//   maps, a description in JSON, then floats by variable, time, y and x: a GeoTIFF that has them.
#include <gdal_frmts.h>
#include <iconv.h>

#include <cmath>
#include <cstring>
#include <memory>

#include "vantage/tools/decoders/gdal/dataset.hpp"

namespace vantage {
namespace {

Message transform(Message& request) {
  const OGRSpatialReference from = reference_system(request.at(1));
  const OGRSpatialReference to = reference_system(request.at(2));
  const std::unique_ptr<OGRCoordinateTransformation> operation(
      OGRCreateCoordinateTransformation(&from, &to));
  if (!operation) {
    throw Refusal("PROJ cannot convert between '" + request[1].substr(0, 60) + "' and '" +
                  request[2].substr(0, 60) + "'");
  }
  std::string& bytes = request.at(3);
  std::vector<double> values(bytes.size() / sizeof(double));
  std::memcpy(values.data(), bytes.data(), bytes.size());
  const std::size_t count = values.size() / 2;
  std::vector<int> done(count);
  operation->Transform(static_cast<int>(count), values.data(), values.data() + count, nullptr,
                       done.data());
  for (std::size_t i = 0; i < count; ++i) values[i] = done[i] != 0 ? values[i] : HUGE_VAL;
  std::memcpy(bytes.data(), values.data(), bytes.size());
  return {std::move(bytes)};
}

Message answer(Message& request) {
  watch_for_failures();
  if (request.at(0) == "maps") return write_geotiff(request);
  if (request.at(0) == "mapping") return read_grid_mapping(request);
  if (request.at(0) == "scale") return find_axis_scale(request);
  return request.at(0) == "layers" ? read_layers(request) : transform(request);
}

/// Opens what GDAL would otherwise open when it first needs it.
void prepare() {
  CPLSetConfigOption("SQLITE_LIST_ALL_TABLES", "NO");
  CPLSetConfigOption("SPATIALITE_LOAD", "NO");
  GDALRegister_GTiff();
  RegisterOGRShape();
  RegisterOGRGeoPackage();
  OSRSetPROJEnableNetwork(FALSE);
  OGRSpatialReference().importFromEPSG(4326);  // PROJ's database
  // The code pages that a shapefile may declare. A converter stays open, and so its module loaded.
  const auto load_encoding = [](const char* name) { return iconv_open("UTF-8", name); };
  for (const int page : {437, 737,  850,  852,  857,  866,  874,  932,  936,  949,
                         950, 1250, 1251, 1252, 1253, 1254, 1255, 1256, 1257, 1258})
    load_encoding(CPLSPrintf("CP%d", page));
  for (int part = 2; part <= 16; ++part) load_encoding(CPLSPrintf("ISO-8859-%d", part));
  for (const char* name : {"SHIFT_JIS", "EUC-JP", "EUC-KR", "GB2312", "GB18030", "KOI8-R"})
    load_encoding(name);
}

}  // namespace
}  // namespace vantage

int main(int argc, char** argv) {
  vantage::prepare();
  return vantage::serve({argv, argv + argc}, vantage::answer);
}
