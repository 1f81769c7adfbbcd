#pragma once

#include "vantage/sim/input/bytes/members.hpp"
#include "vantage/sim/input/context.hpp"
#include "vantage/sim/input/text/text.hpp"

namespace vantage {

/// A graph file, out of whatever it is packed in. All calls but the plain getters are collective.
class GraphSource {
 public:
  /// With `has_points`, another file gives the nodes' ids, coordinates and attributes.
  GraphSource(const InputContext& input, Path file, bool has_points);

  const Path& path() const { return path_; }
  /// For messages.
  const std::string& source() const { return source_; }
  /// In lower case, and without that of a compressed file.
  const std::string& extension() const { return extension_; }
  bool is_workbook() const { return workbook_; }
  bool has_points() const { return has_points_; }

  /// Each rank's part. Only one of these two may be called, once.
  Text take_text();
  /// All bytes on the first rank and none on the others, for a format that cannot be cut.
  std::string take_bytes();

  const InputContext& context;

 private:
  Path path_;
  std::string source_;
  std::string extension_;
  bool has_points_;
  bool packed_ = false;
  bool workbook_ = false;
  std::string bytes_;  ///< of a packed file, on the first rank
};

}  // namespace vantage
