#include "vantage/sim/input/graphs/id_file.hpp"

#include <fmt/core.h>

#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/tables/columns.hpp"
#include "vantage/sim/input/tables/sources.hpp"
#include "vantage/sim/input/text/values/cells.hpp"

namespace vantage {

std::vector<Index> read_id_file(const InputContext& context, const Path& path,
                                const NodeList& nodes) {
  constexpr Index kMaxReadings = 10'000'000;
  InputContext alone = context.alone();
  InputOptions& options = alone.options = {};  // the scenario's settings are for its other tables
  options.encoding = context.options.encoding;
  const auto is_header = [&](const std::vector<std::string>& fields) {
    return has_role(fields, "id", options);
  };
  std::vector<std::string> ids;
  std::vector<Index> lines;
  context.comm.agree([&] {
    Member member = choose_member(open_members(path, context.room()), path, context.options.sheet);
    const Text text = decode_text(member.source, std::move(member.bytes), {options.encoding});
    if (const Dialect dialect = sniff_dialect(text.head, options, {is_header});
        !dialect.recognised) {
      const char delimiter = dialect.splitting.delimiter;
      for (Records records(text.part, 1, {delimiter == ' ' ? ',' : delimiter}); records.next();) {
        for (const auto& field : records.fields()) {
          if (records.is_comment() || field.empty()) continue;
          ids.push_back(unguarded(field));
          lines.push_back(records.line());
        }
      }
      return;
    }
    const Table table = parse_table(alone, text, {is_header});
    const Index id = Columns(alone, table).find("id");
    const Index readings = table.find_column("readings");
    const Index which_case = table.find_column("case");
    for (Index r = 0; r < table.rows(); ++r) {
      if (which_case >= 0 && table.cell(r, which_case) != table.cell(0, which_case)) {
        throw table.error(r, "the file holds the designs of several cases; keep the rows of one");
      }
      const Index count = readings < 0 ? 1 : parse_whole(table.cell(r, readings)).value_or(-1);
      if (count < 0 || count > kMaxReadings - count_of(ids)) {
        throw table.error(
            r, fmt::format("readings must be whole numbers from 0 that sum to at most {}",
                           kMaxReadings));
      }
      ids.insert(ids.end(), count, table.id(r, id));
      lines.insert(lines.end(), count, table.line(r));
    }
  });
  return known_positions(nodes, ids, path.string(), lines, 1);
}

}  // namespace vantage
