#pragma once

#include "vantage/sim/input/text/dialect.hpp"

namespace vantage {

/// Turns a dialect of words between spaces into one of fixed columns, if the rows differ in their
/// numbers of words and yet line up, as when names hold spaces or cells are blank.
void find_fixed_columns(std::string_view head, Dialect& dialect);

}  // namespace vantage
