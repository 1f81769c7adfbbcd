#include "vantage/sim/input/text/sheets.hpp"

#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/bytes/decoder.hpp"
#include "vantage/sim/input/text/values/dates.hpp"

namespace vantage {

namespace {

DecimalMark mark_of_text_cells(const InputOptions& options, const DecimalEvidence& evidence,
                               bool has_comma) {
  const DecimalMark named = options.decimal == "comma" ? DecimalMark::comma : DecimalMark::point;
  if (!options.decimal.empty() &&
      !(options.inherited.contains("decimal") && (evidence.only_point || evidence.comma)))
    return named;
  if (!has_comma || (evidence.point && !evidence.comma)) return DecimalMark::point;
  return evidence.comma && !evidence.point ? DecimalMark::comma : DecimalMark::unknown;
}

}  // namespace

std::vector<Sheet> sheets_of(const InputContext& context, const Member& workbook) {
  std::vector<std::string_view> request{workbook.format == Format::xlsx ? "xlsx" : "ods"};
  for (const Member& part : workbook.companions)
    request.insert(request.end(), {part.name, part.bytes});
  Message reply =
      call_decoder(kWorkbookDecoder, {workbook.source, workbook.expanded, context.room()}, request);
  if (reply.empty()) throw error_in(workbook.source, "the file holds no rows");
  std::vector<Sheet> sheets;
  for (std::size_t k = 0; k + 2 < reply.size(); k += 3) {
    const std::string source = workbook.source + (reply.size() > 3 ? "[" + reply[k] + "]" : "");
    // A first cell must not be taken for a file's signature.
    sheets.push_back(
        {reply[k], decode_text(source, "\xEF\xBB\xBF" + reply[k + 1]), std::move(reply[k + 2])});
  }
  return sheets;
}

void apply_cell_kinds(const InputOptions& options, std::string_view kinds, Table& table) {
  std::vector<std::string_view> lines(1);
  for (Lines rows(kinds, 1); rows.next();) lines.push_back(rows.line());
  DecimalEvidence evidence;
  bool has_comma = false;
  for (Index c = 0; c < table.columns(); ++c) {
    std::map<char, std::vector<double>> values;
    for (Index r = 0; r < table.rows(); ++r) {
      const auto cell = table.cell(r, c);
      if (cell.empty()) continue;
      const auto row = lines.at(table.line(r));
      const char kind = c < count_of(row) ? row[c] : 't';
      auto value = kind == 'n' ? parse_number(cell) : std::nullopt;
      if (const auto date = kind == 'd' ? parse_date(cell, DateOrder::ymd) : std::nullopt;
          date && date->offset.value_or(0) == 0)
        value = date->local_seconds();
      if (value) {
        values.try_emplace(kind, table.rows(), std::nan("")).first->second[r] = *value;
      } else {
        evidence.take(cell);
        has_comma |= !is_letter(cell.front()) && cell.find(',') != std::string::npos;
      }
    }
    // Dates among numbers stay as ISO text, which has only one reading.
    if (values.contains('n')) {
      table.set_column(c, TypedColumn::of_numbers(std::move(values['n'])).among_texts());
    } else if (values.contains('d')) {
      table.set_column(c, TypedColumn::of_dates(std::move(values['d']), {}).among_texts());
    }
  }
  table.set_decimal_mark(mark_of_text_cells(options, evidence, has_comma));
}

}  // namespace vantage
