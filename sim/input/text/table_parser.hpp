#pragma once

#include "vantage/sim/input/context.hpp"
#include "vantage/sim/input/text/dialect.hpp"
#include "vantage/sim/input/text/table.hpp"
#include "vantage/sim/input/text/text.hpp"

namespace vantage {

/// The rows of this rank's part of a text. Collective.
Table parse_table(const InputContext& context, Text text, const TableRules& rules);

/// The same with a dialect that is known already.
Table parse_table(const InputContext& context, Text text, const Dialect& dialect,
                  TableRules::Content content);

/// Records the value of input.decimal that reads the table as it is read.
void record_decimal_mark(const InputContext& context, const Table& table);

}  // namespace vantage
