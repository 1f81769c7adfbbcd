#pragma once

#include "vantage/sim/input/readings/raw/layout.hpp"

namespace vantage {

/// What one table's readings are of.
struct VariableChoice {
  std::string name;  ///< empty if the table does not say, or says only "value"
  /// The table has other variables, and not the one that is wanted.
  std::optional<std::vector<std::string>> others;
};

/// In a table that names the variable in each row, keeps the rows of the wanted one. Several with
/// none wanted are an error.
VariableChoice keep_parameter(const InputContext& context, Table& table, const Columns& columns);

/// Gives a tall layout its column of values: the one that is named, or the only plain one. Several
/// are an error. `parameter` is what keep_parameter found.
VariableChoice choose_value_column(const InputContext& context, const Columns& columns,
                                   ReadingsLayout& layout, const VariableChoice& parameter);

}  // namespace vantage
