#include <algorithm>
#include <cstdlib>

#include "vantage/tools/decoders/workbook/parts.hpp"

namespace vantage {

namespace {

/// Of a paragraph, without comments and phonetic guides.
std::string text_within(pugi::xml_node parent) {
  constexpr int kMaxSpaces = 100;
  std::string text;
  for (const pugi::xml_node node : parent) {
    const auto name = local_name(node.name());
    if (name == "s" || name == "tab" || name == "line-break") {
      text.append(std::clamp(attribute(node, "c").as_int(), 1, kMaxSpaces), ' ');
    } else if (name != "annotation" && name != "ruby-text") {
      text += node.value() + text_within(node);
    }
  }
  return text;
}

/// Of a duration in ISO 8601, such as PT13H30M00S.
double seconds_of_duration(const std::string& duration) {
  static const std::map<char, double> kSeconds{{'D', 86400}, {'H', 3600}, {'M', 60}, {'S', 1}};
  double seconds = 0;
  bool clock = false;
  for (const char* next = duration.c_str(); *next != '\0'; ++next) {
    clock |= *next == 'T';
    if (*next == '-' || *next == 'P' || *next == 'T') continue;
    char* unit = nullptr;
    const double count = std::strtod(next, &unit);
    if (*unit == '\0' || (count != 0 && (!kSeconds.contains(*unit) || clock == (*unit == 'D'))))
      throw damaged_workbook("a time cell holds no time");
    if (count != 0) seconds += count * kSeconds.at(*unit);
    next = unit;
  }
  return duration.starts_with('-') ? -seconds : seconds;
}

Cell cell_of(pugi::xml_node node) {
  // LibreOffice marks an error by a second type, in a namespace of its own.
  const bool error = std::string_view(node.attribute("calcext:value-type").value()) == "error";
  const std::string_view type = error ? "" : attribute(node, "value-type").value();
  if (type == "float" || type == "percentage" || type == "currency")
    return number_cell(stored_number(attribute(node, "value").value()));
  if (type == "date") return {attribute(node, "date-value").value(), 'd'};
  if (type == "time") return clock_cell(seconds_of_duration(attribute(node, "time-value").value()));
  if (type == "boolean") return number_cell(attribute(node, "boolean-value").as_bool() ? 1 : 0);
  std::string text = attribute(node, "string-value").value();
  if (!text.empty()) return {text};
  for (const auto paragraph : children(node, "p"))
    text += (text.empty() ? "" : " ") + text_within(paragraph);
  return {text};
}

std::int64_t repeats(pugi::xml_node node, std::string_view count) {
  return std::max(1, attribute(node, count).as_int());
}

/// Reads a row that stands for `count` equal ones.
void read_row(pugi::xml_node cells, std::int64_t row, std::int64_t count, Sheets& sheets) {
  std::int64_t column = 0;
  for (const pugi::xml_node node : cells) {
    if (!local_name(node.name()).ends_with("table-cell")) continue;
    const Cell cell = cell_of(node);
    const std::int64_t width = repeats(node, "number-columns-repeated");
    for (std::int64_t k = 0; k < count * width && !cell.text.empty(); ++k)
      sheets.add(row + k / width, column + k % width, cell);
    column += width;
  }
}

/// Rows may lie in groups. Returns the row after the last.
std::int64_t read_rows(pugi::xml_node parent, std::int64_t row, Sheets& sheets) {
  for (const pugi::xml_node node : parent) {
    const auto name = local_name(node.name());
    if (name == "table-row") {
      const std::int64_t count = repeats(node, "number-rows-repeated");
      read_row(node, row, count, sheets);
      row += count;
    } else if (name == "table-rows" || name == "table-header-rows" || name == "table-row-group") {
      row = read_rows(node, row, sheets);
    }
  }
  return row;
}

}  // namespace

void read_ods(Parts& parts, Sheets& sheets) {
  if (parts["META-INF/manifest.xml"].find("encryption-data") != std::string::npos)
    throw Refusal("this workbook has a password; save it without one");
  const auto content = take_part(parts, "content.xml");
  const auto body = child(child(content.document_element(), "body"), "spreadsheet");
  for (const auto table : children(body, "table")) {
    read_rows(table, 0, sheets);
    sheets.end_sheet(attribute(table, "name").value());
  }
}

}  // namespace vantage
