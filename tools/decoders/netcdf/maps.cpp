#include "vantage/tools/decoders/netcdf/maps.hpp"

#include <netcdf.h>
#include <netcdf_mem.h>

#include <array>
#include <cmath>
#include <nlohmann/json.hpp>

namespace vantage {
namespace {

constexpr const char* kWgs84 =
    R"(GEOGCS["WGS 84",DATUM["WGS_1984",SPHEROID["WGS 84",6378137,298.257223563]],)"
    R"(PRIMEM["Greenwich",0],UNIT["degree",0.0174532925199433],AUTHORITY["EPSG","4326"]])";

void written(int status) {
  if (status != NC_NOERR) throw Refusal(std::string("cannot write NetCDF: ") + nc_strerror(status));
}

using Attributes = std::vector<std::pair<const char*, std::string>>;

/// Those that are empty are left out.
void put_attributes(int file, int variable, const Attributes& attributes) {
  for (const auto& [name, text] : attributes) {
    if (!text.empty()) written(nc_put_att_text(file, variable, name, text.size(), text.data()));
  }
}

struct Axis {
  const char* name;
  std::vector<double> values;
  Attributes attributes;
};

std::array<Axis, 3> axes_of(const nlohmann::json& about) {
  std::array<Axis, 3> axes{
      {{"time", about.at("times"), {{"axis", "T"}}},
       {"y", about.at("y"), {{"axis", "Y"}, {"standard_name", "projection_y_coordinate"}}},
       {"x", about.at("x"), {{"axis", "X"}, {"standard_name", "projection_x_coordinate"}}}}};
  auto& [time, y, x] = axes;
  if (about.at("dates")) {
    constexpr double kSecondsPerDay = 86400;
    for (double& value : time.values) value = std::round(1e3 * kSecondsPerDay * value) / 1e3;
    time.attributes = {{"axis", "T"},
                       {"standard_name", "time"},
                       {"units", "seconds since 1970-01-01 00:00:00"},
                       {"calendar", "proleptic_gregorian"}};
  }
  if (about.at("globe")) {
    y = {"lat",
         y.values,
         {{"axis", "Y"}, {"standard_name", "latitude"}, {"units", "degrees_north"}}};
    x = {"lon",
         x.values,
         {{"axis", "X"}, {"standard_name", "longitude"}, {"units", "degrees_east"}}};
  }
  return axes;
}

}  // namespace

Message write_netcdf(const Message& request) {
  const auto about = nlohmann::json::parse(request.at(1));
  const std::string& bytes = request.at(2);
  int file = 0;
  written(nc_create_mem("maps", NC_64BIT_OFFSET, 0, &file));
  put_attributes(file, NC_GLOBAL, {{"Conventions", "CF-1.8"}, {"source", about.at("source")}});
  const auto axes = axes_of(about);
  std::array<int, 3> dimensions{};
  std::array<int, 3> coordinates{};
  for (std::size_t a = 0; a < axes.size(); ++a) {
    written(nc_def_dim(file, axes[a].name, axes[a].values.size(), &dimensions[a]));
    written(nc_def_var(file, axes[a].name, NC_DOUBLE, 1, &dimensions[a], &coordinates[a]));
    put_attributes(file, coordinates[a], axes[a].attributes);
  }
  const bool on_globe = about.at("globe");
  if (int crs = 0; on_globe) {
    written(nc_def_var(file, "crs", NC_INT, 0, nullptr, &crs));
    put_attributes(file, crs, {{"grid_mapping_name", "latitude_longitude"}, {"crs_wkt", kWgs84}});
  }
  std::vector<int> variables;
  for (const auto& variable : about.at("variables")) {
    int& id = variables.emplace_back();
    written(nc_def_var(file, variable.at("name").get<std::string>().c_str(), NC_FLOAT, 3,
                       dimensions.data(), &id));
    const float none = std::nanf("");
    written(nc_put_att_float(file, id, "_FillValue", NC_FLOAT, 1, &none));
    put_attributes(file, id,
                   {{"long_name", variable.at("title")},
                    {"units", variable.at("unit")},
                    {"grid_mapping", on_globe ? "crs" : ""}});
  }
  written(nc_enddef(file));
  for (std::size_t a = 0; a < axes.size(); ++a)
    written(nc_put_var_double(file, coordinates[a], axes[a].values.data()));
  const std::size_t each = bytes.size() / variables.size();
  for (std::size_t v = 0; v < variables.size(); ++v)
    written(nc_put_var(file, variables[v], bytes.data() + v * each));
  NC_memio memory{};
  written(nc_close_memio(file, &memory));
  return {std::string(static_cast<const char*>(memory.memory), memory.size)};
}

}  // namespace vantage
