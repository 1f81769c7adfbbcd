#pragma once

#include "vantage/sim/input/readings/layout/layout.hpp"

namespace vantage {

/// The column that is headed as the variable, with or without a unit; or -1.
Index column_of_variable(const Table& table, const std::string& wanted);

/// Gives a tall layout its column of values and its variable: the column that is named, or the only
/// plain one. Several are an error. `parameter` is the variable that all the rows name, if any.
/// Returns the table's variables if the wanted one is not among them.
std::optional<std::vector<std::string>> choose_value_column(const Columns& columns,
                                                            ReadingsLayout& layout,
                                                            const std::string& parameter);

}  // namespace vantage
