#pragma once

#include <functional>

#include "vantage/sim/input/options.hpp"
#include "vantage/sim/input/text/records.hpp"

namespace vantage {

using RowTest = std::function<bool(const std::vector<std::string>&)>;

/// What a reader expects of its table.
struct TableRules {
  /// Publishers lay out stations and readings for people: in fixed columns, under rows of units and
  /// over footers. In any other table every row after the header is data.
  enum class Content { plain, stations, readings };

  RowTest is_header;
  /// Whether a first row that did not pass the test is data. If null, it is the header.
  RowTest is_data = {};
  Content content = Content::plain;
};

/// The shape of a table, as its first lines show it.
struct Dialect {
  Splitting splitting;
  std::vector<std::string> first_row;  ///< the header, or the first row of a table that has none
  Index first_line = 0;
  bool recognised = false;  ///< the first row passed the header test
  bool headed = true;
  bool has_stated_widths = false;  ///< so fields may touch
};

/// Whether the options' TextLayout is meant for such a table.
bool takes_text_layout(const InputOptions& options, TableRules::Content content);

/// The word for a delimiter in input.delimiter.
std::string name_of_delimiter(char delimiter);

/// `first_row` is empty if the text has no rows.
Dialect sniff_dialect(std::string_view head, const InputOptions& options, const TableRules& rules);

}  // namespace vantage
