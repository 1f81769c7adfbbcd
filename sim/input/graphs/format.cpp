#include "vantage/sim/input/graphs/format.hpp"

#include <fmt/core.h>

#include "vantage/sim/common/strings.hpp"

namespace vantage {

#define VANTAGE_FORMAT(name, ...) EdgeFile read_##name(const ReadContext& context);
#include "vantage/sim/input/graphs/formats.def"
#undef VANTAGE_FORMAT

const std::vector<GraphFormat>& graph_formats() {
  static const std::vector<GraphFormat> kFormats{
#define VANTAGE_FORMAT(name, ...) {#name, {__VA_ARGS__}, read_##name},
#include "vantage/sim/input/graphs/formats.def"
#undef VANTAGE_FORMAT
  };
  return kFormats;
}

double checked_weight(std::optional<double> weight, std::string_view text, std::string_view source,
                      Index line) {
  if (!weight)
    throw error_at(source, line,
                   fmt::format("the weight {} is not a finite number", in_quotes(text)));
  if (*weight < 0) throw error_at(source, line, fmt::format("the weight {} is negative", text));
  if (*weight > 1e100)
    throw error_at(source, line, fmt::format("the weight {} is above 1e100", text));
  return *weight;
}

Index checked_position(std::string_view text, Index nodes, std::string_view source, Index line) {
  const Index number = parse_whole(text).value_or(0);
  if (number < 1 || number > nodes) {
    throw error_at(source, line,
                   fmt::format("{} is not a node number from 1 to {}", in_quotes(text), nodes));
  }
  return number - 1;
}

NodeList numbered_nodes(const Communicator& comm, Index count, std::string_view source,
                        Index line) {
  if (count < 1 || count > kMostNodes) {
    throw error_at(source, line,
                   fmt::format("the node count {} is outside 1..{}", count, kMostNodes));
  }
  return NodeList({Layout::even(comm, count), Space::none, {}});
}

Text read_text_on_root(const ReadContext& context) {
  Text text{context.path.string(), {}, {}, 1, false};
  context.comm.agree([&] {
    if (context.comm.is_root()) text = read_text({}, context.path, context.options.encoding);
  });
  return text;
}

}  // namespace vantage
