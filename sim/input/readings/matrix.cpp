#include "vantage/sim/input/readings/matrix.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "vantage/core/data/directions.hpp"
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

/// How often a station has another reading under one stamp, before any step joins stamps.
/// Collective.
Index count_repeats(const RawReadings& all, const Layout& columns) {
  std::vector<std::uint64_t> keys;
  deliver_observations(columns, all.values, [&](const Observation& value) {
    keys.push_back(static_cast<std::uint64_t>(value.station) << 32 | value.stamp);
  });
  if (!std::ranges::is_sorted(keys)) std::ranges::sort(keys);
  return columns.comm().sum(Index{keys.end() - std::unique(keys.begin(), keys.end())});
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

/// The column with the fewest values that tells two rows of one table apart; or -1. Collective.
Index telling_column(const Communicator& comm, const std::array<SourceRow, 2>& rows) {
  Index fewest = 100;
  const auto& [source, later] = rows[1];
  if (rows[0].source != source) return -1;
  auto taken = source->layout.time.all();
  for (const Series& series : source->layout.series)
    taken.insert(taken.end(), {series.column, series.grades.column});
  Index best = -1;
  for (Index c = 0; c < later.columns(); ++c) {
    if (later.cell(0, c) == rows[0].row.cell(0, c) || std::ranges::count(taken, c) > 0) continue;
    if (Header(later.header()[c]).key() == "poc") return c;  // numbers the instruments at a site
    const Index values = count_of(column_values(comm, source->table, c, fewest));
    if (values < std::exchange(fewest, std::min(fewest, values))) best = c;
  }
  return best;
}

/// What else than a variable the `telling` column, or the file, may be.
std::string remedy_for_repeats(const ReadingsTable& source, Index telling, std::string_view cell,
                               bool one_table) {
  const ReadingsLayout& layout = source.layout;
  const auto flag_joining = [&](std::string role, const std::vector<Index>& columns) {
    for (const Index c : columns) role += source.table.column_key(c) + "+";
    return "--column " + shell_word(role + source.table.column_key(telling));
  };
  const auto time = layout.time.all();
  if (telling >= 0) {
    const bool may_be_clock = !time.empty() && telling == std::ranges::max(time) + 1 &&
                              layout.time.clock < 0 && std::ranges::any_of(cell, is_digit);
    return (may_be_clock ? flag_joining("time=", time) + " takes it for the time of day, and "
                         : "") +
           flag_joining("station=", layout.key.columns) + " takes each for a station";
  }
  if (one_table)
    return "name the stations' column with --column station=NAME, or the time's with --column "
           "time=A+B";
  if (layout.station_from == "folder")
    return "if the files hold different variables, give --variables " +
           shell_word(Path(source.table.source()).stem().string());
  return std::string("if each file is of one station, give --station-from ") +
         (layout.station.empty() ? "file" : "folder");
}

/// Readings of one station and time differ, as in two rows. If that is more than a small `fraction`
/// of all, they are averaged only if they are of several instruments or samples. Collective.
void judge_repeats(const InputContext& context, const RawReadings& all,
                   const std::array<SourceRow, 2>& rows, Index count, double fraction) {
  constexpr double kFew = 0.02;
  constexpr double kMostOverlap = 0.3;  // of files that name their stations
  const auto& [other, earlier] = rows[0];
  const auto& [source, later] = rows[1];
  const ReadingsLayout& layout = source->layout;
  const Index c = telling_column(context.comm, rows);
  const std::string found =
      fmt::format("{} repeat a station and time, as at {} and {}", counted(count, "reading"),
                  earlier.place(earlier.line(0)),
                  other == source ? std::to_string(later.line(0)) : later.place(later.line(0)));
  const std::string telling =
      c < 0 ? ""
            : fmt::format("; {} tells them apart, and {} keeps one", later.column_name(c),
                          where_flag(later, c, earlier.cell(0, c)));
  const bool replicates =
      c >= 0 ? Header(later.header()[c])
                   .has_word(
                       "poc instrument sensor sensors monitor replicate rep "
                       "sample channel method source")
      : other == source ? layout.shape != ReadingsLayout::Shape::wide || fraction < kMostOverlap
                        : !layout.key.empty() && fraction < kMostOverlap;
  if (fraction < kFew || count < 3 || replicates || context.options.declines("parameter"))
    return context.log.warn(
        fmt::format("{}: {}, and are averaged{}", all.source(), found, telling));
  const std::string remedy =
      remedy_for_repeats(*source, c, c < 0 ? "" : later.cell(0, c), other == source);
  throw error_in(all.source(), fmt::format("{}{}; {}; --column parameter=none averages them", found,
                                           telling, remedy));
}

using LaterReadings = std::vector<std::pair<Index, double>>;  ///< with their places in the matrix

/// Averages each cell with its later readings, in an order that does not depend on the ranks.
/// Returns the places whose readings differ.
std::vector<Index> average_in(RowMatrix& matrix, LaterReadings later, bool circular) {
  std::ranges::sort(later);
  std::vector<Index> differing;
  std::vector<double> values;
  for (auto at = later.begin(); at != later.end();) {
    const Index place = at->first;
    values.clear();
    for (; at != later.end() && at->first == place; ++at) values.push_back(at->second);
    double& cell = matrix.data()[place];
    values.insert(std::ranges::upper_bound(values, cell), cell);
    if (values.front() == values.back()) continue;
    cell = circular ? mean_direction(values) : Vector::Map(values.data(), count_of(values)).mean();
    differing.push_back(place);
  }
  return differing;
}

}  // namespace

RowMatrix matrix_of(const InputContext& context, const RawReadings& all, const MatrixShape& shape) {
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
  const auto places = average_in(matrix, std::move(later), shape.circular);
  const Index differing = comm.sum(count_of(places));
  const Index repeats =
      shape.binned && differing > 0 ? std::min(differing, count_repeats(all, columns)) : differing;
  if (repeats == 0) {
    context.log.note(fmt::format("{}: {} repeat a station and time, and {}", all.source(),
                                 counted(count, "reading"),
                                 differing == 0 ? "have the same values" : "are averaged"));
    return matrix;
  }
  const Index cell = places.empty() ? -1
                                    : places[0] / matrix.cols() * columns.total() +
                                          columns.begin() + places[0] % matrix.cols();
  const double first = comm.min(cell < 0 ? HUGE_VAL : static_cast<double>(cell));
  judge_repeats(
      context, all, differing_rows(comm, all, shape, std::llround(first)), count,
      static_cast<double>(repeats) / static_cast<double>(comm.sum(count_of(all.values)) - count));
  return matrix;
}

}  // namespace vantage
