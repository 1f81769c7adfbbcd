#pragma once

#include "vantage/core/learn/learn.hpp"
#include "vantage/sim/input/text/table.hpp"

namespace vantage {

/// A table of readings over time, with a column for each node in the order of position.
struct Readings {
  History history;
  TimeKind time_kind = TimeKind::label;
  std::string time_header = "time";
  std::vector<std::string> time_labels;  ///< as the file spells them
  std::vector<bool> present;             ///< for each node, whether the file names it

  /// Puts the rows in order of time.
  void sort();
};

/// Reads a wide table (a time column and one for each node) or a long one (time, station, value).
/// `ids` are all nodes' ids in the order of position. Rows keep the file's order. Does not
/// communicate.
Readings read_readings(const Text& text, const std::vector<std::string>& ids,
                       const InputOptions& options, Log& log);

/// Warns of nodes that the history lacks or that never change.
void warn_of_thin_history(const std::string& source, const Readings& readings,
                          const std::vector<std::string>& ids, Log& log);

}  // namespace vantage
