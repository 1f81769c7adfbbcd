#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "vantage/tools/decoders/serve.hpp"

namespace vantage {

struct Cell {
  std::string text;  ///< a number in C's notation, and a date or a time of day as in ISO 8601
  char kind = 't';   ///< n for a number, d for a date, and t for anything else
};

Refusal damaged_workbook(const std::string& cause);

double stored_number(const std::string& text);
Cell number_cell(double number);
/// Of the seconds since midnight, which may be 24 hours or more.
Cell clock_cell(double seconds);
/// Of the seconds since 1970. Midnight is written only with `clock`.
Cell date_cell(double seconds, bool clock);

/// Collects the cells of a workbook, sheet by sheet, and gives the decoder's reply.
class Sheets {
 public:
  /// The most bytes that the reply may take.
  explicit Sheets(std::size_t limit) : left_(limit) {}

  /// Rows and columns count from 0, and cells come in the order of reading. An empty one is
  /// skipped.
  void add(std::int64_t row, std::int64_t column, const Cell& cell);
  /// Makes a sheet of the cells that were added since the last.
  void end_sheet(const std::string& name);

  Message reply;

 private:
  struct Row {
    std::string csv;
    std::string kinds;
  };
  void spend(std::size_t bytes);

  std::vector<Row> rows_;
  std::size_t left_;
};

}  // namespace vantage
