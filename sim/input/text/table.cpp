#include "vantage/sim/input/text/table.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstring>

#include "vantage/core/base/interrupt.hpp"
#include "vantage/core/base/random.hpp"
#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/text/values/cells.hpp"

namespace vantage {

void Table::add_row(Fields fields, Index line) {
  check_interrupt();
  fields = fields.first(std::min(fields.size(), header_.size()));
  rows_.push_back(
      {count_of(text_), count_of(ends_), static_cast<Local>(fields.size()), added_++, line});
  std::size_t bytes = 0;
  for (const auto field : fields) ends_.push_back(bytes += field.size());
  if (bytes > std::numeric_limits<std::uint32_t>::max())
    throw error(rows() - 1, "this row is over the limit of 4 GiB");
  text_.resize(text_.size() + bytes);
  char* out = text_.data() + rows_.back().first_byte;
  for (const auto field : fields) out = std::copy(field.begin(), field.end(), out);
}

void Table::add_row(const std::vector<std::string>& fields, Index line) {
  add_row(std::vector<std::string_view>(fields.begin(), fields.end()), line);
}

void Table::set_column(Index column, TypedColumn values) {
  typed_.resize(columns());
  typed_[column] = std::make_shared<const TypedColumn>(std::move(values));
}

void Table::set_numbers(const std::string& name, const std::vector<double>& numbers) {
  const Index column = std::ranges::find(header_, name) - header_.begin();
  if (column == columns()) header_.push_back(name);
  std::vector<double> values(added_);
  for (Index r = 0; r < rows(); ++r) values[rows_[r].number] = numbers[r];
  set_column(column, TypedColumn::of_numbers(std::move(values)));
}

void Table::reserve(Index bytes, Index rows) {
  text_.reserve(bytes);
  ends_.reserve(std::min(bytes, rows * columns()));
  rows_.reserve(rows);
}

void Table::keep_rows(const std::vector<bool>& keep) {
  Index kept = 0;
  for (Index r = 0; r < rows(); ++r) {
    if (keep[r]) rows_[kept++] = rows_[r];
  }
  rows_.resize(kept);
}

Table Table::without_rows() const {
  Table empty(source_, header_, header_line_);
  empty.facts = facts;
  empty.mark_ = mark_;
  return empty;
}

bool Table::has_header() const {
  return std::ranges::any_of(header_, [](const std::string& name) { return !name.empty(); });
}

std::vector<std::string_view> Table::cells(Index row) const {
  std::vector<std::string_view> all(typed_.empty() ? rows_[row].cells : columns());
  for (Index c = 0; c < count_of(all); ++c) all[c] = cell(row, c);
  return all;
}

std::optional<ClockTime> Table::typed_date(Index row, Index column) const {
  const TypedColumn* values = typed(row, column);
  if (values == nullptr || !values->holds_dates()) return std::nullopt;
  return values->date(rows_[row].number);
}

std::string Table::id(Index row, Index column) const {
  if (cell(row, column).empty())
    throw error(row, fmt::format("{} is empty; it needs a node id", column_name(column)));
  return unguarded(cell(row, column));
}

std::optional<double> Table::try_number(Index row, Index column, std::string_view text) const {
  const auto parsed = parse_table_number(text, mark_);
  if (parsed.ambiguous) {
    throw error(row, fmt::format("{} in {} may be a decimal or thousands; set input.decimal "
                                 "(--decimal) to point or comma",
                                 in_quotes(cell(row, column)), column_name(column)));
  }
  return parsed.value;
}

double Table::number(Index row, Index column) const {
  if (const auto value = try_number(row, column)) return *value;
  if (cell(row, column).empty())
    throw error(row, fmt::format("{} is empty; it needs a number", column_name(column)));
  throw error(row, fmt::format("{} in {} is not a finite number", in_quotes(cell(row, column)),
                               column_name(column)));
}

std::string Table::place(Index line) const {
  if (facts.row_name.empty()) return fmt::format("{}:{}", source_, line);
  return line == 0 ? source_ : fmt::format("{}: {} {}", source_, facts.row_name, line);
}

InputError Table::error(Index row, std::string_view message) const {
  return error_in(place(line(row)), message);
}

InputError Table::header_error(std::string_view message) const {
  return error_in(place(header_line_), message);
}

std::string Table::column_name(Index column) const {
  return header_[column].empty() ? fmt::format("column {}", column + 1)
                                 : "column " + in_quotes(header_[column]);
}

std::string Table::column_key(Index column) const {
  return header_[column].empty() ? fmt::format("#{}", column + 1) : header_[column];
}

Index Table::find_column(std::string_view name) const {
  auto found = std::ranges::find(header_, name);
  if (found == header_.end()) found = std::ranges::find(header_, folded(name), folded);
  if (found == header_.end()) {
    const Index number = name.starts_with('#') ? parse_whole(name.substr(1)).value_or(0) : 0;
    return number >= 1 && number <= columns() ? number - 1 : -1;
  }
  if (std::ranges::count(header_, *found) > 1) {
    throw header_error(fmt::format("two columns are named {}; name one by its position, as #{}",
                                   in_quotes(*found), 1 + (found - header_.begin())));
  }
  return found - header_.begin();
}

Index Table::column_named(std::string_view name) const {
  const Index column = find_column(name);
  if (column >= 0) return column;
  if (name.starts_with('#') || !has_header()) {
    throw header_error(fmt::format("there is no column {}; the columns are #1 to #{}",
                                   in_quotes(name), columns()));
  }
  throw header_error(
      fmt::format("there is no column {}{}", in_quotes(name), suggestion(name, header_)));
}

Table sample_rows(const Communicator& comm, const Table& table, Index tables) {
  const Index cells = std::clamp<Index>(600'000 / tables, 4000, 60'000);
  const Index wanted =
      std::clamp<Index>(cells / table.columns(), 8, std::clamp<Index>(30'000 / tables, 200, 3000));
  const Index before = comm.sum_before(table.rows());
  const auto stride = static_cast<std::uint64_t>(comm.sum(table.rows()) / wanted + 1);
  std::vector<Index> rows;
  for (Index r = 0; r < table.rows(); ++r) {
    if (before + r < wanted / 8 || scramble(before + r) % stride == 0) rows.push_back(r);
  }
  return gather_table_rows(comm, table, rows);
}

Table gather_table_rows(const Communicator& comm, const Table& table,
                        const std::vector<Index>& rows, Index columns) {
  columns = std::min(columns, table.columns());
  std::vector<std::string> cells;
  std::vector<Index> lines;
  for (const Index r : rows) {
    for (Index c = 0; c < columns; ++c) {
      std::string& cell = cells.emplace_back(table.cell(r, c));
      if (table.decimal_mark() == DecimalMark::comma && table.typed_number(r, c))
        std::ranges::replace(cell, '.', ',');
    }
    lines.push_back(table.line(r));
  }
  if (comm.size() > 1) cells = comm.gather_texts(cells);
  const std::vector<std::string_view> views(cells.begin(), cells.end());
  Table gathered = table.without_rows();
  for (const Index line : comm.gather(lines))
    gathered.add_row(Fields(views).subspan(gathered.rows() * columns, columns), line);
  return gathered;
}

Table share_header(const Communicator& comm, std::optional<Table> table) {
  if (!table) table.emplace("", std::vector<std::string>(), 0);
  if (comm.size() == 1) return *std::move(table);
  const auto texts = [&](const std::vector<std::string>& mine) {
    return comm.gather_texts(comm.is_root() ? mine : std::vector<std::string>());
  };
  const TableFacts& facts = table->facts;
  std::vector<std::string> words{table->source(), facts.crs, facts.variable, facts.unit,
                                 facts.row_name};
  std::vector<Index> numbers{table->header_line(), static_cast<Index>(table->decimal_mark()),
                             facts.first_time.value_or(-1)};
  const std::size_t fixed_words = words.size();
  const std::size_t fixed_numbers = numbers.size();
  for (const auto& [role, column] : facts.roles) {
    words.push_back(role);
    numbers.push_back(column);
  }
  words = texts(words);
  numbers = comm.copy_from(0, numbers);
  Table copy(words[0], texts(table->header()), numbers[0]);
  copy.set_decimal_mark(static_cast<DecimalMark>(numbers[1]));
  copy.facts = {{}, words[1], texts(facts.units), std::nullopt, words[2], words[3], words[4]};
  if (numbers[2] >= 0) copy.facts.first_time = numbers[2];
  for (std::size_t k = 0; fixed_words + k < words.size(); ++k)
    copy.facts.roles[words[fixed_words + k]] = numbers[fixed_numbers + k];
  return comm.is_root() ? *std::move(table) : std::move(copy);
}

}  // namespace vantage
