#include "vantage/sim/input/graphs/id_file.hpp"

#include <fmt/core.h>

#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/tables/columns.hpp"
#include "vantage/sim/input/tables/sources.hpp"
#include "vantage/sim/input/tables/typed_sources.hpp"
#include "vantage/sim/input/text/values/cells.hpp"

namespace vantage {

namespace {

struct ListedIds {
  std::vector<std::string> ids;
  std::vector<Index> lines;
};

/// Each id comes as often as a column `readings` says.
ListedIds ids_of_table(const InputContext& context, const Table& table) {
  constexpr Index kMaxReadings = 10'000'000;
  const Index id = table.columns() == 1 ? 0 : Columns(context, table).find("id");
  if (id < 0) throw table.header_error("no column is named id or node");
  const Index readings = table.find_column("readings");
  const Index which_case = table.find_column("case");
  ListedIds found;
  for (Index r = 0; r < table.rows(); ++r) {
    if (which_case >= 0 && table.cell(r, which_case) != table.cell(0, which_case)) {
      throw table.error(r, "the file holds the designs of several cases; keep the rows of one");
    }
    const Index count = readings < 0 ? 1 : parse_whole(table.cell(r, readings)).value_or(-1);
    if (count < 0 || count > kMaxReadings - count_of(found.ids)) {
      throw table.error(r,
                        fmt::format("readings must be whole numbers from 0 that sum to at most {}",
                                    kMaxReadings));
    }
    found.ids.insert(found.ids.end(), count, table.id(r, id));
    found.lines.insert(found.lines.end(), count, table.line(r));
  }
  return found;
}

/// A table with a header, or else every field.
ListedIds ids_of_text(const InputContext& context, const Text& text) {
  const auto is_header = [&](const std::vector<std::string>& fields) {
    return has_role(fields, "id", context.options);
  };
  const Dialect dialect = sniff_dialect(text.head, context.options, {is_header});
  if (dialect.recognised) return ids_of_table(context, parse_table(context, text, {is_header}));
  const char delimiter = dialect.splitting.delimiter;
  ListedIds found;
  for (Records records(text.part, 1, {delimiter == ' ' ? ',' : delimiter}); records.next();) {
    for (const auto& field : records.fields()) {
      if (records.is_comment() || field.empty()) continue;
      found.ids.push_back(unguarded(field));
      found.lines.push_back(records.line());
    }
  }
  return found;
}

}  // namespace

std::vector<Index> read_id_file(const InputContext& context, const Path& path,
                                const NodeList& nodes) {
  InputContext alone = context.alone();
  alone.options = {};  // the scenario's settings are for its other tables
  alone.options.encoding = context.options.encoding;
  ListedIds found;
  context.comm.agree([&] {
    if (is_typed_source(path)) {
      found = ids_of_table(alone, read_typed_source(alone, path, false));
      return;
    }
    Member member = choose_member(open_members(path, context.room()), path, context.options.sheet);
    found = ids_of_text(
        alone, decode_text(member.source, std::move(member.bytes), {alone.options.encoding}));
  });
  return known_positions(nodes, found.ids, path.string(), found.lines, 1);
}

}  // namespace vantage
