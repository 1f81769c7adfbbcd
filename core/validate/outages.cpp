#include "vantage/core/validate/outages.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "vantage/core/base/indices.hpp"

namespace vantage {

std::vector<Index> some_stretches(Index rows, Index most, Index stretch) {
  if (rows <= most) return first_indices(rows);
  std::vector<Index> chosen;
  stretch = std::min(stretch, most);
  for (const Index number : even_steps(rows / stretch, most / stretch)) {
    for (Index t = 0; t < stretch; ++t) chosen.push_back(number * stretch + t);
  }
  return chosen;
}

RowMatrix with_outages(RowMatrix values, const std::vector<Index>& lengths, double fraction,
                       RandomStream random) {
  const double mean_length =
      std::accumulate(lengths.begin(), lengths.end(), 0.0) / static_cast<double>(lengths.size());
  const double mean_pause = mean_length * (1 - fraction) / fraction;
  for (auto column : values.colwise()) {
    for (Index t = -1; t < column.size();) {
      t += 1 + static_cast<Index>(-mean_pause * std::log(random.uniform()));
      const Index end = std::min(column.size(), t + lengths[random.below(count_of(lengths))]);
      for (; t < end; ++t) column[t] = std::nan("");
    }
  }
  return values;
}

}  // namespace vantage
