#include "vantage/core/linalg/fresh_columns.hpp"

#include "vantage/core/linalg/tall.hpp"

namespace vantage {

FreshColumns::FreshColumns(std::span<const Index> starts, std::span<const Local> columns,
                           Index extent)
    : starts_{0} {
  constexpr Local kTilesInCache = 8;
  std::vector<Local> last_tile(extent, -kTilesInCache - 1);
  columns_.reserve(extent + extent / 4);
  for_each_tile(count_of(starts) - 1, [&](Index begin, Index end) {
    const auto tile = static_cast<Local>(begin / kTileRows);
    for (const Local j : columns.subspan(starts[begin], starts[end] - starts[begin])) {
      if (std::exchange(last_tile[j], tile) < tile - kTilesInCache) columns_.push_back(j);
    }
    starts_.push_back(count_of(columns_));
  });
}

}  // namespace vantage
