#include <fmt/core.h>

#include <algorithm>
#include <pugixml.hpp>

#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/graphs/format.hpp"

namespace vantage {

namespace {

/// An element's name without its namespace prefix.
std::string_view local_name(const pugi::xml_node& element) {
  const std::string_view name = element.name();
  return name.substr(name.find(':') + 1);
}

class GraphmlReader : public pugi::xml_tree_walker {
 public:
  GraphmlReader(const Text& text, const InputOptions& options) : source_(text.source) {
    for (auto at = text.part.find('\n'); at != std::string::npos;
         at = text.part.find('\n', at + 1)) {
      line_ends_.push_back(static_cast<Index>(at));
    }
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
      if (local_name(child) == "key") read_key(child, options);
      if (local_name(child) == "graph" && ++graphs > 1)
        throw fail(child, "the file holds more than one graph");
    }
    document_.traverse(*this);
    if (rows.empty()) throw fail(root, "the graph has no nodes");
  }

  bool for_each(pugi::xml_node& element) override {
    const auto name = local_name(element);
    if (local_name(element.parent()) != "graph") return true;
    if (name == "hyperedge") throw fail(element, "hyperedges are not supported");
    if (name == "node") {
      auto& row = rows.emplace_back(defaults_, line_at(element.offset_debug())).first;
      row.front() = required(element, "id");
      for (const auto& data : element.children()) {
        const auto column = node_keys_.find(data.attribute("key").value());
        if (local_name(data) == "data" && column != node_keys_.end())
          row[column->second] = trimmed(data.text().get());
      }
    }
    if (name == "edge") {
      const auto data = element.find_child_by_attribute("key", weight_key_.c_str());
      const auto words = words_of(!weight_key_.empty() && !data.empty() ? data.text().get()
                                                                        : default_weight_.c_str());
      std::string text;
      for (const auto word : words) text += word;
      std::erase(text, '\n');
      const Index line = line_at(element.offset_debug());
      file.add(required(element, "source"), required(element, "target"),
               checked_weight(parse_number(text), text, source_, line), line);
    }
    return true;
  }

  std::vector<std::string> header{"id"};
  std::vector<std::pair<std::vector<std::string>, Index>> rows;  ///< of the nodes, with their lines
  EdgeFile file;

 private:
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

  void read_key(const pugi::xml_node& key, const InputOptions& options) {
    const std::string id = required(key, "id");
    const std::string name = key.attribute("attr.name").as_string(id.c_str());
    const std::string_view owner = key.attribute("for").as_string("all");
    const auto fallback =
        key.find_child([](const pugi::xml_node& child) { return local_name(child) == "default"; });
    const bool weighs = options.columns.contains("weight") ? has_role({name}, "weight", options)
                                                           : lowered(name) == "weight";
    if ((owner == "edge" || owner == "all") && weighs) {
      weight_key_ = id;
      if (!fallback.empty()) default_weight_ = fallback.text().get();
    }
    if ((owner == "node" || owner == "all") && header_key(name) != "id") {
      node_keys_[id] = header.size();
      header.push_back(name);
      defaults_.emplace_back(trimmed(fallback.text().get()));
    }
  }

  std::string source_;
  std::vector<Index> line_ends_;
  pugi::xml_document document_;
  std::map<std::string, std::size_t> node_keys_;
  std::vector<std::string> defaults_{""};
  std::string weight_key_;
  std::string default_weight_ = "1";
};

}  // namespace

/// GraphML. Nested graphs are flattened, the edge key named weight gives the weights, and the node
/// keys are the nodes' columns, coordinates included.
EdgeFile read_graphml(const ReadContext& context) {
  const auto& comm = context.comm;
  const Text text = read_text_on_root(context);
  std::optional<GraphmlReader> reader;
  comm.agree([&] {
    if (comm.is_root()) reader.emplace(text, context.options);
  });
  Table table(text.source, comm.gather_texts(reader ? reader->header : std::vector<std::string>()),
              1);
  EdgeFile file;
  if (reader) {
    for (const auto& [row, line] : reader->rows) table.add_row(row, line);
    file = std::move(reader->file);
  }
  InputOptions options = context.options;
  options.columns["id"] = "id";
  file.nodes = nodes_of_table(comm, std::move(table), options, false, context.log);
  return file;
}

}  // namespace vantage
