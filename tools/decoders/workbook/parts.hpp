#pragma once

#include <map>
#include <pugixml.hpp>
#include <string>
#include <string_view>
#include <vector>

#include "vantage/tools/decoders/workbook/sheets.hpp"

namespace vantage {

/// The members of a workbook's zip file, by their paths.
using Parts = std::map<std::string, std::string>;

/// Removes a part, and parses it. Refuses one that is absent or not well formed.
pugi::xml_document take_part(Parts& parts, const std::string& path);

// A writer may choose any prefix for a namespace, so these go by the name after the prefix.
std::string_view local_name(std::string_view name);
pugi::xml_node child(pugi::xml_node parent, std::string_view name);
std::vector<pugi::xml_node> children(pugi::xml_node parent, std::string_view name);
pugi::xml_attribute attribute(pugi::xml_node node, std::string_view name);

/// SpreadsheetML of ECMA-376, transitional or strict.
void read_xlsx(Parts& parts, Sheets& sheets);
/// An OpenDocument spreadsheet.
void read_ods(Parts& parts, Sheets& sheets);

}  // namespace vantage
