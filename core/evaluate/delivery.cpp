#include "vantage/core/evaluate/delivery.hpp"

#include <cmath>

namespace vantage {

RowMatrix all_arrive(const SiteSet& sites) {
  return RowMatrix::NullaryExpr(
      1, sites.size(), [&](Index, Index s) { return static_cast<double>(sites.readings[s]); });
}

void transmit(Eigen::Ref<Vector, 0, Eigen::InnerStride<>> values, double noise,
              const Vector& arrived, RandomStream random) {
  if (noise == 0 && arrived.all()) return;
  for (Index t = 0; t < values.size(); ++t) {
    const double count = arrived[t % arrived.size()];
    const double draw = noise > 0 ? random.normal() : 0;
    values[t] += count > 0 ? std::sqrt(noise / count) * draw : std::nan("");
  }
}

}  // namespace vantage
