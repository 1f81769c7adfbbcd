#pragma once

#include "vantage/sim/input/tables/columns.hpp"

namespace vantage {

/// What a table's rows say that they are of.
struct ParameterChoice {
  std::string name = {};  ///< empty if they do not say
  /// The table has these variables, and not the one that is wanted.
  std::optional<std::vector<std::string>> others = {};
};

/// In a table that names the variable in each row, keeps the rows of the wanted one. Several with
/// none wanted are an error. Collective.
ParameterChoice keep_parameter(const InputContext& context, Table& table, const Columns& columns);

}  // namespace vantage
