// pack-outlines OUT LAND COUNTRIES PROVINCES: packs three shapefiles for the report's maps.
#include <shapefil.h>

#include <array>
#include <cmath>
#include <cstdio>
#include <fstream>
#include <string>

#include "vantage/sim/output/report/outline_format.hpp"

namespace {

void put(std::string& bytes, std::int64_t value) {
  auto rest = static_cast<std::uint64_t>(value < 0 ? -2 * value - 1 : 2 * value);
  for (; rest >= 128; rest >>= 7) bytes += static_cast<char>(rest % 128 + 128);
  bytes += static_cast<char>(rest);
}

void put_shape(std::string& bytes, int layer, const SHPObject& shape) {
  for (int part = 0; part < shape.nParts; ++part) {
    const int end = part + 1 < shape.nParts ? shape.panPartStart[part + 1] : shape.nVertices;
    put(bytes, layer);
    put(bytes, end - shape.panPartStart[part]);
    std::array<std::int64_t, 2> last{};
    for (int k = shape.panPartStart[part]; k < end; ++k) {
      const std::array<std::int64_t, 2> point{
          std::llround(shape.padfX[k] * vantage::kOutlineStepsPerDegree),
          std::llround(shape.padfY[k] * vantage::kOutlineStepsPerDegree)};
      put(bytes, point[0] - last[0]);
      put(bytes, point[1] - last[1]);
      last = point;
    }
  }
}

bool put_layer(std::string& bytes, int layer, const char* path) {
  SHPHandle file = SHPOpen(path, "rb");
  if (file == nullptr) return false;
  int shapes = 0;
  SHPGetInfo(file, &shapes, nullptr, nullptr, nullptr);
  for (int k = 0; k < shapes; ++k) {
    SHPObject* shape = SHPReadObject(file, k);
    if (shape == nullptr) return false;
    put_shape(bytes, layer, *shape);
    SHPDestroyObject(shape);
  }
  SHPClose(file);
  return true;
}

}  // namespace

int main(int argc, char** argv) {
  std::string bytes;
  for (int k = 2; k < argc; ++k) {
    if (put_layer(bytes, k - 2, argv[k])) continue;
    std::fprintf(stderr, "cannot read %s\n", argv[k]);
    return 1;
  }
  return argc > 1 && (std::ofstream(argv[1], std::ios::binary) << bytes).flush() ? 0 : 1;
}
