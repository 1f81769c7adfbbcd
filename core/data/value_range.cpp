#include "vantage/core/data/value_range.hpp"

#include <cmath>

namespace vantage {

ValueRange with_inferred_minimum(ValueRange limits, const Communicator& comm,
                                 const RowMatrix& history) {
  const auto values = history.array();
  const auto count = static_cast<double>(comm.sum<Index>((!values.isNaN()).count()));
  if (std::isfinite(limits.min) || limits.max <= 0 || count == 0 || comm.any((values < 0).any()))
    return limits;
  const double mean = comm.sum(values.isNaN().select(0, values).sum()) / count;
  const double deviation =
      std::sqrt(comm.sum(values.isNaN().select(0, values - mean).square().sum()) / count);
  if (!comm.any((values <= deviation).any())) return limits;
  return {0, limits.max, true};
}

}  // namespace vantage
