#include <array>
#include <cmath>
#include <memory>

#include "vantage/tools/decoders/gdal/dataset.hpp"

namespace vantage {

namespace {

/// Bytes above 127 pass as they are, since a shapefile need not say what they mean.
std::string json_string(std::string_view text) {
  std::string json = "\"";
  const bool legacy = CPLIsUTF8(text.data(), static_cast<int>(text.size())) == 0;
  for (const unsigned char c : text) {
    // In Shift JIS, Big5 and GBK, a letter's second byte may be that of a backslash.
    const bool second_byte = legacy && static_cast<unsigned char>(json.back()) > 127;
    if (c < ' ' || c == '"' || (c == '\\' && !second_byte)) {
      json += CPLSPrintf("\\u%04x", c);
    } else {
      json += static_cast<char>(c);
    }
  }
  return json + '"';
}

/// Its code if it has one, such as EPSG:25832, or else its definition; empty if it is undefined.
std::string name_of(const OGRSpatialReference* crs) {
  if (crs == nullptr || crs->IsLocal() != 0 || STARTS_WITH_CI(crs->GetName(), "Undefined"))
    return "";
  if (const char* code = crs->GetAuthorityCode(nullptr))
    return std::string(crs->GetAuthorityName(nullptr)) + ":" + code;
  char* text = nullptr;
  const std::array<const char*, 2> options{"FORMAT=WKT2", nullptr};
  crs->exportToWkt(&text, options.data());
  const std::unique_ptr<char, void (*)(void*)> owner(text, VSIFree);
  return text != nullptr ? text : "";
}

std::string geometry_as_json(const OGRGeometry* geometry) {
  if (geometry == nullptr || geometry->IsEmpty() != 0) return "null";
  const std::unique_ptr<OGRGeometry> linear(geometry->getLinearGeometry());
  std::string digits = "SIGNIFICANT_FIGURES=17";
  std::array<char*, 2> options{digits.data(), nullptr};
  const std::unique_ptr<char, void (*)(void*)> json(
      OGR_G_ExportToJsonEx(OGRGeometry::ToHandle(linear.get()), options.data()), VSIFree);
  return json ? json.get() : "null";
}

std::string field_as_json(const OGRFeature& feature, int field) {
  if (!feature.IsFieldSetAndNotNull(field)) return "null";
  const OGRFieldType type = feature.GetFieldDefnRef(field)->GetType();
  if (type == OFTInteger || type == OFTInteger64)
    return std::to_string(feature.GetFieldAsInteger64(field));
  if (type != OFTReal) return json_string(feature.GetFieldAsString(field));
  const double number = feature.GetFieldAsDouble(field);
  return std::isfinite(number) ? CPLSPrintf("%.15g", number) : "null";
}

std::string layer_as_geojson(OGRLayer& layer) {
  std::string json = R"({"type":"FeatureCollection","crs":{"type":"name","properties":{"name":)" +
                     json_string(name_of(layer.GetSpatialRef())) + R"(}},"features":[)";
  // A GeoPackage keeps a column of whole-number ids apart from the others.
  const std::string key = layer.GetFIDColumn();
  for (const auto& feature : layer) {
    json += json.back() == '[' ? "" : ",\n";
    json += R"({"type":"Feature","properties":{)";
    for (int c = 0; c < feature->GetFieldCount(); ++c) {
      json += (c > 0 ? "," : "") + json_string(feature->GetFieldDefnRef(c)->GetNameRef()) + ":" +
              field_as_json(*feature, c);
    }
    if (!key.empty()) {
      json += (json.back() == '{' ? "" : ",") + json_string(key) + ":" +
              std::to_string(feature->GetFID());
    }
    json += R"(},"geometry":)" + geometry_as_json(feature->GetGeometryRef()) + "}";
  }
  return json + "]}\n";
}

}  // namespace

Message read_layers(Message& request) {
  const std::string kind = request.at(2) == ".shp" ? "shapefile" : "GeoPackage";
  if (request[1] == "raw") CPLSetConfigOption("SHAPE_ENCODING", "");
  const auto dataset = open_dataset(mount_files(request), kind);
  Message reply;
  for (OGRLayer* layer : dataset->GetLayers()) {
    reply.emplace_back(layer->GetName());
    reply.push_back(layer_as_geojson(*layer));
  }
  require_sound(kind);
  return reply;
}

}  // namespace vantage
