#include "vantage/tools/decoders/workbook/sheets.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdlib>

namespace vantage {

Refusal damaged_workbook(const std::string& cause) {
  return Refusal{"this workbook is damaged: " + cause};
}

double stored_number(const std::string& text) {
  char* end = nullptr;
  const double number = std::strtod(text.c_str(), &end);
  if (end == text.c_str() || *end != '\0') throw damaged_workbook("a number cell holds no number");
  return number;
}

Cell number_cell(double number) {
  // A spreadsheet shows 15 digits, and a whole number may be an id.
  const bool whole = number == std::floor(number) && std::abs(number) < 1e16;
  return {whole ? fmt::format("{:.0f}", number) : fmt::format("{:.15g}", number), 'n'};
}

Cell clock_cell(double seconds) {
  if (!(std::abs(seconds) < 1e12)) return {"###"};
  const long long millis = std::llround(std::abs(seconds) * 1000);
  std::string text = fmt::format("{}{:02}:{:02}:{:02}", seconds < 0 ? "-" : "", millis / 3'600'000,
                                 millis / 60'000 % 60, millis / 1000 % 60);
  if (millis % 1000 != 0) text += fmt::format(".{:03}", millis % 1000);
  return {text};
}

Cell date_cell(double seconds, bool clock) {
  constexpr double kYear1 = -62135596800;
  constexpr double kYear10000 = 253402300800;
  if (!(seconds >= kYear1 && seconds < kYear10000)) return {"###"};
  const std::chrono::sys_time<std::chrono::milliseconds> time(
      std::chrono::milliseconds(std::llround(seconds * 1000)));
  const auto midnight = std::chrono::floor<std::chrono::days>(time);
  const std::chrono::year_month_day date(midnight);
  std::string text =
      fmt::format("{:04}-{:02}-{:02}", static_cast<int>(date.year()),
                  static_cast<unsigned>(date.month()), static_cast<unsigned>(date.day()));
  if (clock || time != midnight)
    text += "T" + clock_cell(std::chrono::duration<double>(time - midnight).count()).text;
  return {text, 'd'};
}

void Sheets::add(std::int64_t row, std::int64_t column, const Cell& cell) {
  constexpr std::int64_t kMaxRows = 1 << 20;
  constexpr std::int64_t kMaxColumns = 1 << 14;
  if (cell.text.empty()) return;
  if (row >= kMaxRows || column >= kMaxColumns) {
    throw Refusal(fmt::format("a sheet is past the limit of {} rows and {} columns; save it as CSV",
                              kMaxRows, kMaxColumns));
  }
  if (row < 0) throw damaged_workbook("a row has no valid number");
  if (row >= std::ssize(rows_)) rows_.resize(row + 1);
  auto& [csv, kinds] = rows_[row];
  if (column < std::ssize(kinds)) throw damaged_workbook("the cells of a row are out of order");
  const std::size_t commas = column - kinds.size() + (kinds.empty() ? 0 : 1);
  spend(2 * commas + cell.text.size());
  csv.append(commas, ',');
  kinds.resize(column, ' ');
  kinds += cell.kind;
  const bool quoted = cell.text.find_first_of(",\"") != std::string::npos;
  if (quoted) csv += '"';
  for (const char letter : cell.text) {
    if (letter == '"') csv += '"';
    csv += static_cast<unsigned char>(letter) < ' ' ? ' ' : letter;
  }
  if (quoted) csv += '"';
}

void Sheets::end_sheet(const std::string& name) {
  std::size_t width = 0;
  for (const Row& row : rows_) width = std::max(width, row.kinds.size());
  Row all;
  for (const Row& row : rows_) {
    const std::size_t padding = row.kinds.empty() ? 0 : width - row.kinds.size();
    spend(padding + 2);
    all.csv.append(row.csv).append(padding, ',').push_back('\n');
    all.kinds.append(row.kinds).push_back('\n');
  }
  rows_.clear();
  if (all.csv.find_first_not_of(", \n") == std::string::npos) return;
  reply.push_back(name);
  reply.push_back(std::move(all.csv));
  reply.push_back(std::move(all.kinds));
}

void Sheets::spend(std::size_t bytes) {
  if (bytes > left_) throw Refusal("its cells expand past the limit; save the sheet as CSV");
  left_ -= bytes;
}

}  // namespace vantage
