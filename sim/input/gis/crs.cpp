#include "vantage/sim/input/gis/crs.hpp"

#include <fmt/core.h>

#include <cmath>
#include <cstring>

#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/bytes/decoder.hpp"

namespace vantage {

bool is_lon_lat(std::string_view crs) {
  return is_among(header_key(crs),
                  "epsg4326 initepsg4326 4326 wgs84 crs84 ogccrs84 urnogcdefcrsogc13crs84 "
                  "urnogcdefcrsogccrs84 urnogcdefcrsepsg4326 projlonglatdatumwgs84nodefs "
                  "projlonglatellpswgs84datumwgs84nodefs");
}

std::string crs_title(std::string_view crs) {
  const auto open = crs.find("[\"");
  if (open != std::string::npos) crs = crs.substr(open + 2, crs.find('"', open + 2) - open - 2);
  return std::string(crs.substr(0, 80));
}

std::string crs_definition(const std::string& crs) {
  return parse_whole(crs) ? "EPSG:" + crs : crs;
}

void convert_points(const InputContext& context, std::string_view source, const std::string& from,
                    const std::string& to, std::vector<Point>& points) {
  const std::size_t count = points.size();
  std::vector<double> values(2 * count);
  for (std::size_t i = 0; i < count; ++i) {
    values[i] = points[i][0];
    values[count + i] = points[i][1];
  }
  const std::string_view bytes(reinterpret_cast<const char*>(values.data()),
                               values.size() * sizeof(double));
  const Message reply =
      call_decoder(kGdalDecoder, {source, count_of(bytes), context.room()},
                   {"transform", crs_definition(from), crs_definition(to), bytes});
  reply.at(0).copy(reinterpret_cast<char*>(values.data()), bytes.size());
  for (std::size_t i = 0; i < count; ++i) points[i] = {values[i], values[count + i], 0};
}

std::string id_of_place(Space space, double x, double y) {
  if (space != Space::globe) return fmt::format("x{}_y{}", x, y);
  return fmt::format("{}{}_{}{}", std::abs(y), y < 0 ? 'S' : 'N', std::abs(x), x < 0 ? 'W' : 'E');
}

}  // namespace vantage
