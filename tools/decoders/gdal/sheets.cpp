#include <cpl_minixml.h>

#include <algorithm>
#include <ctime>
#include <map>
#include <memory>

#include "vantage/tools/decoders/gdal/dataset.hpp"

namespace vantage {

namespace {

constexpr std::string_view kMidnight = " 00:00:00";
/// What a time of day with no date is counted from.
constexpr std::string_view kDayZero = "1899/12/30 ";

/// Empty if the workbook has no such part.
std::string part_of(const std::string& workbook, const std::string& name) {
  GByte* bytes = nullptr;
  vsi_l_offset size = 0;
  VSIStatBufL status{};
  const std::string path = "/vsizip/" + workbook + "/" + name;
  if (VSIStatL(path.c_str(), &status) != 0) return "";
  require_sound("workbook", VSIIngestFile(nullptr, path.c_str(), &bytes, &size, -1) != 0);
  const std::unique_ptr<GByte, void (*)(void*)> owner(bytes, VSIFree);
  return {reinterpret_cast<const char*>(bytes), size};
}

/// Whether a number format has a part of a date or a time, outside its literal text.
bool shows_time(std::string_view code) {
  for (std::size_t i = 0; i < code.size(); ++i) {
    const char c = code[i];
    if (c == '\\' || c == '_' || c == '*') ++i;
    if (c == '"' || c == '[') i = std::min(code.size(), code.find(c == '"' ? '"' : ']', i + 1));
    if (std::string_view("dDmMyYhHsS").find(c) != std::string_view::npos) return true;
  }
  return false;
}

/// Styles that give every date its time of day. GDAL cuts it off under any format without "hh",
/// and takes some dates for numbers.
std::string styles_with_clocks(const std::string& styles) {
  const CPLXMLTreeCloser root(CPLParseXMLString(styles.c_str()));
  require_sound("workbook", root != nullptr);
  CPLStripXMLNamespace(root.get(), nullptr, TRUE);
  const auto children = [&](const char* path) {
    const CPLXMLNode* parent = CPLGetXMLNode(root.get(), path);
    return parent != nullptr ? parent->psChild : nullptr;
  };
  const auto format_of = [](const CPLXMLNode* node) {
    return std::strtol(CPLGetXMLValue(node, "numFmtId", "0"), nullptr, 10);
  };
  std::map<long, bool> timed;
  // The built-in dates and times of ECMA-376, with those of East Asia.
  for (const auto& [first, last] : {std::pair(14, 22), {27, 36}, {45, 47}, {50, 58}}) {
    for (int id = first; id <= last; ++id) timed[id] = true;
  }
  for (const CPLXMLNode* node = children("=styleSheet.numFmts"); node != nullptr;
       node = node->psNext)
    timed[format_of(node)] = shows_time(CPLGetXMLValue(node, "formatCode", ""));
  std::string xml =
      R"(<styleSheet><numFmts><numFmt numFmtId="164" formatCode="yyyy-mm-dd hh:mm:ss"/></numFmts><cellXfs>)";
  for (const CPLXMLNode* node = children("=styleSheet.cellXfs"); node != nullptr;
       node = node->psNext) {
    if (node->eType == CXT_Element)
      xml += timed[format_of(node)] ? R"(<xf numFmtId="164"/>)" : R"(<xf numFmtId="0"/>)";
  }
  return xml + "</cellXfs></styleSheet>";
}

/// A copy of an xlsx workbook in memory, with those styles.
std::string restyled(const std::string& workbook) {
  std::string copy = std::string(kMemoryFile) + "2.xlsx";
  const CPLStringList names(VSIReadDirRecursive(("/vsizip/" + workbook).c_str()));
  void* const zip = CPLCreateZip(copy.c_str(), nullptr);
  CPLStringList stored;
  stored.SetNameValue("COMPRESSED", "NO");
  for (int k = 0; k < names.size(); ++k) {
    const std::string name = names[k];
    if (!name.ends_with(".xml") && !name.ends_with(".rels")) continue;
    std::string bytes = part_of(workbook, name);
    if (name == "xl/styles.xml") bytes = styles_with_clocks(bytes);
    CPLCreateFileInZip(zip, name.c_str(), stored.List());
    constexpr std::size_t kPiece = 1 << 24;
    for (std::size_t at = 0; at < bytes.size(); at += kPiece)
      CPLWriteFileInZip(zip, &bytes[at], static_cast<int>(std::min(kPiece, bytes.size() - at)));
    CPLCloseFileInZip(zip);
  }
  CPLCloseZip(zip);
  return copy;
}

/// Old workbooks from a Mac count their days from 1904, which GDAL does not notice.
bool counts_from_1904(const std::string& workbook) {
  const std::string text = part_of(workbook, "xl/workbook.xml");
  return text.find("date1904=\"1\"") != std::string::npos ||
         text.find("date1904=\"true\"") != std::string::npos;
}

/// As GDAL writes one: 2020/01/31 13:00:00.
bool is_date_and_time(std::string_view cell) {
  return cell.size() >= 19 && cell[4] == '/' && cell[7] == '/' && cell[13] == ':';
}

void shift_to_1904(std::string& cell) {
  constexpr int kDays = 1462;
  std::tm date{};
  if (strptime(cell.c_str(), "%Y/%m/%d", &date) == nullptr) return;
  date.tm_mday += kDays;
  timegm(&date);
  cell.replace(0, 10,
               CPLSPrintf("%04d/%02d/%02d", date.tm_year + 1900, date.tm_mon + 1, date.tm_mday));
}

/// For each column, whether some date in it has a time of day.
std::vector<bool> clocked_columns(OGRLayer& sheet) {
  std::vector<bool> clocked(sheet.GetLayerDefn()->GetFieldCount());
  for (const auto& row : sheet) {
    for (int c = 0; c < row->GetFieldCount(); ++c) {
      const std::string_view cell = row->GetFieldAsString(c);
      if (is_date_and_time(cell) && !cell.ends_with(kMidnight)) clocked.at(c) = true;
    }
  }
  return clocked;
}

/// A line for each row of the sheet, so that errors name the row that the user sees.
std::string sheet_as_csv(OGRLayer& sheet, bool from_1904) {
  std::string csv;
  GIntBig lines = 0;
  const auto clocked = clocked_columns(sheet);
  for (const auto& row : sheet) {
    for (; lines + 1 < row->GetFID(); ++lines) csv += '\n';
    for (int c = 0; c < row->GetFieldCount(); ++c) {
      std::string cell = row->GetFieldAsString(c);
      if (is_date_and_time(cell) && cell.starts_with(kDayZero)) cell.erase(0, kDayZero.size());
      if (is_date_and_time(cell) && from_1904) shift_to_1904(cell);
      if (is_date_and_time(cell) && !clocked.at(c)) cell.resize(cell.size() - kMidnight.size());
      if (c > 0) csv += ',';
      const bool quoted = cell.find_first_of(",\"") != std::string::npos;
      if (quoted) csv += '"';
      for (const char letter : cell) {
        if (letter == '"') csv += '"';
        csv += letter == '\n' || letter == '\r' ? ' ' : letter;
      }
      if (quoted) csv += '"';
    }
    csv += '\n';
    ++lines;
  }
  return csv;
}

}  // namespace

Message read_sheets(Message& request) {
  const std::string path = mount_files(request);
  const bool xlsx = request.at(1) == ".xlsx";
  const bool from_1904 = xlsx && counts_from_1904(path);
  const auto workbook = open_dataset(xlsx ? restyled(path) : path, "workbook");
  Message reply;
  for (OGRLayer* sheet : workbook->GetLayers()) {
    reply.emplace_back(sheet->GetName());
    reply.push_back(sheet_as_csv(*sheet, from_1904));
  }
  require_sound("workbook");
  return reply;
}

}  // namespace vantage
