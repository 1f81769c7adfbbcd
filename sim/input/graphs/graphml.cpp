#include <fmt/core.h>

#include <algorithm>
#include <pugixml.hpp>

#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/gis/crs.hpp"
#include "vantage/sim/input/graphs/format.hpp"
#include "vantage/sim/input/text/encoding.hpp"

namespace vantage {

namespace {

/// An element's name without its namespace prefix.
std::string_view local_name(const pugi::xml_node& element) {
  const std::string_view name = element.name();
  return name.substr(name.find(':') + 1);
}

/// An element's text, without the white space that XML allows around a value.
std::string value_of(const pugi::xml_node& element) {
  std::string text = element.text().get();
  std::ranges::replace(text, '\n', ' ');
  return std::string(trimmed(text));
}

/// The encoding that the XML declaration names, if the bytes are valid in it; or else the user's.
Encoding xml_encoding(const std::string& bytes, const InputOptions& options) {
  const auto declaration =
      std::string_view(bytes).substr(0, bytes.starts_with("<?xml") ? bytes.find("?>") : 0);
  const auto key = declaration.find("encoding");
  const auto open = declaration.find_first_of("\"'", key);
  if (open == std::string::npos) return encoding_of(options);
  const std::string name(
      declaration.substr(open + 1, declaration.find_first_of("\"'", open + 1) - open - 1));
  // A declaration that could be read byte by byte is not in UTF-16, whatever it says.
  const bool plain = std::ranges::all_of(
      name, [](char c) { return is_letter(c) || is_digit(c) || c == '-' || c == '_'; });
  if (header_key(name).starts_with("utf") || !plain || !is_encoded_as(bytes, name))
    return {options.encoding, !header_key(name).starts_with("utf") || !is_utf8(bytes)};
  return {name};
}

class GraphmlReader : public pugi::xml_tree_walker {
 public:
  GraphmlReader(const Text& text, const InputOptions& options) : source_(text.source) {
    for (auto at = text.part.find('\n'); at != std::string::npos; at = text.part.find('\n', at + 1))
      line_ends_.push_back(static_cast<Index>(at));
    const auto parsed = document_.load_buffer(text.part.data(), text.part.size(),
                                              pugi::parse_default, pugi::encoding_utf8);
    if (!parsed)
      throw error_at(source_, line_at(parsed.offset),
                     fmt::format("this is not well-formed XML: {}", parsed.description()));
    const auto root = document_.document_element();
    if (local_name(root) != "graphml")
      throw fail(root, "the outermost element of a GraphML file is graphml");
    Index graphs = 0;
    for (const auto& child : root.children()) {
      if (local_name(child) == "key") read_key(child);
      if (local_name(child) == "graph" && ++graphs > 1)
        throw fail(child, "the file holds more than one graph");
    }
    choose_value_keys(options, root);
    table.emplace(source_, header_, 1);
    document_.traverse(*this);
    if (table->rows() == 0) throw fail(root, "the graph has no nodes");
    table->facts.crs = crs_;
  }

  bool for_each(pugi::xml_node& element) override {
    const auto name = local_name(element);
    const auto parent = local_name(element.parent());
    if (name == "data" && crs_keys_.contains(element.attribute("key").value()) &&
        (parent == "graph" || parent == "graphml"))
      crs_ = value_of(element);
    if (parent != "graph") return true;
    if (name == "hyperedge") throw fail(element, "hyperedges are not supported");
    if (name == "node") read_node(element);
    if (name == "edge") read_edge(element);
    return true;
  }

  std::optional<Table> table;  ///< of the nodes
  EdgeFile file;
  std::string value_name;

 private:
  struct EdgeKey {
    std::string id;
    std::string name;
    std::string fallback;
  };

  Index line_at(Index offset) const {
    return 1 + (std::ranges::lower_bound(line_ends_, offset) - line_ends_.begin());
  }
  InputError fail(const pugi::xml_node& element, std::string_view message) const {
    return error_at(source_, line_at(element.offset_debug()), message);
  }
  std::string required(const pugi::xml_node& element, const char* attribute) const {
    std::string value = element.attribute(attribute).value();
    if (value.empty())
      throw fail(element, fmt::format("this {} has no {}", local_name(element), attribute));
    return value;
  }

  /// NetworkX declares a name once for each type that its values have, so keys may share a name.
  void read_key(const pugi::xml_node& key) {
    const std::string id = required(key, "id");
    const std::string name = key.attribute("attr.name").as_string(id.c_str());
    const std::string_view owner = key.attribute("for").as_string("all");
    const std::string fallback = value_of(
        key.find_child([](const pugi::xml_node& child) { return local_name(child) == "default"; }));
    if (owner == "edge" || owner == "all") edge_keys_.push_back({id, name, fallback});
    if (owner != "node" && owner != "edge" && lowered(name) == "crs") {
      crs_keys_.insert(id);
      crs_ = fallback;
    }
    if ((owner != "node" && owner != "all") || header_key(name) == "id") return;
    const auto [column, fresh] = column_of_name_.emplace(name, header_.size());
    if (fresh) header_.push_back(name);
    defaults_.resize(header_.size());
    node_keys_[id] = column->second;
    if (!fallback.empty()) defaults_[column->second] = fallback;
  }

  void choose_value_keys(const InputOptions& options, const pugi::xml_node& root) {
    const auto wanted = edge_value_names(options);
    for (const auto& name : wanted) {
      for (const EdgeKey& key : edge_keys_) {
        if (folded(key.name) != folded(name)) continue;
        value_keys_.insert(key.id);
        value_name = key.name;
        if (!key.fallback.empty()) default_value_ = key.fallback;
      }
      if (!value_keys_.empty()) return;
    }
    if (wanted.empty() || !options.columns.contains("weight")) return;
    std::vector<std::string> names(edge_keys_.size());
    std::ranges::transform(edge_keys_, names.begin(), &EdgeKey::name);
    throw fail(root, fmt::format("no edge key is named {}{}", in_quotes(wanted[0]),
                                 suggestion(wanted[0], names)));
  }

  void read_node(const pugi::xml_node& node) {
    std::vector<std::string> row = defaults_;
    row.front() = required(node, "id");
    for (const auto& data : node.children()) {
      const auto column = node_keys_.find(data.attribute("key").value());
      if (local_name(data) == "data" && column != node_keys_.end())
        row[column->second] = value_of(data);
    }
    table.value().add_row(row, line_at(node.offset_debug()));
  }

  void read_edge(const pugi::xml_node& edge) {
    const auto data = edge.find_child([&](const pugi::xml_node& child) {
      return local_name(child) == "data" && value_keys_.contains(child.attribute("key").value());
    });
    const std::string text = data.empty() ? default_value_ : value_of(data);
    const Index line = line_at(edge.offset_debug());
    file.add(required(edge, "source"), required(edge, "target"),
             checked_weight(parse_number(text), text, source_, line), line);
  }

  std::string source_;
  std::vector<Index> line_ends_;
  pugi::xml_document document_;
  std::vector<std::string> header_{"id"};
  std::vector<std::string> defaults_{""};
  std::map<std::string, std::size_t> column_of_name_;
  std::map<std::string, std::size_t> node_keys_;
  std::vector<EdgeKey> edge_keys_;
  std::set<std::string> value_keys_;
  std::string default_value_ = "1";
  std::set<std::string> crs_keys_;
  std::string crs_;
};

/// The edges name their ends by the XML's ids. If the user takes the ids from a key, so must they.
void rename_ends(const InputContext& context, const Table& nodes, EdgeFile& file) {
  const auto named = context.options.columns.find("id");
  const Index column =
      named == context.options.columns.end() ? 0 : nodes.find_column(named->second);
  if (column < 0) {
    context.log.warn(fmt::format("{}: no node key is named {}, so the ids are the nodes' own",
                                 nodes.source(), in_quotes(named->second)));
  }
  if (column <= 0) return;
  std::unordered_map<std::string_view, Index> rows;
  for (Index r = 0; r < nodes.rows(); ++r) rows.emplace(nodes.cell(r, 0), r);
  for (std::size_t k = 0; k < file.ends.size(); ++k) {
    const auto row = rows.find(file.ends[k]);
    if (row == rows.end())
      throw error_at(nodes.source(), file.lines[k / 2],
                     "no node has the id " + in_quotes(file.ends[k]));
    file.ends[k] = nodes.cell(row->second, column);
  }
}

/// A graph in a projected system stays on its plane, where its distances are right as they are and
/// scenarios give a spacing in its units. It moves to the globe only if input.crs asks.
void keep_projection(const InputContext& context, Table& nodes) {
  std::string& crs = nodes.facts.crs;
  const Index x = nodes.find_column("x");
  const Index y = nodes.find_column("y");
  bool projected = false;
  for (Index r = 0; r < nodes.rows() && x >= 0 && y >= 0; ++r) {
    projected |= std::abs(parse_number(nodes.cell(r, x)).value_or(0)) > 360 ||
                 std::abs(parse_number(nodes.cell(r, y)).value_or(0)) > 90;
  }
  if (crs.empty() || is_lon_lat(crs) || !projected) return;
  if (context.options.crs.empty()) {
    context.log.note(fmt::format(
        "{}: x and y are in {}, and distances in its units; --crs puts them on the globe",
        nodes.source(), crs_title(crs)));
  }
  crs = context.options.crs.empty() ? kPlanar : "";
}

}  // namespace

/// GraphML. Nested graphs are flattened, the edge keys named weight give the weights, and the node
/// keys are the nodes' columns, coordinates included.
EdgeFile read_graphml(GraphSource& source) {
  const InputContext& context = source.context;
  std::string bytes = source.take_bytes();
  EdgeFile file;
  std::optional<Table> table;
  context.comm.agree([&] {
    if (!context.comm.is_root()) return;
    const Encoding encoding = xml_encoding(bytes, context.options);
    const Text text = decode_text(source.source(), std::move(bytes), encoding);
    if (!text.guessed_encoding.empty()) context.log.warn(encoding_warning(text));
    GraphmlReader reader(text, context.options);
    file = std::move(reader.file);
    file.valued = !reader.value_name.empty();
    if (file.valued)
      context.log.note(
          fmt::format("{}: the edges' values are {}", text.source, in_quotes(reader.value_name)));
    Table& nodes = reader.table.value();
    if (!source.has_points()) rename_ends(context, nodes, file);
    if (!source.has_points()) keep_projection(context, nodes);
    table = std::move(reader.table);
  });
  file.valued = context.comm.any(file.valued);
  file.nodes = nodes_of_graph(source, std::move(table));
  return file;
}

}  // namespace vantage
