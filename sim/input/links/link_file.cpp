#include "vantage/sim/input/links/link_file.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "vantage/sim/input/graphs/graph_file.hpp"
#include "vantage/sim/input/tables/columns.hpp"
#include "vantage/sim/input/tables/sources.hpp"

namespace vantage {

namespace {

/// The file's text on the first rank, and an empty one on the others, if it is a trace. Collective.
std::optional<Text> trace_text(const InputContext& context, const Path& path) {
  const Format format = format_of_file(context.comm, path);
  std::optional<Text> text;
  context.comm.agree([&] {
    if (!context.comm.is_root() || format == Format::unread) return;
    if (format == Format::text &&
        !is_trace(read_range(path, 0, std::min<Index>(size_of_file(path), kSignatureBytes))))
      return;
    auto members = open_members(path, context.room());
    if (members.size() == 1 && is_trace(members[0].bytes))
      text = decode_text(members[0].source, std::move(members[0].bytes));
  });
  if (!context.comm.any(text.has_value())) return std::nullopt;
  return text.value_or(Text());
}

/// Sends each link to the rank that has its sender in the list, and refuses one that comes twice.
std::vector<MeasuredLink> at_senders(const Layout& layout, const std::vector<MeasuredLink>& links,
                                     const std::string& source) {
  const auto& comm = layout.comm();
  std::vector<std::vector<MeasuredLink>> parcels(comm.size());
  for (const MeasuredLink& link : links) parcels[layout.owner(link.from)].push_back(link);
  std::vector<MeasuredLink> own;
  for (const auto& parcel : comm.exchange(std::move(parcels)))
    own.insert(own.end(), parcel.begin(), parcel.end());
  std::ranges::sort(
      own, {}, [](const MeasuredLink& link) { return std::tuple(link.from, link.to, link.line); });
  double repeated = HUGE_VAL;
  for (std::size_t e = 1; e < own.size(); ++e) {
    if (own[e].from == own[e - 1].from && own[e].to == own[e - 1].to)
      repeated = std::min(repeated, static_cast<double>(own[e].line));
  }
  if (repeated = comm.min(repeated); std::isfinite(repeated)) {
    throw error_at(source, std::llround(repeated),
                   "this link is given twice; if the file is a trace, it must start with its line "
                   "of JSON or its header");
  }
  return own;
}

std::vector<MeasuredLink> read_link_table(const InputContext& context, const Path& path,
                                          const NodeList& nodes) {
  const auto& options = context.options;
  const auto is_header = [&](const std::vector<std::string>& fields) {
    return has_role(fields, "delivery", options);
  };
  const Table table = read_table(context, path, {{is_header}});
  const Columns columns(context, table);
  const Index from = columns.find("from");
  const Index to = columns.find("to");
  const Index delivery = columns.find("delivery");
  if (from < 0 || to < 0 || delivery < 0)
    throw table.header_error("a table of links needs the columns from, to and delivery");
  std::vector<MeasuredLink> links;
  std::vector<std::string> ends;
  std::vector<Index> lines;
  context.comm.agree([&] {
    for (Index r = 0; r < table.rows(); ++r) {
      const double fraction = table.number(r, delivery);
      if (fraction < 0 || fraction > 1)
        throw table.error(r, fmt::format("the delivery {} is outside 0..1", fraction));
      links.push_back({0, 0, fraction, 0});
      ends.push_back(table.id(r, from));
      ends.push_back(table.id(r, to));
      lines.push_back(table.line(r));
    }
  });
  const auto positions = known_positions(nodes, ends, table.source(), lines, 2);
  for (std::size_t e = 0; e < links.size(); ++e)
    links[e] = {positions[2 * e], positions[2 * e + 1], links[e].delivery, lines[e]};
  return at_senders(nodes.layout(), links, table.source());
}

}  // namespace

LinkFile read_link_file(const InputContext& context, const Path& path, const NodeList& nodes,
                        std::optional<int> channel) {
  auto text = trace_text(context, path);
  if (!text) return {read_link_table(context, path, nodes), nullptr};
  LinkFile file{{},
                std::make_shared<LinkTrace>(read_trace(context, *std::move(text), nodes, channel))};
  for (Index order = 0; const auto& [ends, series] : file.trace->links()) {
    if (nodes.layout().owns(ends.first))
      file.links.push_back({ends.first, ends.second, series.mean_delivery, order});
    ++order;
  }
  return file;
}

}  // namespace vantage
