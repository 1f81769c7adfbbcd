#include "vantage/sim/input/tables/filter.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "vantage/sim/common/strings.hpp"

namespace vantage {

namespace {

/// Matches cells to a value: as text in any case, or as a number.
class ValueTest {
 public:
  explicit ValueTest(const std::string& value)
      : text_(folded(value)), number_(parse_number(value)) {}

  bool operator()(std::string_view cell) {
    if (!last_ || cell != *last_) {  // rows mostly repeat the one before
      last_ = cell;
      passed_ = folded(cell) == text_ || (number_ && parse_number(cell) == number_);
    }
    return passed_;
  }

 private:
  std::string text_;
  std::optional<double> number_;
  std::optional<std::string_view> last_;
  bool passed_ = false;
};

struct ColumnFilter {
  std::vector<ValueTest> allowed;
  std::vector<ValueTest> barred;

  bool passes(std::string_view cell) {
    const auto fits = [cell](ValueTest& test) { return test(cell); };
    return (allowed.empty() || std::ranges::any_of(allowed, fits)) &&
           std::ranges::none_of(barred, fits);
  }
};

}  // namespace

std::optional<std::string> filter_rows(const InputContext& context, Table& table) {
  std::map<Index, ColumnFilter> filters;
  std::vector<std::string> texts;
  for (const RowCondition& condition : context.options.where) {
    const Index column = table.find_column(condition.column);
    if (column < 0) {
      context.mark_unmet(condition.text(), suggestion(condition.column, table.header()));
      continue;
    }
    // A position is meant for a table without a header, and another table may have one.
    const std::string& header = table.header()[column];
    if (condition.column.starts_with('#') && !header.empty() && header != condition.column &&
        std::ranges::count(table.header(), header) == 1) {
      context.mark_unmet(condition.text(), "; where there is a header, name the column by it");
      continue;
    }
    context.mark_applied(condition.text());
    (condition.equal ? filters[column].allowed : filters[column].barred)
        .emplace_back(condition.value);
    texts.push_back(condition.text());
  }
  if (filters.empty()) return std::nullopt;
  std::vector<bool> keep(table.rows(), true);
  for (auto& [column, filter] : filters) {
    for (Index r = 0; r < table.rows(); ++r)
      keep[r] = keep[r] && filter.passes(table.cell(r, column));
  }
  const Index before = context.comm.sum(table.rows());
  const Index after = context.comm.sum<Index>(std::ranges::count(keep, true));
  std::optional<std::string> failure;
  if (after == 0) {
    failure = "no row has " + listed(texts, 10);
    const Table sample = sample_rows(context.comm, table);
    for (const auto& [column, filter] : filters) {
      *failure += fmt::format("; {} holds {}", table.column_name(column),
                              listed_in_quotes(column_values({}, sample, column, 1000), 10));
    }
  }
  context.log.note(fmt::format("{}: kept {} of {} where {}", table.source(), after,
                               counted(before, "row"), listed(texts, 10)));
  table.keep_rows(keep);
  return failure;
}

CellCounts count_cells(const Communicator& comm, const Table& table, Index column, Index most,
                       const std::vector<Local>* rows) {
  std::map<std::string_view, Index> numbers;
  std::vector<std::string> values;
  std::vector<Index> counts;
  auto last = numbers.end();
  for (Index k = 0; k < (rows != nullptr ? count_of(*rows) : table.rows()); ++k) {
    const auto cell = table.cell(rows != nullptr ? (*rows)[k] : k, column);
    if (last == numbers.end() || last->first != cell) last = numbers.find(cell);
    if (last == numbers.end() && count_of(values) < most) {
      last = numbers.emplace(cell, count_of(values)).first;
      values.emplace_back(cell);
      counts.push_back(0);
    }
    if (last != numbers.end()) ++counts[last->second];
  }
  values = comm.gather_texts(values);
  counts = comm.gather(counts);
  std::map<std::string, Index> sums;
  for (std::size_t k = 0; k < values.size(); ++k) {
    if (count_of(sums) < most || sums.contains(values[k])) sums[values[k]] += counts[k];
  }
  CellCounts all(sums.begin(), sums.end());
  std::ranges::stable_sort(all, std::greater(), &CellCounts::value_type::second);
  return all;
}

std::vector<std::string> column_values(const Communicator& comm, const Table& table, Index column,
                                       Index most) {
  const CellCounts counts = count_cells(comm, table, column, most);
  std::vector<std::string> values(counts.size());
  std::ranges::transform(counts, values.begin(), &CellCounts::value_type::first);
  return values;
}

std::string where_flag(const Table& table, Index column, std::string_view value, bool equal) {
  return "--where " +
         shell_word(fmt::format("{}{}={}", table.column_key(column), equal ? "" : "!", value));
}

}  // namespace vantage
