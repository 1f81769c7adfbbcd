#pragma once

#include <memory>

#include "vantage/sim/input/links/trace.hpp"
#include "vantage/sim/input/stations/node_list.hpp"
#include "vantage/sim/input/text/text.hpp"

namespace vantage {

/// A directed radio link between positions.
struct MeasuredLink {
  Index from;
  Index to;
  double delivery;
  Index line;
};

struct LinkFile {
  /// Those from this rank's positions in the list. For a trace they are its means over time.
  std::vector<MeasuredLink> links;
  std::shared_ptr<const LinkTrace> trace;  ///< whole, on every rank; null for a table
};

/// A table of from, to and delivery, or a trace in the k7 format, of which one `channel` may be
/// taken. Collective.
LinkFile read_link_file(const InputContext& context, const Path& path, const NodeList& nodes,
                        std::optional<int> channel = {});

/// Whether a text starts as a k7 trace does: with a JSON object, or else its table's header.
bool is_trace(std::string_view text);

/// The text is whole on the first rank. Collective.
LinkTrace read_trace(const InputContext& context, Text text, const NodeList& nodes,
                     std::optional<int> channel);

}  // namespace vantage
