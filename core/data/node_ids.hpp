#pragma once

#include <string>
#include <vector>

#include "vantage/core/parallel/layout.hpp"

namespace vantage {

/// The nodes' ids by position. Each rank holds those of one range of positions.
class NodeIds {
 public:
  NodeIds() = default;
  /// Plain numbers from 1, for which no strings are stored.
  explicit NodeIds(Layout layout) : layout_(std::move(layout)) {}
  /// Each rank gives its own ids, which follow those of the ranks before it. Collective.
  NodeIds(const Communicator& comm, std::vector<std::string> own);

  const Layout& layout() const { return layout_; }
  bool is_numbered() const { return numbered_; }
  /// The id at position `layout().begin() + row`, which this rank holds.
  std::string own(Index row) const;
  /// The ids of this rank's range.
  std::vector<std::string> own() const;

  /// The ids at any positions. The ranks may ask for different ones. Throws InputError for a
  /// position out of range. Collective.
  std::vector<std::string> at(const std::vector<Index>& positions) const;
  /// Every id, on every rank. Collective.
  std::vector<std::string> all() const;

 private:
  Layout layout_;
  bool numbered_ = true;
  std::vector<std::string> own_;
};

}  // namespace vantage
