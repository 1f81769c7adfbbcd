#include "vantage/sim/input/readings/raw/cell_reader.hpp"

#include <fmt/core.h>

#include "vantage/sim/common/strings.hpp"

namespace vantage {

namespace {

/// Amounts that are too small to measure.
constexpr std::string_view kTraces = "t tr trace traces ip calm bdl <dl <lod <loq <mdl";

/// What publishers write for a fault or a gap, as header_key() gives it.
constexpr std::string_view kFaultWords =
    "eqp ice ssn dis bkw mnt rat fld dry zfl tst invld invalid calib cal span zero down purge "
    "offscan samp "
    "err error fault offline maint maintenance miss nd nr nv sd x div0 value ref";

}  // namespace

CellReader::CellReader(const InputOptions& options) : codes_(options.missing) {
  for (const auto& code : codes_) {
    if (const auto number = parse_number(code)) numeric_codes_.push_back(*number);
  }
}

std::optional<double> CellReader::parsed(const Table& table, Index row, Index column) {
  const auto cell = table.cell(row, column);
  if (cell.empty() || std::ranges::find(codes_, cell) != codes_.end()) return std::nan("");
  if (const auto value = table.try_number(row, column)) return value;
  if (is_missing_reading(cell)) return std::nan("");
  if (is_among(lowered(cell), kTraces)) {
    ++traces_;
    return 0;
  }
  // Where a comma is no decimal mark, it sets off a quality code, as in +0056,1.
  if (table.decimal_mark() == DecimalMark::point && cell.size() == 7 && cell[5] == ',')
    return table.try_number(row, column, cell.substr(0, 5));
  const auto [text, side] = without_limit_sign(cell);
  const auto limit = table.try_number(row, column, text);
  if (!limit || side == Censored::Side::neither) return limit;
  ++(side == Censored::Side::below ? below_ : above_);
  // Half of a limit that is not positive would not be below it.
  return side == Censored::Side::below && *limit > 0 ? *limit / 2 : *limit;
}

void CellReader::take_word(const Table& table, Index row, Index column) {
  constexpr std::size_t kMaxWords = 50;
  constexpr std::size_t kMaxLength = 20;
  const auto cell = table.cell(row, column);
  if (std::ranges::count(codes_, cell) > 0) return;  // a typed infinity
  auto word = words_.find(cell);
  if (word == words_.end()) {
    const InputError error = table.error(
        row,
        fmt::format(
            "{} in {} is not a number; if it means no reading, give --missing {} (input.missing)",
            in_quotes(cell), table.column_name(column),
            shell_word(cell.size() > kMaxLength ? "CODE" : cell)));
    const std::string key = header_key(cell);
    if (words_.size() == kMaxWords || cell.size() > kMaxLength || is_among(key, "inf infinity") ||
        (std::ranges::any_of(cell, is_digit) && !is_among(key, kFaultWords)))
      throw InputError(error);
    word = words_.emplace(cell, Word{0, error.what(), words_.size()}).first;
  }
  ++word->second.count;
}

void CellReader::finish(const InputContext& context, const std::string& source,
                        Index numbers) const {
  const auto& comm = context.comm;
  std::vector<std::string> texts(2 * words_.size());
  std::vector<Index> counts(words_.size());
  for (const auto& [text, word] : words_) {
    texts[2 * word.order] = text;
    texts[2 * word.order + 1] = word.error;
    counts[word.order] = word.count;
  }
  texts = comm.gather_texts(texts);
  std::map<std::string, Index> totals;
  Index total = 0;
  for (std::size_t k = 0; const Index count : comm.gather(counts)) {
    totals[texts[2 * k++]] += count;
    total += count;
  }
  numbers = comm.sum(numbers);
  for (std::size_t k = 0; k < texts.size(); k += 2) {
    if (!is_among(header_key(texts[k]), kFaultWords) && (totals[texts[k]] == 1 || total > numbers))
      throw InputError(texts[k + 1]);
  }
  std::vector<std::string> names;
  names.reserve(totals.size());
  for (const auto& [text, count] : totals)
    names.push_back(fmt::format("{} ({})", in_quotes(text), count));
  if (total > 0)
    context.log.note(fmt::format("{}: words in the place of readings are taken as gaps: {}", source,
                                 listed(names)));
  if (const Index traces = comm.sum(traces_); traces > 0)
    context.log.note(fmt::format("{}: {} too small to measure, such as T for a trace, taken as 0",
                                 source, counted(traces, "reading")));
  if (const Index below = comm.sum(below_); below > 0)
    context.log.note(fmt::format("{}: {} below a limit, taken as half of it", source,
                                 counted(below, "reading")));
  if (const Index above = comm.sum(above_); above > 0)
    context.log.note(
        fmt::format("{}: {} above a limit, taken as the limit; --missing leaves them out", source,
                    counted(above, "reading")));
}

}  // namespace vantage
