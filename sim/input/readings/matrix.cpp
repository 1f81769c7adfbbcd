#include "vantage/sim/input/readings/matrix.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/tables/filter.hpp"

namespace vantage {

namespace {

/// Hands each observation to the rank that has its column, a part at a time. Collective.
template <class Take>
void deliver_observations(const Layout& columns, const std::vector<Observation>& values,
                          const Take& take) {
  constexpr Index kPart = 1 << 17;
  const auto& comm = columns.comm();
  const Index begin = columns.begin();
  const Index end = columns.end();
  for (Index first = 0; comm.any(first < count_of(values)); first += kPart) {
    std::vector<std::vector<Observation>> parcels(comm.size());
    for (Index v = first; v < std::min(first + kPart, count_of(values)); ++v) {
      const Observation& value = values[v];
      if (value.station >= begin && value.station < end) {
        take(value);
      } else if (value.station >= 0) {
        parcels[columns.owner(value.station)].push_back(value);
      }
    }
    for (const auto& parcel : comm.exchange(std::move(parcels)))
      std::ranges::for_each(parcel, take);
  }
}

/// Whether some station has two readings under one stamp, before any step joins stamps. Collective.
bool has_repeats(const RawReadings& all, const Layout& columns) {
  std::vector<std::uint64_t> keys;
  deliver_observations(columns, all.values, [&](const Observation& value) {
    keys.push_back(static_cast<std::uint64_t>(value.station) << 32 | value.stamp);
  });
  if (!std::ranges::is_sorted(keys)) std::ranges::sort(keys);
  return columns.comm().any(std::ranges::adjacent_find(keys) != keys.end());
}

/// A row of one of the tables, on every rank.
struct SourceRow {
  const ReadingsTable* source;
  Table row;
};

/// The first row with a reading for a cell of the matrix, and the first with another. Collective.
std::array<SourceRow, 2> differing_rows(const Communicator& comm, const RawReadings& all,
                                        const MatrixShape& shape, Index cell) {
  struct Found {
    Index table;
    int rank;
    Index row;
    double value;
  };
  std::vector<Found> found;
  for (Index v = 0; v < count_of(all.values); ++v) {
    const auto [stamp, column, value] = all.values[v];
    if (column < 0 || shape.row_of[stamp] * shape.columns.total() + column != cell) continue;
    const auto [source, row] = all.origin(v);
    found.push_back({source - all.tables.data(), comm.rank(), row, value});
  }
  found = comm.gather(found);
  std::ranges::stable_sort(found, {}, &Found::table);
  const auto fetch = [&](const Found& one) {
    const ReadingsTable& source = all.tables[one.table];
    return SourceRow{&source,
                     gather_table_rows(comm, source.table,
                                       std::vector(one.rank == comm.rank() ? 1 : 0, one.row))};
  };
  return {fetch(found.front()), fetch(*std::ranges::find_if(found, [&](const Found& one) {
            return one.value != found.front().value;
          }))};
}

/// Says which column tells two rows apart. Collective.
std::string difference_between(const Communicator& comm, const RawReadings& all,
                               const std::array<SourceRow, 2>& rows) {
  const auto& [other, earlier] = rows[0];
  const auto& [source, later] = rows[1];
  const bool one_file = all.tables.size() == 1 && later.facts.row_name.empty();
  std::string text = fmt::format(
      "as at {} and {}",
      one_file ? fmt::format("lines {}", earlier.line(0)) : earlier.place(earlier.line(0)),
      other == source ? std::to_string(later.line(0)) : later.place(later.line(0)));
  std::vector<bool> taken(later.columns());
  for (const Index c : source->layout.taken()) taken[c] = true;
  for (const Series& series : source->layout.series) taken[series.column] = true;
  for (Index c = 0; c < later.columns() && other == source; ++c) {
    constexpr Index kFewValues = 20;
    if (taken[c] || later.cell(0, c) == earlier.cell(0, c) ||
        count_of(column_values(comm, source->table, c, kFewValues)) == kFewValues)
      continue;
    return text + fmt::format("; {} tells them apart, and {} keeps one", later.column_name(c),
                              where_flag(later, c, earlier.cell(0, c)));
  }
  return text + "; --where keeps some rows";
}

using LaterReadings = std::vector<std::pair<Index, double>>;  ///< with their places in the matrix

/// Averages each cell with its later readings, in an order that does not depend on the ranks.
/// Returns the first place whose readings differ, or -1.
Index average_in(RowMatrix& matrix, LaterReadings later) {
  std::ranges::sort(later);
  Index differing = -1;
  std::vector<double> values;
  for (auto at = later.begin(); at != later.end();) {
    const Index place = at->first;
    values.clear();
    for (; at != later.end() && at->first == place; ++at) values.push_back(at->second);
    double& cell = matrix.data()[place];
    values.insert(std::ranges::upper_bound(values, cell), cell);
    double excess = 0;
    for (const double value : values) excess += value - values.front();
    cell = values.front() + excess / static_cast<double>(values.size());
    if (excess > 0 && differing < 0) differing = place;
  }
  return differing;
}

}  // namespace

RowMatrix matrix_of(const InputContext& context, const RawReadings& all, const MatrixShape& shape,
                    bool binned) {
  const auto& comm = context.comm;
  const Layout& columns = shape.columns;
  RowMatrix matrix = RowMatrix::Constant(shape.rows, columns.owned(), std::nan(""));
  LaterReadings later;
  deliver_observations(columns, all.values, [&, begin = columns.begin()](const Observation& value) {
    double& cell = matrix(shape.row_of[value.stamp], value.station - begin);
    if (std::isnan(cell)) {
      cell = value.value;
    } else {
      later.emplace_back(&cell - matrix.data(), value.value);
    }
  });
  const Index count = comm.sum(count_of(later));
  if (count == 0) return matrix;
  const Index place = average_in(matrix, std::move(later));
  const Index cell =
      place < 0 ? -1
                : place / matrix.cols() * columns.total() + columns.begin() + place % matrix.cols();
  const double first = comm.min(cell < 0 ? HUGE_VAL : static_cast<double>(cell));
  const std::string text =
      fmt::format("{}: {} more for a station and time", all.source(), counted(count, "reading"));
  if (std::isinf(first)) {
    context.log.note(text + ", with the same values, counted once");
  } else if (binned && !has_repeats(all, columns)) {
    context.log.note(text + ", averaged");
  } else {
    context.log.warn(fmt::format(
        "{}, averaged, {}", text,
        difference_between(comm, all, differing_rows(comm, all, shape, std::llround(first)))));
  }
  return matrix;
}

}  // namespace vantage
