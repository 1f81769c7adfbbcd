#include "vantage/sim/input/text/preamble.hpp"

#include <algorithm>

#include "vantage/sim/common/strings.hpp"

namespace vantage {

namespace {

/// Successive rows with values that have one width, or start alike.
struct RowRun {
  Index first;
  Index last;
  Index cells;
};

std::vector<RowRun> runs_of_rows(const std::vector<SampledRow>& rows) {
  std::vector<RowRun> runs;
  bool open = false;
  for (Index r = 0; r < count_of(rows); ++r) {
    const SampledRow& row = rows[r];
    if (row.comment) continue;
    const bool continues = open && (rows[runs.back().last].width == row.width ||
                                    rows[runs.back().last].leading == row.leading);
    open = row.has_values;
    if (!open) continue;
    if (!continues) runs.push_back({r, r, 0});
    runs.back().last = r;
    runs.back().cells += row.width;
  }
  return runs;
}

}  // namespace

std::vector<SampledRow> sample_text(std::string_view head, const Splitting& splitting,
                                    Index first_line, bool classified) {
  constexpr Index kRecords = 200;
  constexpr Index kFields = 100'000;  // a few rows show as much of a very wide table
  std::vector<SampledRow> samples;
  Index rows = 0;
  Index fields = 0;
  Records records(head, 1, splitting);
  for (records.skip_to(first_line); rows < kRecords && (fields < kFields || samples.size() < 8) &&
                                    samples.size() < 10 * kRecords && records.next();) {
    SampledRow row{{records.fields().begin(), records.fields().end()},
                   records.width(),
                   records.line(),
                   records.is_comment()};
    fields += row.width;
    if (classified && !row.comment && row.width > 1) {
      for (std::size_t c = 0; c < std::min(row.leading.size(), row.fields.size()); ++c)
        row.leading[c] = kind_of_cell(row.fields[c]);
      row.has_values =
          std::ranges::any_of(
              row.leading,
              [](CellKind k) { return k == CellKind::number || k == CellKind::date; }) ||
          std::ranges::any_of(row.fields,
                              [](const std::string& f) { return parse_number(f).has_value(); });
    }
    rows += !row.comment && row.has_values && (row.width != 2 || row.leading[0] != CellKind::text)
                ? 1
                : 0;
    row.has_values &= row.width > 1;
    samples.push_back(std::move(row));
  }
  return samples;
}

void drop_preamble(std::vector<SampledRow>& rows,
                   const std::function<bool(const std::vector<std::string>&)>& is_header) {
  const auto runs = runs_of_rows(rows);
  if (runs.empty()) return;
  // Lines of a name and its value may outnumber the rows of the table.
  const auto size_of = [&](const RowRun& run) {
    const SampledRow& row = rows[run.last];
    return row.width == 2 && row.leading[0] == CellKind::text && run.last < runs.back().first - 1 &&
                   rows[runs.back().last].width > 2
               ? 0
               : run.cells;
  };
  const SampledRow& usual = rows[std::ranges::max(runs, {}, size_of).last];
  const Index width = usual.width;
  // A remark or a repeated header may have parted the table's first rows from that run.
  const bool dated = std::ranges::count(usual.leading, CellKind::date) > 0;
  const bool starts_with_date = usual.leading[0] == CellKind::date;
  const auto passes = [&](const SampledRow& row) {
    return is_header && 2 * count_of(row.fields) > count_of(usual.fields) && is_header(row.fields);
  };
  const auto may_start = [&](const RowRun& run) {
    const SampledRow& row = rows[run.last];
    // A single row is of the preamble, unless it starts as the table's do and follows its header.
    if (run.first == run.last && &row != &usual &&
        (row.leading[0] != usual.leading[0] || (run.first > 0 && !passes(rows[run.first - 1]))))
      return false;
    return (row.width == width && (!starts_with_date || row.leading[0] == CellKind::date)) ||
           (dated && row.leading == usual.leading);
  };
  Index top = std::ranges::find_if(runs, may_start)->first;
  // Dated rows may follow lines as wide as they, such as "start,1990-01-01".
  while (starts_with_date && rows[top].leading[0] != CellKind::date) ++top;
  const Index data_width = std::max(width, rows[top].width);
  Index header_width = passes(rows[top]) ? rows[top].width : 0;
  for (bool seen_titles = false; top > 0; --top) {
    const SampledRow& row = rows[top - 1];
    if (row.comment) continue;
    if (starts_with_date && row.leading[0] == CellKind::text &&
        std::ranges::count(row.leading, CellKind::date) > 0)
      break;
    const bool fits = row.width <= data_width + 1 && 2 * row.width > data_width;
    if (header_width > 0 ? row.width != header_width || (row.has_values && !passes(row))
                         : seen_titles && !fits)
      break;
    if (passes(row)) header_width = row.width;
    if (header_width == 0 && row.width > data_width + 1 &&
        (row.has_values || row.width > 2 * data_width))
      break;
    seen_titles |= fits && !row.has_values && row.width >= data_width - 1;
  }
  rows.erase(rows.begin(), rows.begin() + top);
}

}  // namespace vantage
