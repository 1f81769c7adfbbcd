#include <fmt/core.h>

#include <algorithm>

#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/gis/crs.hpp"
#include "vantage/sim/input/graphs/format.hpp"
#include "vantage/sim/input/text/encoding.hpp"

namespace vantage {

namespace {

constexpr std::string_view kNodeSections = "[junctions] [reservoirs] [tanks]";
constexpr std::string_view kLinkSections = "[pipes] [pumps] [valves]";

/// The lines that matter, each in its place. EPANET takes bytes as they come, so comments, titles
/// and whatever follows [END] need not be text at all.
std::string without_remarks(std::string_view bytes) {
  std::string kept;
  bool wanted = true;
  while (!bytes.empty()) {
    const auto end = std::min(bytes.size(), bytes.find_first_of("\r\n"));
    const auto content = bytes.substr(0, std::min(end, bytes.substr(0, end).find(';')));
    const std::string section =
        trimmed(content).starts_with('[') ? lowered(words_of(content).front()) : "";
    if (section.starts_with("[end]")) break;
    if (!section.empty()) {
      wanted = is_among(section, kNodeSections) || is_among(section, kLinkSections) ||
               is_among(section, "[coordinates] [status] [backdrop]");
    }
    if (wanted || !section.empty()) kept += content;
    kept += bytes.substr(end, 1);
    bytes.remove_prefix(std::min(bytes.size(), end + 1));
  }
  return kept;
}

/// Words between spaces and tabs; one in double quotes may hold spaces.
std::vector<std::string> epanet_words(std::string_view line) {
  std::vector<std::string> words;
  while (!(line = trimmed(line)).empty()) {
    const bool quoted = line.front() == '"';
    line.remove_prefix(quoted ? 1 : 0);
    words.emplace_back(line.substr(0, line.find_first_of(quoted ? "\"" : " \t")));
    line.remove_prefix(std::min(line.size(), words.back().size() + 1));
  }
  return words;
}

struct WaterLink {
  std::vector<std::string> words;  ///< its id, its two nodes, and for a pipe its length
  Index line;
  bool pipe;
};

struct WaterNetwork {
  std::vector<std::pair<std::string, Index>> nodes;  ///< with their lines
  std::vector<WaterLink> links;
  std::unordered_map<std::string, std::array<std::string, 2>> coordinates;
  std::unordered_map<std::string, bool> closed;  ///< by link
  bool degrees = false;
};

void take_line(const std::string& section, std::vector<std::string> words, const Text& text,
               Index line, WaterNetwork& network) {
  const bool is_link = is_among(section, kLinkSections);
  if ((is_link || section == "[coordinates]") && words.size() < 3) {
    throw error_at(
        text.source, line,
        is_link ? "a link needs its id and two node ids" : "expected a node id, x and y");
  }
  const std::string last = lowered(words.back());
  if (is_among(section, kNodeSections)) {
    network.nodes.emplace_back(words[0], line);
  } else if (is_link) {
    if (section == "[pipes]" && words.size() > 6)
      network.closed.emplace(words[0], last == "closed");
    network.links.push_back({std::move(words), line, section == "[pipes]"});
  } else if (section == "[status]" && words.size() == 2) {
    network.closed[words[0]] = last == "closed";
  } else if (section == "[backdrop]" && lowered(words[0]) == "units") {
    network.degrees = last == "degrees";
  } else if (section == "[coordinates]") {
    if (!parse_number(words[1]) || !parse_number(words[2]))
      throw error_at(text.source, line, "the coordinates are not two finite numbers");
    network.coordinates[words[0]] = {words[1], words[2]};
  }
}

WaterNetwork parse_water_network(const Text& text) {
  WaterNetwork network;
  std::string section;
  for (Lines lines(text.part, 1); lines.next();) {
    auto words = epanet_words(lines.line().substr(0, lines.line().find(';')));
    if (words.empty()) continue;
    if (words[0].starts_with('[')) {
      section = lowered(words[0]);
      if (section == "[end]") break;
    } else {
      take_line(section, std::move(words), text, lines.number(), network);
    }
  }
  if (network.nodes.empty())
    throw error_at(text.source, 1, "there are no [JUNCTIONS], [RESERVOIRS] or [TANKS]");
  return network;
}

/// With input.edge_values a pipe has its length, and a pump or a valve has none.
EdgeFile edges_of_network(const InputContext& context, const std::string& source,
                          WaterNetwork& network) {
  const InputOptions& options = context.options;
  EdgeFile file;
  std::vector<std::string> closed;
  for (auto& [words, line, pipe] : network.links) {
    if (network.closed[words[0]]) closed.push_back(words[0]);
    if (network.closed[words[0]] && options.closed_links == "drop") continue;
    words.resize(std::max<std::size_t>(words.size(), 4));
    const double length = pipe && options.edge_values == "distance"
                              ? checked_weight(parse_number(words[3]), words[3], source, line)
                              : 0;
    file.add(words[1], words[2], options.edge_values == "distance" ? length : 1, line);
  }
  if (closed.empty() || options.closed_links == "keep") return file;
  if (options.closed_links == "drop") {
    context.log.note(
        fmt::format("{}: left out {}", source, counted(count_of(closed), "closed link")));
  } else {
    // The file gives only the status at the start, which controls and operators change.
    context.log.note(fmt::format("{}: {} counted as open: {}; --closed-links drop leaves them out",
                                 source, counted(count_of(closed), "closed link"),
                                 listed_in_quotes(closed)));
  }
  return file;
}

Table table_of_network(const InputContext& context, const std::string& source,
                       WaterNetwork& network) {
  Table table(source, {"id", "x", "y"}, 1);
  bool on_globe = network.degrees;
  for (const auto& [id, line] : network.nodes) {
    const auto& place = network.coordinates[id];
    table.add_row(std::vector{id, place[0], place[1]}, line);
    on_globe &= std::abs(parse_number(place[0]).value_or(0)) <= 180 &&
                std::abs(parse_number(place[1]).value_or(0)) <= 90;
  }
  if (on_globe) table.facts.crs = kLonLat;
  if (network.degrees && !on_globe && context.options.crs.empty())
    context.log.warn(source +
                     ": the map's units are degrees, but its coordinates cannot be, so they are "
                     "taken as planar; --crs names their system");
  return table;
}

}  // namespace

/// EPANET's input files. Junctions, reservoirs and tanks are nodes; pipes, pumps and valves are
/// edges of weight 1.
EdgeFile read_epanet(GraphSource& source) {
  const InputContext& context = source.context;
  context.mark_applied("closed_links");
  std::string bytes = source.take_bytes();
  EdgeFile file;
  std::optional<Table> table;
  context.comm.agree([&] {
    if (!context.comm.is_root()) return;
    const std::string marked = marked_encoding(bytes);
    if (marked == "UTF-8") bytes.erase(0, 3);
    if ((marked.empty() || marked == "UTF-8") && !context.options.encoding.starts_with("UTF-16"))
      bytes = without_remarks(bytes);
    const Text text = decode_text(source.source(), std::move(bytes),
                                  {marked == "UTF-8" ? marked : context.options.encoding});
    if (!text.guessed_encoding.empty()) context.log.warn(encoding_warning(text));
    WaterNetwork network = parse_water_network(text);
    file = edges_of_network(context, text.source, network);
    table = table_of_network(context, text.source, network);
  });
  file.valued = context.options.edge_values == "distance";
  file.nodes = nodes_of_graph(source, std::move(table));
  return file;
}

}  // namespace vantage
