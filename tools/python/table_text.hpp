#pragma once

#include <map>
#include <string>
#include <vector>

#include "vantage/core/base/types.hpp"

namespace vantage {

/// A table of Python's as comma-separated text, so that it is read as a file would be. `texts` has
/// some columns by their places in the header, and `numbers` has the others, with NaN for a gap.
std::string table_text(const std::vector<std::string>& header,
                       const std::map<Index, std::vector<std::string>>& texts,
                       const Eigen::Map<const RowMatrix>& numbers);

}  // namespace vantage
