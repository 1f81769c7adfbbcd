#include "vantage/core/data/history.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "vantage/core/data/require_input.hpp"

namespace vantage {

void check_readings(std::string_view argument, const std::vector<double>& times,
                    const RowMatrix& values, Index columns) {
  require_input(values.rows() == count_of(times) && (times.empty() || values.cols() == columns),
                "{}.values is {} by {}, but there are {} times and {} stations", argument,
                values.rows(), values.cols(), times.size(), columns);
  for (Index t = 0; t < values.rows(); ++t) {
    require_input(std::abs(times[t]) <= kMaxMagnitude,
                  "{}.times[{}] is {}, which is no possible time", argument, t, times[t]);
    require_input(!(values.row(t).array().abs() > kMaxMagnitude).any(),
                  "{}.values: row {} has a value that is infinite or above {}; a gap is NaN",
                  argument, t, kMaxMagnitude);
  }
}

void check_history_scale(const Communicator& comm, const RowMatrix& values) {
  double lowest = HUGE_VAL;
  double highest = -HUGE_VAL;
  for (const double value : entries(values)) {  // a gap compares as false
    if (value < lowest) lowest = value;
    if (value > highest) highest = value;
  }
  lowest = comm.min(lowest);
  highest = comm.max(highest);
  require_input(
      std::max(-lowest, highest) <= kMaxHistoryReading,
      "the history's readings run from {:.3g} to {:.3g}, and learning needs them within ±{}; "
      "give them in a larger unit",
      lowest, highest, kMaxHistoryReading);
  require_input(highest <= lowest || highest - lowest >= kMinHistorySpread,
                "the history's readings differ by at most {:.3g}, and learning needs at least {}; "
                "give them in a smaller unit",
                highest - lowest, kMinHistorySpread);
}

History CommonRows::spread(Index k, const RowMatrix& values) const {
  History history{times, RowMatrix::Constant(count_of(times), values.cols(), std::nan(""))};
  history.values(rows_of[k], Eigen::all) = values;
  return history;
}

CommonRows common_rows(const std::vector<const History*>& histories) {
  using Key = std::pair<double, Index>;  // a time, and how often it has come before
  std::vector<std::vector<Key>> keys;
  std::map<Key, Index> rows;
  for (const History* history : histories) {
    std::map<double, Index> seen;
    auto& own = keys.emplace_back();
    for (const double time : history->times) rows[own.emplace_back(time, seen[time]++)] = 0;
  }
  CommonRows common;
  for (auto& [key, row] : rows) {
    row = count_of(common.times);
    common.times.push_back(key.first);
  }
  for (const auto& own : keys) {
    auto& placed = common.rows_of.emplace_back(own.size());
    std::ranges::transform(own, placed.begin(), [&](const Key& key) { return rows[key]; });
  }
  return common;
}

}  // namespace vantage
