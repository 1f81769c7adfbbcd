#include "vantage/tools/decoders/workbook/parts.hpp"

namespace vantage {

pugi::xml_document take_part(Parts& parts, const std::string& path) {
  const auto part = parts.extract(path);
  if (!part) throw damaged_workbook("it lacks " + path);
  pugi::xml_document document;
  const auto result = document.load_buffer(part.mapped().data(), part.mapped().size(),
                                           pugi::parse_default | pugi::parse_ws_pcdata);
  if (result.status == pugi::status_out_of_memory) throw std::bad_alloc();
  if (!result) throw damaged_workbook(path + ": " + result.description());
  return document;
}

std::string_view local_name(std::string_view name) { return name.substr(name.find(':') + 1); }

pugi::xml_node child(pugi::xml_node parent, std::string_view name) {
  return parent.find_child([&](pugi::xml_node node) { return local_name(node.name()) == name; });
}

std::vector<pugi::xml_node> children(pugi::xml_node parent, std::string_view name) {
  std::vector<pugi::xml_node> found;
  for (const pugi::xml_node node : parent) {
    if (local_name(node.name()) == name) found.push_back(node);
  }
  return found;
}

pugi::xml_attribute attribute(pugi::xml_node node, std::string_view name) {
  return node.find_attribute([&](pugi::xml_attribute a) { return local_name(a.name()) == name; });
}

}  // namespace vantage
