#include "vantage/sim/input/matrices/square_table.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "vantage/core/base/indices.hpp"
#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/matrices/numpy_array.hpp"
#include "vantage/sim/input/tables/id_matcher.hpp"
#include "vantage/sim/input/tables/sources.hpp"
#include "vantage/sim/input/text/values/cells.hpp"

namespace vantage {

namespace {

bool starts_with_number(const std::vector<std::string>& fields) {
  return !fields.empty() && kind_of_cell(fields.front()) == CellKind::number;
}

std::string shape_fault(Index rows, Index columns) {
  return fmt::format("the matrix is not square: it has {} and {}", counted(rows, "row"),
                     counted(columns, "column"));
}

SquareTable of_array(const Member& member) {
  SquareTable square{member.source, numpy_matrix(member.source, member.bytes)};
  const Matrix& values = square.values;
  if (values.rows() != values.cols())
    throw error_in(square.source, shape_fault(values.rows(), values.cols()));
  for (Index i = 0; i < values.rows(); ++i) {
    for (Index j = 0; j < values.cols(); ++j) {
      if (!std::isfinite(values(i, j)))
        throw square.error(i, fmt::format("column {} holds {}", j + 1, values(i, j)));
    }
  }
  return square;
}

/// Where a table has its ids, and its numbers.
class SquareReader {
 public:
  SquareReader(const Table& table, Log& log) : table_(table), log_(log) {
    if (table.has_header()) {
      top_ = table.header();
      const bool numbers = kind_of_cell(table.cell(0, 0)) == CellKind::number;
      const bool is_corner = top_.front().empty() ||
                             is_among(header_key(top_.front()), "id node station site name index");
      first_column_ = is_corner || !numbers || table.columns() == table.rows() + 1 ? 1 : 0;
      top_.erase(top_.begin(), top_.begin() + first_column_);
    } else if (const auto first = table.cells(0);
               table.rows() == table.columns() + 1 && std::ranges::all_of(first, [](auto cell) {
                 return parse_whole(cell).has_value();
               })) {
      top_.assign(first.begin(), first.end());
      top_.resize(table.columns());
      first_row_ = 1;
    }
  }

  SquareTable read() const {
    SquareTable square{table_.source(), {}};
    for (Index r = first_row_; r < table_.rows(); ++r) {
      square.lines.push_back(table_.line(r));
      if (first_column_ > 0) square.ids.push_back(table_.id(r, 0));
    }
    require_distinct(top_, [&](Index) { return table_.header_line(); });
    require_distinct(square.ids, [&](Index k) { return square.lines[k]; });
    const Index size = count_of(square.lines);
    if (first_column_ == 0 && size != table_.columns())
      throw table_.header_error(shape_fault(size, table_.columns()));
    const auto columns = first_column_ > 0 ? columns_of(square) : first_indices(size);
    if (first_column_ == 0) square.ids = top_;
    fill(square, columns);
    return square;
  }

 private:
  void require_distinct(const std::vector<std::string>& ids,
                        const std::function<Index(Index)>& line_of) const {
    std::set<std::string_view> seen;
    for (Index k = 0; k < count_of(ids); ++k) {
      if (ids[k].empty())
        throw error_at(table_.source(), line_of(k),
                       fmt::format("id {} of {} is empty", k + 1, ids.size()));
      if (!seen.insert(ids[k]).second)
        throw error_at(table_.source(), line_of(k), "the id " + in_quotes(ids[k]) + " comes twice");
    }
  }

  /// The table's column for each row.
  std::vector<Index> columns_of(const SquareTable& square) const {
    const std::string fault = square.ids.size() == top_.size()
                                  ? "the two sides have different ids"
                                  : shape_fault(count_of(square.ids), count_of(top_));
    const IdMatcher rows(square.ids);
    std::vector<Index> columns(square.ids.size(), -1);
    for (Index c = 0; c < count_of(top_); ++c) {
      const Index row = rows.match(top_[c]).index;
      if (row < 0 || std::exchange(columns[row], c + 1) >= 0)
        throw table_.header_error(
            fmt::format("{}; the column {} has no row", fault, in_quotes(top_[c])));
    }
    if (const Index row = std::ranges::find(columns, -1) - columns.begin(); row < count_of(columns))
      throw square.error(row, fmt::format("{}; the row {} has no column", fault, square.name(row)));
    return columns;
  }

  void fill(SquareTable& square, const std::vector<Index>& columns) const {
    const Index size = count_of(columns);
    const auto is_blank = [&](Index i, Index j) {
      return table_.cell(first_row_ + i, columns[j]).empty();
    };
    const auto is_half_blank = [&](bool upper) {
      for (Index i = 0; i < size; ++i) {
        for (Index j = 0; j < i; ++j) {
          if (!(upper ? is_blank(j, i) : is_blank(i, j))) return false;
        }
      }
      return size > 1;
    };
    const bool mirrors_lower = is_half_blank(true);
    const bool mirrors_upper = !mirrors_lower && is_half_blank(false);
    if (mirrors_lower || mirrors_upper)
      log_.note(table_.source() + ": one triangle is blank, and mirrors the other");
    square.values.resize(size, size);
    for (Index i = 0; i < size; ++i) {
      for (Index j = mirrors_upper ? i : 0; j < (mirrors_lower ? i + 1 : size); ++j) {
        square.values(i, j) = table_.number(first_row_ + i, columns[j]);
        if (mirrors_lower || mirrors_upper) square.values(j, i) = square.values(i, j);
      }
    }
  }

  const Table& table_;
  Log& log_;
  std::vector<std::string> top_;
  Index first_row_ = 0;
  Index first_column_ = 0;
};

}  // namespace

std::string SquareTable::name(Index node) const {
  return ids.empty() ? fmt::format("node {}", node + 1) : in_quotes(ids[node]);
}

InputError SquareTable::error(Index row, std::string_view message) const {
  return lines.empty() ? error_in(source, fmt::format("row {}: {}", row + 1, message))
                       : error_at(source, lines[row], message);
}

SquareTable read_square_table(const InputContext& context, const Path& path) {
  if (format_of_file({}, path) != Format::text) {
    auto members = open_members(path, context.room());
    if (std::ranges::any_of(members,
                            [](const Member& m) { return m.bytes.starts_with(kNumpyMagic); })) {
      if (!context.options.sheet.empty()) context.mark_applied("sheet");
      return of_array(choose_member(std::move(members), path, context.options.sheet));
    }
  }
  const Table table =
      read_table(context, path, {{std::not_fn(starts_with_number), starts_with_number}});
  return SquareReader(table, context.log).read();
}

}  // namespace vantage
