#include "vantage/sim/input/readings/history_files.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "vantage/sim/common/machine.hpp"
#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/readings/account.hpp"
#include "vantage/sim/input/readings/layout/detection.hpp"
#include "vantage/sim/input/readings/layout/quantities.hpp"
#include "vantage/sim/input/readings/layout/shapes.hpp"
#include "vantage/sim/input/readings/raw/number_forms.hpp"
#include "vantage/sim/input/readings/raw/parameters.hpp"
#include "vantage/sim/input/readings/raw/station_identity.hpp"
#include "vantage/sim/input/readings/screening.hpp"
#include "vantage/sim/input/readings/time/stamps.hpp"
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
    const auto is_year_and_month = [&](const std::string& year, const std::string& month) {
      return year.size() == 4 && is_date(year + "-" + month) && month.size() <= 2 && !is_id(year);
    };
    const bool parts = std::ranges::adjacent_find(fields, is_year_and_month) != fields.end();
    return dates == 1 || packed_date || parts || (fraction && is_number_cell(fields.front())) ||
           (fraction && fields.size() == 3 && is_number_cell(fields[1]) && is_id(fields.front()));
  };
  // A list of stations may have dates too, but has each station once.
  const auto fits = [known](const InputContext& context, const Table& table) {
    const Columns columns(context, table);
    const ReadingsLayout layout = find_shape(columns, known, {});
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

/// Finds each table's layout, and keeps the tables that have the wanted readings.
class TableSorter {
 public:
  TableSorter(const InputContext& context, const IdMatcher* known)
      : context_(context), known_(known) {}

  RawReadings sort(std::vector<Table> tables) && {
    for (Table& table : tables) select_rows(std::move(table), count_of(tables));
    auto layouts = detect_layouts(samples_, known_);
    for (std::size_t k = 0; k < layouts.size(); ++k) {
      if (const auto& others = layouts[k].others) {
        skip_variable(sampled_[k], *others);
      } else {
        add(std::move(sampled_[k]), std::move(layouts[k].layout));
      }
    }
    if (all_.tables.empty()) throw InputError(first_failure_);
    if (!skipped_.empty())
      context_.log.note("left out, with none of the wanted readings: " + listed(skipped_));
    return std::move(all_);
  }

 private:
  /// Keeps the rows that the options ask for, and takes a sample of them.
  void select_rows(Table table, Index tables) {
    if (auto layout = declared_layout(context_.options, table))
      return add(std::move(table), *std::move(layout));
    if (const auto failure = filter_rows(context_, table)) return skip(table, *failure);
    Columns columns(context_, table, tables);
    const Index before = context_.comm.sum(table.rows());
    const ParameterChoice choice = keep_parameter(context_, table, columns);
    if (choice.others) return skip_variable(table, *choice.others);
    if (context_.comm.sum(table.rows()) < before) columns = Columns(context_, table, tables);
    samples_.push_back({std::move(columns), choice.name});
    sampled_.push_back(std::move(table));
  }

  void add(Table table, ReadingsLayout layout) {
    if (layout.has_wanted_variable) context_.mark_applied("variables");
    if (layout.variable.empty())
      context_.mark_unmet("variables", "; " + table.source() + " has one, with no name");
    if (all_.variable.empty()) all_.variable = layout.variable;
    const Index rows = context_.comm.sum(table.rows());
    settle_number_form(context_, all_.tables.emplace_back(
                                     ReadingsTable{std::move(table), std::move(layout), rows}));
  }

  void skip(const Table& table, const std::string& why) {
    context_.record("columns.value", {});
    if (skipped_.empty()) first_failure_ = table.header_error(why).what();
    skipped_.push_back(table.source());
  }

  void skip_variable(const Table& table, const std::vector<std::string>& others) {
    const std::string wanted = context_.options.variable();
    context_.mark_unmet("variables", suggestion(wanted, others));
    std::string hint = others.empty() ? "" : suggestion(wanted, others);
    if (!others.empty() && context_.options.inherited.contains("variables"))
      hint = fmt::format(", which the history is of; if it is {} here, give --variables {}",
                         in_quotes(others.front()), shell_word(without_unit(others.front())));
    for (const std::string& other : others) {
      if (other.starts_with(wanted + ","))
        hint = "; a name with a comma goes in brackets: --variables " +
               shell_word("[\"" + other + "\"]");
    }
    skip(table, fmt::format("there is no variable {}{}", in_quotes(wanted), hint));
  }

  const InputContext& context_;
  const IdMatcher* known_;
  std::vector<Table> sampled_;
  std::vector<TableSample> samples_;
  RawReadings all_;
  std::vector<std::string> skipped_;
  std::string first_failure_;
};

/// Files may be named after their variable, as oak_humidity.csv is. If some are after the wanted
/// one, and say nothing of it inside, keeps those and returns true.
bool keep_files_of_variable(const InputContext& context, std::vector<Table>& tables) {
  const std::string wanted = context.options.variable();
  const auto is_named = [&](const Table& table) {
    return speaks_of(Path(table.source()).filename().string(), wanted);
  };
  const auto tells = [&](const Table& table) {
    return !table.facts.variable.empty() ||
           has_role(table.header(), "parameter", context.options, kKnownHeader) ||
           table.find_column(wanted) >= 0 ||
           std::ranges::any_of(table.header(), [&](const std::string& header) {
             return speaks_of(header, wanted);
           });
  };
  if (wanted.empty() || std::ranges::none_of(tables, is_named) ||
      std::ranges::any_of(tables, tells))
    return false;
  if (const auto others = std::erase_if(tables, std::not_fn(is_named)); others > 0)
    context.log.note(fmt::format("left out {} not named after {}",
                                 counted(static_cast<Index>(others), "file"), in_quotes(wanted)));
  context.mark_applied("variables");
  context.record("columns.value", {});
  return true;
}

using TableLoader = std::function<std::vector<Table>(const InputContext&)>;

RawReadings observations_of(const InputContext& context, const TableLoader& load,
                            const IdMatcher* known, const ReadingsRecord* history) {
  Log of_each_file({}, Log::Level::silent);
  InputContext each = context.logging_to(of_each_file);
  std::vector<Table> tables = load(each);
  const bool by_path = keep_files_of_variable(each, tables);
  if (by_path) each.options.variables.clear();
  RawReadings all = TableSorter(each, known).sort(std::move(tables));
  if (by_path) all.variable = context.options.variable();
  context.log.take_condensed(of_each_file);
  account_for_layouts(context, all, known == nullptr);
  gather_cells(context, all);
  screen_fill_codes(context, all);
  interpret_stamps(context, all,
                   history != nullptr ? std::optional(history->timeline.kind) : std::nullopt);
  settle_unit(context, all, history != nullptr ? history->unit : "");
  unite_renamed_stations(context, all, known);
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
                              const IdMatcher* known, const ReadingsRecord* history) {
  const auto load = [&](const InputContext& each) { return tables_of_files(each, paths, known); };
  return observations_of(context, load, known, history);
}

RawReadings read_observations(const InputContext& context, std::vector<Member> members,
                              const IdMatcher* known) {
  const auto load = [&](const InputContext& each) {
    return tables_of_members(each, std::move(members), readings_request(each.options, known));
  };
  return observations_of(context, load, known, nullptr);
}

}  // namespace vantage
