#include "vantage/sim/input/readings/history_files.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "vantage/core/base/random.hpp"
#include "vantage/sim/common/machine.hpp"
#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/readings/raw/value_column.hpp"
#include "vantage/sim/input/readings/time/stamps.hpp"
#include "vantage/sim/input/readings/warnings.hpp"
#include "vantage/sim/input/tables/filter.hpp"
#include "vantage/sim/input/tables/sources.hpp"
#include "vantage/sim/input/tables/typed_sources.hpp"
#include "vantage/sim/input/text/values/cells.hpp"

namespace vantage {

namespace {

using Shape = ReadingsLayout::Shape;

bool is_readings_header(const std::vector<std::string>& fields, const IdMatcher* known,
                        const InputOptions& options) {
  const auto has = [&](std::string_view role, int rank) {
    return has_role(fields, role, options, rank);
  };
  const Index dates = std::ranges::count_if(
      fields, [](const std::string& f) { return !parse_number(f) && !date_of_header(f).empty(); });
  if (dates > 0) return dates >= 3 && 2 * dates >= count_of(fields);
  const Index ids = known == nullptr ? 0 : std::ranges::count_if(fields, [&](const std::string& f) {
    return known->knows(unguarded(f));
  });
  const auto is_reading = [](const std::string& f) { return parse_number(f) && !parse_whole(f); };
  const bool timed = has("time", kWordedHeader) || has("year", kKnownHeader);
  if (timed && (ids > 0 || has("station", kWordedHeader))) return true;
  if (has("time", kKnownHeader) || has("year", kKnownHeader))
    return fields.size() > 2 && std::ranges::none_of(fields, is_reading);
  return 2 * ids > count_of(fields) && !parse_number(fields.front());
}

TableRequest readings_request(const InputOptions& options, const IdMatcher* known) {
  const auto is_header = [=](const auto& fields) {
    return is_readings_header(fields, known, options);
  };
  // A first row with a date or a fraction in it, and a number, is no header.
  const auto is_data = [known](const std::vector<std::string>& fields) {
    const auto is_id = [&](const std::string& f) { return known != nullptr && known->knows(f); };
    const Index dates = std::ranges::count_if(
        fields, [](const std::string& f) { return kind_of_cell(f) == CellKind::date; });
    const bool fraction = std::ranges::any_of(fields, [&](const std::string& f) {
      return is_number_cell(f) && !parse_whole(f) && !is_id(f);
    });
    const bool packed_date = fields.size() > 2 && parse_whole(fields[1]) && is_date(fields[1]) &&
                             !is_id(fields[1]) && !is_date(fields[2]) &&
                             !has_role(fields, "time", {}, kWordedHeader);
    return dates == 1 || packed_date || (fraction && is_number_cell(fields.front())) ||
           (fraction && fields.size() == 3 && is_number_cell(fields[1]) && is_id(fields.front()));
  };
  // A list of stations may have dates too, but has each station once.
  const auto fits = [known](const InputContext& context, const Table& table) {
    const Columns columns(context, table);
    const ReadingsLayout layout = find_layout(context, columns, {known});
    if (layout.shape == Shape::across) return !layout.series.empty();
    if (layout.shape == Shape::tall)
      return layout.coordinates.space == Space::none || layout.key.empty() ||
             columns.distinct(layout.key.columns) < columns.sample().rows() ||
             columns.header(layout.time.all().front()).rank("time") <= kKnownHeader;
    return !layout.series.empty() && !layout.time.all().empty() &&
           (columns.mostly(layout.time.all().front(), is_date) ||
            columns.mostly(layout.time.all().front(), is_number_cell));
  };
  return {{is_header, is_data, TableRules::Content::readings}, fits};
}

/// Several tables are of one station each if their column is headed as values are, or if two have
/// the same header and other values at the same times.
bool are_one_station_each(const InputContext& context, const std::vector<Table>& tables) {
  if (tables.size() < 2 || tables[0].facts.wide || tables[1].facts.wide) return false;
  const Table& first = tables[0];
  const Table& second = tables[1];
  const std::string wanted = context.options.variable();
  if (has_role(first.header(), "value", context.options, kKnownHeader) ||
      (!wanted.empty() && first.find_column(wanted) >= 0))
    return true;
  if (first.header() != second.header()) return false;
  const auto time = find_time_columns(Columns(context, first), nullptr).all();
  // For each of all ranks' rows, a digest of its time and one of its cells.
  const auto digests_of = [&](const Table& table) {
    const std::hash<std::string_view> hash;
    std::vector<std::array<std::uint64_t, 2>> digests(table.rows());
    for (Index r = 0; r < table.rows(); ++r) {
      digests[r] = {hash(joined_cells(table, r, time, ' ')), 0};
      for (const auto cell : table.cells(r)) digests[r][1] = scramble(digests[r][1] ^ hash(cell));
    }
    return context.comm.gather(digests);
  };
  const auto earlier = digests_of(first);
  const auto later = digests_of(second);
  std::unordered_map<std::uint64_t, std::uint64_t> rows;
  for (const auto& [when, cells] : earlier) rows.emplace(when, cells);
  Index differing = 0;
  for (const auto& [when, cells] : later) {
    if (const auto found = rows.find(when); found != rows.end() && !time.empty())
      differing += found->second != cells ? 1 : -1;
  }
  return 10 * differing > std::min(count_of(earlier), count_of(later));
}

std::string layout_text(const Table& table, const ReadingsLayout& layout, bool with_coordinates) {
  std::vector<std::string> parts;
  if (!layout.time.all().empty()) parts.push_back(role_text(table, "time", layout.time.all()));
  if (layout.shape == Shape::wide) parts.emplace_back("a column for each station");
  if (!layout.station.empty()) parts.emplace_back("the station from the file's name");
  if (!layout.key.empty())
    parts.push_back(layout.key.place ? "a station for each place"
                                     : role_text(table, "station", layout.key.columns));
  if (layout.shape != Shape::wide) {
    parts.push_back(layout.series.front().time.empty()
                        ? role_text(table, "value", {layout.series.front().column})
                        : "a column for each time");
  }
  if (layout.name >= 0) parts.push_back(role_text(table, "name", {layout.name}));
  if (with_coordinates) parts.push_back(coordinates_text(table, layout.coordinates));
  if (!layout.bookkeeping.empty())
    parts.push_back("nothing from " + listed_in_quotes(layout.bookkeeping));
  std::string text;
  for (const auto& part : parts) text += (text.empty() ? "" : ", ") + part;
  return text;
}

/// Finds each table's layout and variable, and keeps the tables that have the wanted readings.
class TableSorter {
 public:
  TableSorter(const InputContext& context, const LayoutHints& hints)
      : context_(context), hints_(hints) {}

  void add(Table table) {
    if (auto layout = declared_layout(context_, table)) {
      context_.mark_unmet("variables", "; " + table.source() + " has one, with no name");
      const Index rows = context_.comm.sum(table.rows());
      all_.tables.push_back({std::move(table), *std::move(layout), rows});
      return;
    }
    if (const auto failure = filter_rows(context_, table)) return skip(table, *failure);
    std::optional<Columns> columns(std::in_place, context_, table);
    const Index before = context_.comm.sum(table.rows());
    VariableChoice choice = keep_parameter(context_, table, *columns);
    if (choice.others) return skip_variable(table, *choice.others);
    const Index rows = context_.comm.sum(table.rows());
    if (rows < before) columns.emplace(context_, table);
    ReadingsLayout layout = find_layout(context_, *columns, hints_);
    if (layout.shape == Shape::tall && layout.series.empty())
      choice = choose_value_column(context_, *columns, layout, choice);
    if (choice.others) return skip_variable(table, *choice.others);
    if (!table.facts.variable.empty()) choice.name = table.facts.variable;
    if (layout.series.empty()) {
      throw table.header_error(
          layout.unknown_ids.empty()
              ? "the table has times and no column of readings"
              : fmt::format("no column holds readings among {}; name the columns with --column "
                            "station=NAME and --variables NAME; a reading is a number with no unit "
                            "after it",
                            listed_in_quotes(layout.unknown_ids, 8)));
    }
    if (choice.name.empty())
      context_.mark_unmet("variables", "; " + table.source() + " has one, with no name");
    take_name(table, choice.name, columns->has_named("value"));
    if (all_.tables.empty() && hints_.known == nullptr)
      warn_of_unused_coordinates(table, *columns, layout);
    all_.tables.push_back({std::move(table), std::move(layout), rows});
  }

  RawReadings finish() && {
    if (all_.tables.empty()) throw InputError(first_failure_);
    if (!skipped_.empty())
      context_.log.note("left out, with none of the wanted readings: " + listed(skipped_));
    std::vector<std::string> texts;
    std::map<std::string, std::pair<std::vector<std::string>, Index>> alike;
    for (const auto& source : all_.tables) {
      const std::string text = layout_text(source.table, source.layout, hints_.known == nullptr);
      if (!alike.contains(text)) texts.push_back(text);
      alike[text].first.push_back(source.table.source());
      alike[text].second += source.all_rows;
    }
    for (const auto& text : texts)
      context_.log.note(fmt::format("{}: {}; {}", listed(alike[text].first, 2),
                                    counted(alike[text].second, "row"), text));
    return std::move(all_);
  }

 private:
  void warn_of_unused_coordinates(const Table& table, const Columns& columns,
                                  const ReadingsLayout& layout) const {
    const auto east = columns.suggested("lon");
    const auto north = columns.suggested("lat");
    if (layout.shape != Shape::tall || layout.coordinates.space != Space::none ||
        layout.coordinates.declined || east.empty() || north.empty())
      return;
    context_.log.warn(fmt::format(
        "{}: the columns {} and {} do not hold degrees, so the stations have no coordinates; "
        "--column lon=NAME --column lat=NAME names others",
        table.source(), in_quotes(table.header()[east.front()]),
        in_quotes(table.header()[north.front()])));
  }

  void skip(const Table& table, const std::string& why) {
    if (skipped_.empty()) first_failure_ = table.header_error(why).what();
    skipped_.push_back(table.source());
  }

  void skip_variable(const Table& table, const std::vector<std::string>& others) {
    const std::string wanted = context_.options.variable();
    context_.mark_unmet("variables", suggestion(wanted, others));
    skip(table, fmt::format("there is no variable {}{}", in_quotes(wanted),
                            others.empty() ? "" : suggestion(wanted, others)));
  }

  void take_name(const Table& table, const std::string& name, bool named_by_user) {
    if (all_.variable.empty()) all_.variable = name;
    if (name.empty() || named_by_user || header_key(name) == header_key(all_.variable)) return;
    throw table.header_error(fmt::format(
        "this file holds {}, and an earlier one {}; name one with --variables, or if they are the "
        "same, give the column's position, as with --column 'value=#3'",
        in_quotes(name), in_quotes(all_.variable)));
  }

  const InputContext& context_;
  LayoutHints hints_;
  RawReadings all_;
  std::vector<std::string> skipped_;
  std::string first_failure_;
};

using TableLoader = std::function<std::vector<Table>(const InputContext&)>;

RawReadings observations_of(const InputContext& context, const TableLoader& load,
                            const IdMatcher* known, std::optional<TimeKind> expected) {
  Log of_each_file({}, Log::Level::silent);
  const InputContext each = context.logging_to(of_each_file);
  std::vector<Table> tables = load(each);
  TableSorter sorter(each, {known, known == nullptr && are_one_station_each(each, tables)});
  for (Table& table : tables) sorter.add(std::move(table));
  RawReadings all = std::move(sorter).finish();
  context.log.take_condensed(of_each_file);
  gather_cells(context, all);
  interpret_stamps(context, all, expected);
  all.unit = find_unit(context, all);
  warn_of_quality_columns(context, all);
  warn_of_number_forms(context, all);
  return all;
}

/// The ranks read plain text in parts. The first rank alone gets the rows of any other file.
std::vector<Table> tables_of_files(const InputContext& context, const std::vector<Path>& paths,
                                   const IdMatcher* known) {
  const auto& comm = context.comm;
  const TableRequest request = readings_request(context.options, known);
  std::vector<Table> tables;
  Index room = context.room();
  for (const Path& path : paths) {
    const bool in_parts = is_typed_source(path) || (format_of_file(comm, path) == Format::text &&
                                                    context.options.sheet.empty());
    std::vector<Table> whole;
    comm.agree([&] {
      const Index size = size_of_file(path) / (in_parts ? comm.size() : 1);
      if (size > room) {
        throw error_in(
            path.string(),
            fmt::format("the readings are past the limit of {}, which is what the memory allows",
                        size_text(static_cast<double>(context.room()))));
      }
      if (in_parts) room -= size;
      if (in_parts || !comm.is_root()) return;
      auto members = open_members(path, room);
      for (const Member& member : members) room -= member.expanded;
      whole = tables_of_members(context.alone(), std::move(members), request);
    });
    if (in_parts) tables.push_back(read_table(context, path, request));
    for (Index t = 0, count = comm.sum(count_of(whole)); t < count; ++t)
      tables.push_back(
          share_header(comm, comm.is_root() ? std::optional(std::move(whole[t])) : std::nullopt));
  }
  return tables;
}

}  // namespace

RawReadings read_observations(const InputContext& context, const std::vector<Path>& paths,
                              const IdMatcher* known, std::optional<TimeKind> expected) {
  const auto load = [&](const InputContext& each) { return tables_of_files(each, paths, known); };
  return observations_of(context, load, known, expected);
}

RawReadings read_observations(const InputContext& context, std::vector<Member> members,
                              const IdMatcher* known) {
  const auto load = [&](const InputContext& each) {
    return tables_of_members(each, std::move(members), readings_request(each.options, known));
  };
  return observations_of(context, load, known, std::nullopt);
}

}  // namespace vantage
