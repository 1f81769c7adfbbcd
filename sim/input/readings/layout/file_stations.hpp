#pragma once

#include "vantage/sim/input/tables/columns.hpp"
#include "vantage/sim/input/tables/id_matcher.hpp"

namespace vantage {

/// The station that a table is of, if it is of one.
struct FileStation {
  std::string id = {};
  std::string from = "file";  ///< or folder
  bool is_one_of_several = false;
  /// Tables with the same columns have other values at the same times, so each is of one station.
  bool overlaps_others = false;
};

/// For each of some tables' samples. The id is a known one that the path has, or else the file's
/// name. Files that continue each other share one: their folder's, or their name without its date.
std::vector<FileStation> stations_of_files(const std::vector<const Columns*>& samples,
                                           const IdMatcher* known);

}  // namespace vantage
