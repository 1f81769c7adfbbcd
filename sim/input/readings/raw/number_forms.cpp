#include "vantage/sim/input/readings/raw/number_forms.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/readings/layout/quantities.hpp"
#include "vantage/sim/input/readings/layout/units.hpp"
#include "vantage/sim/input/tables/filter.hpp"
#include "vantage/sim/input/text/table_parser.hpp"

namespace vantage {

namespace {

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

/// A cell such as 1.055, if every mark has three digits after it and several hundreds have none.
std::string_view grouped_example(const std::vector<std::string>& cells, char mark) {
  std::string_view example;
  std::set<std::string_view> hundreds;
  const bool all_fit = std::ranges::all_of(cells, [&](std::string_view cell) {
    const auto point = cell.find(mark);
    if (point == std::string_view::npos && cell.size() == 3 && is_digit(cell.front()))
      hundreds.insert(cell);
    if (point == std::string_view::npos) return cell.size() <= 3 || !is_digit(cell.front());
    if (example.empty()) example = cell;
    return point <= 3 && point + 4 == cell.size() && cell.front() != '0';
  });
  return all_fit && hundreds.size() > 2 ? example : "";
}

struct UnitUse {
  std::string unit;
  Index count = 0;
  std::string remedy = {};
};

/// Each different unit, the commonest first. Collective.
std::vector<UnitUse> units_of(const InputContext& context, const RawReadings& all) {
  constexpr Index kMaxUnits = 100;
  std::map<std::string, UnitUse> uses;
  const auto add = [&](const std::string& unit, Index count, const std::string& remedy) {
    if (!is_missing_code(unit))
      uses.try_emplace(unit_key(unit), UnitUse{unit, 0, remedy}).first->second.count += count;
  };
  for (const ReadingsTable& source : all.tables) {
    if (const Index column = source.layout.unit; column >= 0) {
      for (const auto& [unit, count] :
           count_cells(context.comm, source.table, column, kMaxUnits, &source.rows))
        add(unit, count, "keep one, as with " + where_flag(source.table, column, unit) + ", or ");
      continue;
    }
    for (const Series& series : source.layout.series) {
      const std::string quantity(quantity_of(series.station));
      add(series.unit, source.all_rows,
          quantity.empty() ? "" : "keep one, as with --variables " + quantity + ", or ");
    }
  }
  std::vector<UnitUse> ranked;
  ranked.reserve(uses.size());
  for (auto& [key, use] : uses) ranked.push_back(std::move(use));
  std::ranges::stable_sort(ranked, std::greater(), &UnitUse::count);
  return ranked;
}

void convert_values(RawReadings& all) {
  std::map<std::string_view, UnitConversion> conversions;
  for (const ReadingsTable& source : all.tables) {
    const ReadingsLayout& layout = source.layout;
    std::unordered_map<std::string_view, std::string_view> of_stations;
    for (const Series& series : layout.series) of_stations[series.station] = series.unit;
    for (Index k = 0; k < count_of(source.rows); ++k) {
      Observation& value = all.values[source.first_value + k];
      const auto unit = layout.unit >= 0
                            ? source.table.cell(source.rows[k], layout.unit)
                            : of_stations[layout.shape == ReadingsLayout::Shape::wide
                                              ? std::string_view(all.stations[value.station])
                                              : ""];
      const auto [entry, fresh] = conversions.try_emplace(unit);
      if (fresh) entry->second = conversion_between(unit, all.unit).value_or(UnitConversion());
      value.value = entry->second(value.value);
    }
  }
}

}  // namespace

void settle_number_form(const InputContext& context, ReadingsTable& source) {
  Table& table = source.table;
  if (context.comm.any(table.has_typed_columns())) return;
  const auto cells = context.options.decimal.empty() ? leading_cells(context.comm, source)
                                                     : std::vector<std::string>();
  if (table.decimal_mark() != DecimalMark::point) {
    const auto padded = std::ranges::find_if(cells, [](std::string_view cell) {
      return cell.starts_with("+0") && cell.size() > 4 && is_digit(cell[2]) &&
             cell[cell.size() - 2] == ',';
    });
    if (padded != cells.end())
      throw table.header_error(in_quotes(*padded) +
                               " may be a value and a quality code; split them, or give --decimal "
                               "comma if it is one number");
  }
  const bool points = table.decimal_mark() == DecimalMark::point;
  if (const auto example = grouped_example(cells, points ? '.' : ',');
      !example.empty() && table.decimal_mark() != DecimalMark::comma) {
    table.set_decimal_mark(points ? DecimalMark::comma : DecimalMark::point);
    context.log.note(
        fmt::format("{0}: {1}s group thousands, as in {2}; --decimal {1} reads them as decimals",
                    table.source(), points ? "point" : "comma", in_quotes(example)));
  }
  record_decimal_mark(context, table);
}

void settle_unit(const InputContext& context, RawReadings& all, const std::string& wanted) {
  const auto uses = units_of(context, all);
  if (uses.empty()) return;
  all.unit = wanted.empty() ? uses.front().unit : wanted;
  std::vector<std::string> converted;
  for (const UnitUse& use : uses) {
    const auto conversion = conversion_between(use.unit, all.unit);
    if (!conversion) {
      throw error_in(all.source(),
                     fmt::format("some readings are in {} and {} in {}, and these cannot be "
                                 "converted; {}give --column unit=none if they are one unit",
                                 in_quotes(use.unit), wanted.empty() ? "others" : "the history",
                                 in_quotes(all.unit), uses.size() > 1 ? uses.front().remedy : ""));
    }
    if (conversion != UnitConversion()) converted.push_back(use.unit);
  }
  if (converted.empty()) return;
  convert_values(all);
  context.log.note(fmt::format("{}: converted {} to {}", all.source(), listed_in_quotes(converted),
                               in_quotes(all.unit)));
}

}  // namespace vantage
