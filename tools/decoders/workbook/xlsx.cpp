#include <algorithm>
#include <cctype>
#include <charconv>
#include <cmath>
#include <filesystem>

#include "vantage/tools/decoders/workbook/parts.hpp"

namespace vantage {

namespace {

/// What a number format shows.
struct Shown {
  bool date = false;
  bool clock = false;
  bool fraction = false;  ///< of a second
};

Shown shown_by_code(std::string_view code) {
  std::string letters;  // without literal text, colours and locales
  for (std::size_t i = 0; i < code.size(); ++i) {
    const char c = code[i];
    if (c == '\\' || c == '_' || c == '*') {
      ++i;
    } else if (c == '"' || c == '[') {
      const auto inside = code.substr(i + 1, code.find(c == '"' ? '"' : ']', i + 1) - i - 1);
      if (c == '[' && inside.find_first_not_of("hHmMsS") == std::string::npos) letters += 'h';
      i += inside.size() + 1;
    } else {
      letters += static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
    }
  }
  const auto has = [&](const char* any) { return letters.find_first_of(any) != std::string::npos; };
  return {has("yd") || (has("m") && !has("hs")), has("hs"),
          letters.find("s.0") != std::string::npos};
}

/// The formats that ECMA-376 (18.8.30) builds in, with those of East Asia and Thailand.
Shown shown_by_id(int id) {
  const auto within = [id](int first, int last) { return id >= first && id <= last; };
  return {within(14, 17) || id == 22 || within(27, 31) || within(34, 36) || within(50, 58) ||
              within(71, 74) || id == 77 || id == 81,
          within(18, 22) || within(32, 33) || within(45, 47) || within(75, 80), id == 47};
}

/// For each style of a cell.
std::vector<Shown> read_styles(pugi::xml_node styles) {
  std::map<int, Shown> custom;
  for (const auto format : children(child(styles, "numFmts"), "numFmt")) {
    custom[attribute(format, "numFmtId").as_int()] =
        shown_by_code(attribute(format, "formatCode").value());
  }
  std::vector<Shown> shown;
  for (const auto style : children(child(styles, "cellXfs"), "xf")) {
    const int id = attribute(style, "numFmtId").as_int();
    shown.push_back(custom.contains(id) ? custom[id] : shown_by_id(id));
  }
  return shown;
}

/// Control characters and the underscore are stored as in _x000D_.
std::string unescaped(std::string text) {
  for (std::size_t at = 0; (at = text.find("_x00", at)) != std::string::npos; ++at) {
    if (at + 6 >= text.size() || text[at + 6] != '_') continue;
    int code = 0;
    if (std::from_chars(&text[at + 4], &text[at + 6], code, 16).ptr == &text[at + 6] && code < 128)
      text.replace(at, 7, 1, static_cast<char>(code));
  }
  return text;
}

/// A string's runs, without its phonetic guides.
std::string text_of_runs(pugi::xml_node item) {
  std::string text = child(item, "t").text().get();
  for (const auto run : children(item, "r")) text += child(run, "t").text().get();
  return unescaped(std::move(text));
}

/// From 0, of a reference such as AB12.
std::int64_t column_of(std::string_view reference) {
  std::int64_t column = 0;
  for (const unsigned char letter : reference.substr(0, 4)) {
    if (std::isalpha(letter) != 0) column = 26 * column + std::toupper(letter) - 'A' + 1;
  }
  return column - 1;
}

/// What the sheets of a workbook share.
struct Workbook {
  std::vector<std::string> strings;
  std::vector<Shown> styles;
  bool from_1904 = false;

  Cell time_cell(double days, const Shown& shown) const {
    constexpr double kDay = 86400;
    constexpr double kMaxDrift = 0.05;  // of a time that was filled in by repeated addition
    constexpr double kDaysFrom1900 = 25569;
    constexpr double kDaysFrom1904 = 24107;
    double seconds = days * kDay;
    if (!shown.fraction && std::abs(seconds - std::round(seconds)) < kMaxDrift)
      seconds = std::round(seconds);
    if (seconds >= 0 && (shown.date ? seconds < kDay && !from_1904 : seconds <= kDay))
      return clock_cell(seconds);
    if (from_1904) return date_cell(seconds - kDaysFrom1904 * kDay, shown.clock);
    // The count has a 29 February 1900, which never was, as its day 60.
    if (std::floor(seconds / kDay) == 60) return {"1900-02-29"};
    if (seconds > 0 && seconds < 60 * kDay) seconds += kDay;
    return date_cell(seconds - kDaysFrom1900 * kDay, shown.clock);
  }

  Cell cell(pugi::xml_node node) const {
    const std::string_view type = attribute(node, "t").value();
    const std::string value = child(node, "v").text().get();
    if (const auto item = child(node, "is")) return {text_of_runs(item)};
    if (type == "str" || type == "e" || type == "inlineStr") return {unescaped(value)};
    if (value.empty()) {
      // A formula that was never calculated must not pass for a gap.
      const auto formula = child(node, "f");
      return {formula.empty() ? "" : std::string("=") + formula.text().get()};
    }
    if (type == "s") {
      const std::size_t index = child(node, "v").text().as_ullong();
      if (index >= strings.size()) throw damaged_workbook("a cell's text is not among its strings");
      return {strings[index]};
    }
    if (type == "d") {
      const bool dated = value.find('-') == 4;
      return {value.substr(value.starts_with('T') ? 1 : 0), dated ? 'd' : 't'};
    }
    if (type == "b") return number_cell(child(node, "v").text().as_bool() ? 1 : 0);
    const std::size_t style = attribute(node, "s").as_uint();
    const Shown shown = style < styles.size() ? styles[style] : Shown();
    const double number = stored_number(value);
    return shown.date || shown.clock ? time_cell(number, shown) : number_cell(number);
  }

  /// A row or a cell with no reference follows the one before.
  void read_sheet(pugi::xml_node sheet, Sheets& sheets) const {
    std::int64_t row = 0;
    for (const auto cells : children(child(sheet, "sheetData"), "row")) {
      row = attribute(cells, "r").empty() ? row + 1 : attribute(cells, "r").as_int();
      std::int64_t column = -1;
      for (const auto node : children(cells, "c")) {
        const auto reference = attribute(node, "r");
        column = reference.empty() ? column + 1 : column_of(reference.value());
        sheets.add(row - 1, column, cell(node));
      }
    }
  }
};

}  // namespace

void read_xlsx(Parts& parts, Sheets& sheets) {
  if (parts.contains("xl/workbook.bin"))
    throw Refusal("this is a binary workbook (xlsb), which is not read; save it as xlsx or CSV");
  const auto index = take_part(parts, "xl/workbook.xml");
  const auto links = take_part(parts, "xl/_rels/workbook.xml.rels");
  Workbook workbook;
  workbook.from_1904 =
      attribute(child(index.document_element(), "workbookPr"), "date1904").as_bool();
  std::map<std::string, std::string> worksheets;
  for (const auto link : children(links.document_element(), "Relationship")) {
    const std::string_view type = attribute(link, "Type").value();
    const std::string path = (std::filesystem::path("/xl") / attribute(link, "Target").value())
                                 .lexically_normal()
                                 .relative_path();
    if (type.ends_with("/worksheet")) worksheets[attribute(link, "Id").value()] = path;
    if (type.ends_with("/styles"))
      workbook.styles = read_styles(take_part(parts, path).document_element());
    if (!type.ends_with("/sharedStrings") || !parts.contains(path)) continue;
    const auto strings = take_part(parts, path);
    for (const auto item : children(strings.document_element(), "si"))
      workbook.strings.push_back(text_of_runs(item));
  }
  for (const auto sheet : children(child(index.document_element(), "sheets"), "sheet")) {
    const auto path = worksheets.find(attribute(sheet, "id").value());
    if (path == worksheets.end()) continue;  // a chart
    workbook.read_sheet(take_part(parts, path->second).document_element(), sheets);
    sheets.end_sheet(attribute(sheet, "name").value());
  }
}

}  // namespace vantage
