#pragma once

#include <vector>

#include "vantage/core/data/dataset.hpp"

namespace vantage {

constexpr Index kFolds = 5;

/// The rows or the stations that one fold learns from, and those that it is tested on. Both ascend.
struct Split {
  std::vector<Index> training;
  std::vector<Index> test;

  /// For each training row, how many other training rows lie between it and the nearest test row,
  /// or the end if there is no test.
  Vector ages() const;
};

/// Blocks of time, which go to the folds in turn. Near rows are alike, so blocks are long: a stable
/// network has one for each fold. Where stations opened or closed, there are as many more as it
/// takes to spread their records over the folds.
struct TimeBlocks {
  Index folds = 0;
  std::vector<double> starts;

  Index fold_at(double time) const;
};

/// For all of a dataset's variables together. Collective.
TimeBlocks choose_time_blocks(const Dataset& data);

/// For each fold, a split of some rows that leaves up to `gap` rows unused on both sides of each
/// block. A fold that would leave too few rows to learn from tests none.
std::vector<Split> time_splits(const TimeBlocks& blocks, const std::vector<double>& times,
                               Index gap);

/// The split that learns from all rows.
Split whole_split(Index rows);

/// It hides every fifth station, or fewer of very many.
Split station_split(Index fold, Index stations);

History rows_of(const History& history, const std::vector<Index>& rows);

/// Whether a split's training rows hold enough of each column's readings for a fair test of it.
std::vector<char> trained_columns(const RowMatrix& values, const Split& split);

/// A split's test rows, without the readings of the columns that are not trained.
History test_rows(const History& history, const Split& split);

}  // namespace vantage
