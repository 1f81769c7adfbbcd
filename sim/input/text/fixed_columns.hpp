#pragma once

#include "vantage/sim/input/text/dialect.hpp"

namespace vantage {

/// A row of words between spaces, without any such as "Provisional" after its last number.
Fields without_remark(Fields fields, Index columns);

/// The widths of GHCN-Daily's .dly files, whose fields touch, if the text is one; or none.
std::vector<Index> widths_of_known_format(std::string_view head);

/// Turns a dialect of words between spaces into one of fixed columns, if the rows differ in their
/// numbers of words and yet line up, as when names hold spaces or cells are blank.
void find_fixed_columns(std::string_view head, Dialect& dialect);

}  // namespace vantage
