#pragma once

#include "vantage/core/store/files/files.hpp"
#include "vantage/sim/input/context.hpp"

namespace vantage {

/// A number for each pair of nodes, with the columns in the order of the rows.
struct SquareTable {
  std::string source;
  Matrix values;
  std::vector<std::string> ids = {};  ///< none if the file has none
  std::vector<Index> lines = {};      ///< of the rows; none for an array

  /// A node's id in quotes, or its number.
  std::string name(Index node) const;
  /// "source:line: message", or for an array "source: row 3: message".
  InputError error(Index row, std::string_view message) const;
};

/// A table with ids along both sides, along the top alone or nowhere, of which one triangle may be
/// blank; or a NumPy array. Throws InputError unless it is square and finite. Does not communicate.
SquareTable read_square_table(const InputContext& context, const Path& path);

}  // namespace vantage
