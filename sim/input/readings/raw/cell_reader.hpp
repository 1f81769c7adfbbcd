#pragma once

#include <algorithm>
#include <cmath>
#include <map>

#include "vantage/core/data/history.hpp"
#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/context.hpp"
#include "vantage/sim/input/text/table.hpp"

namespace vantage {

/// Reads cells as readings, and counts those that are no plain numbers.
class CellReader {
 public:
  /// The options must outlive this.
  explicit CellReader(const InputOptions& options);

  /// None for a missing reading. Throws InputError for a cell that is neither that nor a number.
  std::optional<double> operator()(const Table& table, Index row, Index column) {
    auto value = table.typed_number(row, column);
    if (!value && codes_.empty() && table.decimal_mark() == DecimalMark::point)
      value = parse_number(table.cell(row, column));
    if (!value) value = parsed(table, row, column);
    if (value && (std::isnan(*value) || std::ranges::count(numeric_codes_, *value) > 0))
      return std::nullopt;
    if (value && std::abs(*value) <= kMaxMagnitude) return value;
    take_word(table, row, column);
    return std::nullopt;
  }

  /// Adds to the account, once all ranks have read their `numbers`. A word that no publisher is
  /// known to use, and that stands only once, may be a typing error, and is refused. Collective.
  void finish(const InputContext& context, const std::string& source, Index numbers) const;

 private:
  struct Word {
    Index count = 0;
    std::string error;      ///< about its first cell
    std::size_t order = 0;  ///< of first appearance
  };

  /// NaN for a missing reading, and empty for text that is no number.
  std::optional<double> parsed(const Table& table, Index row, Index column);
  void take_word(const Table& table, Index row, Index column);

  const std::vector<std::string>& codes_;
  std::vector<double> numeric_codes_;
  std::map<std::string, Word, std::less<>> words_;
  Index below_ = 0;
  Index above_ = 0;
  Index traces_ = 0;
};

}  // namespace vantage
