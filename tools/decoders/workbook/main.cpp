// Reads the cells of a workbook from the XML in its zip file.
//   Request: xlsx or ods, then each member's path and bytes.
//   Reply: for each sheet that is not empty, its name, its cells as CSV with a line for each row,
//   and the same lines with a letter for each cell's kind.
#include "vantage/tools/decoders/workbook/parts.hpp"

namespace vantage {
namespace {

Message read_workbook(Message& request) {
  // Repeated rows and shared strings let a few bytes stand for many cells.
  constexpr std::size_t kFreeBytes = 64 << 20;
  constexpr std::size_t kMaxExpansion = 4;
  std::size_t limit = kFreeBytes;
  Parts parts;
  for (std::size_t k = 1; k + 1 < request.size(); k += 2) {
    limit += kMaxExpansion * request[k + 1].size();
    parts[request[k]] = std::move(request[k + 1]);
  }
  Sheets sheets(limit);
  (request.at(0) == "xlsx" ? read_xlsx : read_ods)(parts, sheets);
  return std::move(sheets.reply);
}

}  // namespace
}  // namespace vantage

int main(int argc, char** argv) {
  return vantage::serve({argv, argv + argc}, vantage::read_workbook);
}
