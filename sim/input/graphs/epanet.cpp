#include <fmt/core.h>

#include <algorithm>

#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/graphs/format.hpp"

namespace vantage {

namespace {

struct WaterNetwork {
  std::vector<std::pair<std::string, Index>> nodes;  ///< with their lines
  std::unordered_map<std::string, std::array<std::string, 2>> coordinates;
  EdgeFile file;
};

WaterNetwork parse_water_network(const Text& text) {
  WaterNetwork network;
  std::string section;
  for (Lines lines(text.part, 1); lines.next();) {
    const auto content = trimmed(lines.line().substr(0, lines.line().find(';')));
    if (content.starts_with('[')) {
      section = lowered(words_of(content).front());
      if (section == "[end]") break;
      continue;
    }
    const auto within = [&](std::initializer_list<std::string_view> names) {
      return std::ranges::find(names, section) != names.end();
    };
    const bool is_node = within({"[junctions]", "[reservoirs]", "[tanks]"});
    const bool is_link = within({"[pipes]", "[pumps]", "[valves]"});
    // The marker keeps an id that starts with # from being taken for a comment.
    const std::string marked = "> " + std::string(content);
    Records records(marked, 1, ' ');
    if (content.empty() || !(is_node || is_link || section == "[coordinates]") || !records.next())
      continue;
    const auto words = std::span(records.fields()).subspan(1);
    if (words.size() < (is_node ? 1 : 3)) {
      throw error_at(
          text.source, lines.number(),
          is_link ? "a link needs its id and two node ids" : "expected a node id, x and y");
    }
    if (is_node) {
      network.nodes.emplace_back(words[0], lines.number());
    } else if (is_link) {
      network.file.add(words[1], words[2], 1, lines.number());
    } else if (parse_number(words[1]) && parse_number(words[2])) {
      network.coordinates[words[0]] = {words[1], words[2]};
    } else {
      throw error_at(text.source, lines.number(), "the coordinates are not two finite numbers");
    }
  }
  if (network.nodes.empty())
    throw error_at(text.source, 1, "there are no [JUNCTIONS], [RESERVOIRS] or [TANKS]");
  return network;
}

}  // namespace

/// EPANET's input files. Junctions, reservoirs and tanks are nodes; pipes, pumps and valves are
/// edges of weight 1.
EdgeFile read_epanet(const ReadContext& context) {
  const auto& comm = context.comm;
  const Text text = read_text_on_root(context);
  WaterNetwork network;
  comm.agree([&] {
    if (comm.is_root()) network = parse_water_network(text);
  });
  const Index unplaced = comm.sum<Index>(std::ranges::count_if(
      network.nodes, [&](const auto& node) { return !network.coordinates.contains(node.first); }));
  if (unplaced > 0 && comm.any(!network.coordinates.empty())) {
    context.log.warn(
        fmt::format("{}: {} node(s) have no coordinates, so none are used", text.source, unplaced));
  }
  std::vector<std::string> header{"id", "x", "y"};
  header.resize(unplaced > 0 ? 1 : 3);
  Table table(text.source, std::move(header), 1);
  for (const auto& [id, line] : network.nodes) {
    const auto& place = network.coordinates[id];
    table.add_row({id, place[0], place[1]}, line);
  }
  network.file.nodes = nodes_of_table(comm, std::move(table), {}, false, context.log);
  return std::move(network.file);
}

}  // namespace vantage
