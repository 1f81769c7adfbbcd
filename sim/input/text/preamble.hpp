#pragma once

#include <array>
#include <functional>

#include "vantage/sim/input/text/records.hpp"
#include "vantage/sim/input/text/values/cells.hpp"

namespace vantage {

struct SampledRow {
  std::vector<std::string> fields;
  Index width;
  Index line;
  bool comment;
  std::array<CellKind, 3> leading = {};  ///< the kinds of its first cells
  bool has_values = true;                ///< a number or a date
};

/// The records from a line on, until enough have values. Only if they are `classified` are the last
/// two members of each set.
std::vector<SampledRow> sample_text(std::string_view head, const Splitting& splitting,
                                    Index first_line, bool classified);

/// Finds the table by its largest run of consistent rows, and drops what stands above its header.
void drop_preamble(std::vector<SampledRow>& rows,
                   const std::function<bool(const std::vector<std::string>&)>& is_header);

}  // namespace vantage
