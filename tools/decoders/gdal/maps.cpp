#include <array>
#include <cmath>
#include <nlohmann/json.hpp>

#include "vantage/tools/decoders/gdal/dataset.hpp"

namespace vantage {

Message write_geotiff(Message& request) {
  constexpr const char* kPath = "/vsimem/maps.tif";
  constexpr int kWgs84 = 4326;
  const auto about = nlohmann::json::parse(request.at(1));
  const auto& [x, y, labels, variables] =
      std::tie(about.at("x"), about.at("y"), about.at("labels"), about.at("variables"));
  const auto columns = static_cast<int>(x.size());
  const auto rows = static_cast<int>(y.size());
  const std::array<const char*, 5> options{"COMPRESS=DEFLATE", "PREDICTOR=3", "INTERLEAVE=BAND",
                                           "BIGTIFF=IF_SAFER", nullptr};
  const auto refusal = [] {
    return Refusal(std::string("cannot write GeoTIFF: ") + CPLGetLastErrorMsg());
  };
  GDALDatasetUniquePtr file(GetGDALDriverManager()->GetDriverByName("GTiff")->Create(
      kPath, columns, rows, static_cast<int>(labels.size() * variables.size()), GDT_Float32,
      options.data()));
  if (!file) throw refusal();
  const std::array<double, 2> step = about.at("step");
  std::array transform{x.front().get<double>() - step[0] / 2, step[0], 0.0,
                       y.back().get<double>() + step[1] / 2,  0.0,     -step[1]};
  file->SetGeoTransform(transform.data());
  if (OGRSpatialReference crs; about.at("globe") && crs.importFromEPSG(kWgs84) == OGRERR_NONE)
    file->SetSpatialRef(&crs);
  int number = 0;
  for (const auto& variable : variables) {
    for (const auto& label : labels) {
      GDALRasterBand& band = *file->GetRasterBand(++number);
      band.SetDescription(
          (variable.at("name").get<std::string>() + " " + label.get<std::string>()).c_str());
      band.SetUnitType(variable.at("unit").get<std::string>().c_str());
      band.SetNoDataValue(std::nan(""));
    }
  }
  // The request's rows go from south to north, and the image's from north to south.
  const GSpacing line = GSpacing{sizeof(float)} * columns;
  for (int b = 1; b <= number; ++b) {
    char* last_row = request.at(2).data() + line * (GSpacing{b} * rows - 1);
    if (file->GetRasterBand(b)->RasterIO(GF_Write, 0, 0, columns, rows, last_row, columns, rows,
                                         GDT_Float32, 0, -line, nullptr) != CE_None)
      throw refusal();
  }
  file.reset();
  vsi_l_offset size = 0;
  const GByte* bytes = VSIGetMemFileBuffer(kPath, &size, FALSE);
  if (bytes == nullptr || CPLGetLastErrorType() == CE_Failure) throw refusal();
  return {std::string(reinterpret_cast<const char*>(bytes), size)};
}

}  // namespace vantage
