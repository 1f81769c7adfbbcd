#pragma once

#include <span>

#include "vantage/core/linalg/block.hpp"

namespace vantage {

/// For each tile of a sparse matrix's rows, the columns that the tiles just before it do not have.
/// A product would miss the cache at them, in an order that no processor foresees, so its kernel
/// fetches them one tile ahead.
class FreshColumns {
 public:
  FreshColumns() = default;
  /// Of compressed rows whose columns are below `extent`.
  FreshColumns(std::span<const Index> starts, std::span<const Local> columns, Index extent);

  /// None beyond the last tile.
  std::span<const Local> of_tile(Index tile) const {
    if (tile + 1 >= count_of(starts_)) return {};
    return {columns_.data() + starts_[tile], columns_.data() + starts_[tile + 1]};
  }

 private:
  std::vector<Index> starts_;
  std::vector<Local> columns_;
};

}  // namespace vantage
