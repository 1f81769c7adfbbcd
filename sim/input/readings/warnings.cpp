#include "vantage/sim/input/readings/warnings.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/tables/filter.hpp"

namespace vantage {

namespace {

using Counts = std::map<double, Index>;

/// The few lowest and highest different values of all ranks, with their counts.
Counts extreme_values(const Communicator& comm, const std::vector<Observation>& values) {
  constexpr std::size_t kEachSide = 8;
  struct Count {
    double value;
    Index count;
  };
  Counts extremes;
  for (const double sign : {1.0, -1.0}) {
    Counts lowest;
    double limit = HUGE_VAL;
    const auto add = [&](double value, Index count) {
      lowest[value] += count;
      if (lowest.size() > kEachSide) lowest.erase(std::prev(lowest.end()));
      if (lowest.size() == kEachSide) limit = lowest.rbegin()->first;
    };
    for (const Observation& observation : values) {
      if (sign * observation.value <= limit && observation.station >= 0)
        add(sign * observation.value, 1);
    }
    std::vector<Count> mine;
    for (const auto& [value, count] : std::exchange(lowest, {})) mine.push_back({value, count});
    for (const auto& [value, count] : comm.gather(mine)) add(value, count);
    for (const auto& [value, count] : lowest) extremes.emplace(sign * value, count);
  }
  return extremes;
}

/// Nines, and the ends of 16-bit numbers.
bool is_usual_code(double value) {
  constexpr std::array kCodes{-9.0,    -99.0,   -99.9,    -99.99,   -999.0,  -999.9,  -999.99,
                              -9999.0, -9999.9, -99999.0, -32768.0, 99.9,    99.99,   999.0,
                              999.9,   999.99,  9999.0,   9999.9,   99999.0, 32767.0, 65535.0};
  return std::ranges::count(kCodes, value) > 0;
}

/// The columns of a role that describe the readings, and not some other column, as SNOW_FLAG does
/// where PRCP is read.
std::vector<Index> describing_columns(const InputContext& context, const ReadingsTable& source,
                                      std::string_view role) {
  const Table& table = source.table;
  const ReadingsLayout& layout = source.layout;
  const Columns columns(context.alone(), table.without_rows());
  if (columns.has_named(role)) return columns.given(role).value_or(std::vector<Index>());
  auto taken = layout.taken();
  for (const Series& series : layout.series) taken.push_back(series.column);
  std::ranges::sort(taken);
  auto found = columns.suggested(role);
  std::erase_if(found, [&](Index c) {
    if (std::ranges::binary_search(taken, c)) return true;
    const std::string& key = columns.header(c).key();
    for (Index other = 0; other < table.columns(); ++other) {
      const std::string& stem = columns.header(other).key();
      if (other != c && !stem.empty() && stem != key && key.starts_with(stem) &&
          columns.header(other).rank(role) == kOtherHeader)
        return std::ranges::count(layout.series, other, &Series::column) == 0;
    }
    return false;
  });
  return found;
}

/// Of the rows that hold a reading.
CellCounts counts_in(const Communicator& comm, const ReadingsTable& source, Index column) {
  constexpr Index kMaxValues = 100;
  return count_cells(comm, source.table, column, kMaxValues, &source.rows);
}

/// The cells of readings in a table's first rows, on every rank.
std::vector<std::string> leading_cells(const Communicator& comm, const ReadingsTable& source) {
  constexpr Index kCells = 20'000;
  const Index before = comm.sum_before(source.table.rows());
  std::vector<std::string> cells;
  for (Index r = 0;
       r < source.table.rows() && (before + r) * count_of(source.layout.series) < kCells; ++r) {
    for (const Series& series : source.layout.series) {
      if (const auto cell = source.table.cell(r, series.column); !is_missing_reading(cell))
        cells.emplace_back(cell);
    }
  }
  return comm.gather_texts(cells);
}

/// As in 980 beside 1.055: every point has three digits after it, and hundreds have none.
std::string_view grouped_example(const std::vector<std::string>& cells) {
  std::string_view example;
  bool hundreds = false;
  const bool all_fit = std::ranges::all_of(cells, [&](std::string_view cell) {
    const auto point = cell.find('.');
    hundreds |= point == std::string_view::npos && cell.size() == 3 && is_digit(cell.front());
    if (point == std::string_view::npos) return cell.size() <= 4;
    if (example.empty()) example = cell;
    return point <= 3 && point + 4 == cell.size() && cell.front() != '0';
  });
  return all_fit && hundreds ? example : "";
}

}  // namespace

std::string unit_key(std::string_view unit) {
  std::string key = folded(unit);
  for (auto at = key.find("μ"); at != std::string::npos; at = key.find("μ"))
    key.replace(at, 2, "u");
  std::erase_if(key, [](char c) { return c == ' ' || c == '^' || c == '*'; });
  return key;
}

void warn_of_far_values(const InputContext& context, const RawReadings& all) {
  // A value is far if its distance from the others is this many times their range.
  constexpr double kForCode = 0.5;
  constexpr double kForRepeated = 1.5;
  constexpr double kForAny = 100;
  const Counts extremes = extreme_values(context.comm, all.values);
  std::vector<double> values;
  for (const auto& [value, count] : extremes) {
    if (!is_usual_code(value)) values.push_back(value);
  }
  // From the middle outwards, the range grows by each value that is not far from it.
  const Index rim = std::clamp<Index>((count_of(values) - 6) / 2, 0, 3);
  if (values.empty()) return;
  double low = values[rim];
  double high = values[values.size() - 1 - rim];
  const auto distance = [&](double value) { return std::max(low - value, value - high); };
  std::vector<std::pair<double, Index>> outer(extremes.begin(), extremes.end());
  std::ranges::stable_sort(outer, {}, [&](const auto& entry) {
    return std::pair(is_usual_code(entry.first), distance(entry.first));
  });
  for (const auto& [value, count] : outer) {
    const double factor = is_usual_code(value) ? kForCode : count > 1 ? kForRepeated : kForAny;
    if (distance(value) > factor * (high - low) ||
        (is_usual_code(value) && value < 0 && low >= 0)) {
      context.log.warn(fmt::format(
          "{0}: {1} occurs {2} time(s), far from the other values; if it means no reading, give "
          "--missing {1} (input.missing)",
          all.source(), value, count));
    } else if (!is_usual_code(value)) {
      low = std::min(low, value);
      high = std::max(high, value);
    }
  }
}

void warn_of_quality_columns(const InputContext& context, const RawReadings& all) {
  struct Graded {
    const Table* table;
    Index column;
    std::map<std::string, Index> counts = {};
  };
  std::map<std::string, Graded> by_header;
  for (const ReadingsTable& source : all.tables) {
    if (source.layout.shape == ReadingsLayout::Shape::wide)
      continue;  // it warns of its other columns
    for (const Index c : describing_columns(context, source, "quality")) {
      if (std::ranges::any_of(context.options.where, [&](const RowCondition& condition) {
            return source.table.find_column(condition.column) == c;
          }))
        continue;
      auto& graded =
          by_header.try_emplace(source.table.column_key(c), Graded{&source.table, c}).first->second;
      for (const auto& [grade, count] : counts_in(context.comm, source, c))
        graded.counts[grade] += count;
    }
  }
  for (const auto& [header, graded] : by_header) {
    if (graded.counts.size() < 2) continue;
    std::vector<std::pair<std::string_view, Index>> grades(graded.counts.begin(),
                                                           graded.counts.end());
    std::ranges::stable_sort(grades, std::greater(), &std::pair<std::string_view, Index>::second);
    std::vector<std::string> texts(grades.size());
    std::ranges::transform(grades, texts.begin(), [](const auto& grade) {
      return fmt::format("{} ({})", grade.first.empty() ? "nothing" : in_quotes(grade.first),
                         grade.second);
    });
    context.log.warn(
        fmt::format("{}: {} may grade the readings, and is ignored; it holds {}; keep some rows, "
                    "as with {}, or "
                    "confirm with --column quality=none",
                    all.source(), graded.table->column_name(graded.column), listed(texts, 4),
                    where_flag(*graded.table, graded.column, grades.front().first)));
  }
}

void warn_of_number_forms(const InputContext& context, const RawReadings& all) {
  if (!context.options.decimal.empty()) return;
  for (const ReadingsTable& source : all.tables) {
    if (context.comm.any(source.table.has_typed_columns())) continue;
    const bool comma = source.table.decimal_mark() == DecimalMark::comma;
    const auto cells = leading_cells(context.comm, source);
    if (const auto example = comma ? "" : grouped_example(cells); !example.empty()) {
      return context.log.warn(
          fmt::format("{}: {} is read with a decimal point, but the points may group thousands; "
                      "--decimal comma reads them so, and point confirms this",
                      source.table.source(), in_quotes(example)));
    }
    const auto padded = std::ranges::find_if(cells, [](std::string_view cell) {
      return cell.starts_with("+0") && cell.size() > 4 && is_digit(cell[2]) &&
             cell[cell.size() - 2] == ',';
    });
    if (!comma || padded == cells.end()) continue;
    return context.log.warn(
        fmt::format("{}: {} is read with a decimal comma, but may be a value and a quality code; "
                    "split them, or confirm with --decimal comma",
                    source.table.source(), in_quotes(*padded)));
  }
}

std::string find_unit(const InputContext& context, const RawReadings& all) {
  struct Use {
    std::string unit;
    Index count = 0;
    std::string remedy = {};
  };
  std::map<std::string, Use> uses;
  const auto add = [&](std::string_view unit, Index count, const std::string& remedy) {
    if (is_missing_code(unit) || unit.find(':') != std::string_view::npos)
      return;  // a serial number
    uses.try_emplace(unit_key(unit), Use{std::string(unit), 0, remedy}).first->second.count +=
        count;
  };
  for (const ReadingsTable& source : all.tables) {
    const Table& table = source.table;
    if (table.facts.wide) continue;  // its headers are ids
    const auto columns = describing_columns(context, source, "unit");
    if (!columns.empty()) {
      for (const auto& [unit, count] : counts_in(context.comm, source, columns.front()))
        add(unit, count, "keep one, as with " + where_flag(table, columns.front(), unit));
      continue;
    }
    if (context.options.columns.contains("unit")) continue;
    for (const Series& series : source.layout.series) {
      std::string_view unit =
          series.time.empty() ? bracketed_unit(table.header()[series.column]) : "";
      if (!table.facts.units.empty()) unit = table.facts.units[series.column];
      if (!table.facts.unit.empty()) unit = table.facts.unit;
      if (const auto inner = bracketed_unit("x" + std::string(unit)).size();
          inner + 2 == unit.size())
        unit = unit.substr(1, inner);
      add(unit, source.all_rows, "convert them, or confirm with --column unit=none");
    }
  }
  if (uses.empty()) return "";
  std::vector<Use> ranked;
  ranked.reserve(uses.size());
  for (auto& [key, use] : uses) ranked.push_back(std::move(use));
  std::ranges::stable_sort(ranked, std::greater(), &Use::count);
  if (ranked.size() == 1) return ranked.front().unit;
  std::vector<std::string> names(ranked.size());
  std::ranges::transform(ranked, names.begin(), &Use::unit);
  context.log.warn(fmt::format("{}: the readings are in mixed units, {}, and are not converted; {}",
                               all.source(), listed_in_quotes(names), ranked.front().remedy));
  return ranked.front().unit;
}

}  // namespace vantage
