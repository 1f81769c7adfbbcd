// The k7 format of connectivity traces: a line of JSON, and then a table with datetime, src, dst,
// channel, mean_rssi and pdr.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "vantage/core/base/indices.hpp"
#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/graphs/graph_file.hpp"
#include "vantage/sim/input/links/link_file.hpp"
#include "vantage/sim/input/text/json.hpp"
#include "vantage/sim/input/text/table_parser.hpp"
#include "vantage/sim/input/text/values/cells.hpp"
#include "vantage/sim/input/text/values/dates.hpp"

namespace vantage {

namespace {

/// -1 if there is none, however its header is spelled.
Index column_of(const Table& table, std::string_view name) {
  const auto found = std::ranges::find(table.header(), header_key(name), header_key);
  return found == table.header().end() ? -1 : found - table.header().begin();
}

std::optional<double> seconds_of(std::string_view text) {
  const auto time = parse_date(text, DateOrder::ymd);
  if (!time || time->short_year || time->needs_order) return std::nullopt;
  return time->local_seconds() - time->offset.value_or(0);
}

/// A trace as its first rank has read it, with ids for positions.
class TraceReader {
 public:
  TraceReader(const InputContext& context, Text text, std::optional<int> channel) {
    read_header(text);
    InputContext own = context.alone();
    own.options = {};
    const Table table = parse_table(own, std::move(text), {[](const auto&) { return true; }});
    for (const char* name : {"datetime", "src", "dst", "pdr"}) {
      if (column_of(table, name) < 0)
        throw table.header_error(fmt::format("a k7 trace needs the column {}", name));
    }
    read_rows(table, channel);
  }

  std::vector<LinkTrace::Measurement> measurements;
  std::vector<std::string> ends;
  std::vector<Index> lines;
  double start = HUGE_VAL;
  double stop = -HUGE_VAL;
  double last = -HUGE_VAL;  ///< of all rows
  double widest_gap = 0;    ///< between two rows that follow each other
  Index stray_line = 0;     ///< of the first row outside the dates of the first line
  Index unlinked = 0;       ///< rows with no src or no dst

 private:
  /// Leaves its line blank.
  void read_header(Text& text) {
    if (!trimmed(text.part).starts_with('{')) return;
    const std::string line = text.part.substr(0, text.part.find('\n'));
    const Json header = parse_json({text.source, line, line});
    for (const auto& [key, time] :
         {std::pair("start_date", &start), std::pair("stop_date", &stop)}) {
      if (!header.contains(key)) continue;
      const auto seconds =
          header[key].is_string() ? seconds_of(header[key].get<std::string>()) : std::nullopt;
      if (!seconds)
        throw error_at(text.source, 1, fmt::format("the trace's {} is not a date", key));
      *time = *seconds;
    }
    if (std::isfinite(start) && std::isfinite(stop) && stop < start)
      throw error_at(text.source, 1, "the trace's stop_date is before its start_date");
    text.part.erase(0, line.size());
    if (text.part.find_first_not_of(" \t\n") == std::string::npos)
      throw error_at(text.source, 1, "the trace has no table after its first line");
    constexpr std::size_t kHeadBytes = 1 << 16;
    text.head = text.part.substr(0, text.part.find('\n', kHeadBytes));
  }

  static int channel_of(const Table& table, Index row, Index column) {
    constexpr Index kMaxChannel = 1000;
    if (column < 0 || table.cell(row, column).empty()) return LinkTrace::kEveryChannel;
    const double channel = table.number(row, column);
    if (channel < 0 || channel > kMaxChannel || channel != std::floor(channel))
      throw table.error(row, fmt::format("{} is not the number of a channel", channel));
    return static_cast<int>(channel);
  }

  void read_rows(const Table& table, std::optional<int> wanted) {
    constexpr double kWeakestDbm = -300;
    constexpr double kStrongestDbm = 30;
    const auto [time, from, to, pdr, channel, rssi] = std::array{
        column_of(table, "datetime"), column_of(table, "src"),     column_of(table, "dst"),
        column_of(table, "pdr"),      column_of(table, "channel"), column_of(table, "mean_rssi")};
    if (channel < 0 && column_of(table, "channels") >= 0)
      throw table.header_error(
          "this is an old k7 trace, with lists of channels; give each row one channel");
    const double stated_start = std::isfinite(start) ? start : -HUGE_VAL;
    std::set<int> channels;
    for (Index r = 0; r < table.rows(); ++r) {
      const auto seconds = seconds_of(table.cell(r, time));
      if (!seconds)
        throw table.error(
            r, in_quotes(table.cell(r, time)) + " is not a time such as 2018-01-11T16:32:22");
      const bool has_power = rssi >= 0 && !is_missing_code(table.cell(r, rssi));
      const LinkTrace::Measurement found{*seconds,
                                         0,
                                         0,
                                         channel_of(table, r, channel),
                                         table.number(r, pdr),
                                         has_power ? table.number(r, rssi) : std::nan("")};
      if (found.delivery < 0 || found.delivery > 1)
        throw table.error(r, fmt::format("the pdr {} is outside 0..1", found.delivery));
      if (found.power_dbm < kWeakestDbm || found.power_dbm > kStrongestDbm)
        throw table.error(
            r, fmt::format("the mean_rssi {} is not a received power in dBm", found.power_dbm));
      if (stray_line == 0 && (*seconds < stated_start || (std::isfinite(stop) && *seconds > stop)))
        stray_line = table.line(r);
      start = std::min(start, *seconds);
      if (r > 0) widest_gap = std::max(widest_gap, *seconds - last);
      last = std::max(last, *seconds);
      if (table.cell(r, from).empty() || table.cell(r, to).empty()) {
        ++unlinked;
        continue;
      }
      channels.insert(found.channel);
      if (wanted && found.channel != *wanted && found.channel != LinkTrace::kEveryChannel) continue;
      measurements.push_back(found);
      ends.push_back(table.id(r, from));
      ends.push_back(table.id(r, to));
      lines.push_back(table.line(r));
    }
    if (channels.empty()) throw table.header_error("no row has both a src and a dst");
    if (measurements.empty()) {
      throw table.header_error(fmt::format(
          "network.channel is {}, and the trace has channels from {} to {} but not that",
          wanted.value_or(0), *channels.begin(), *channels.rbegin()));
    }
  }
};

void refuse_contradictions(const std::vector<LinkTrace::Measurement>& measurements,
                           const std::string& source, const std::vector<Index>& lines) {
  const auto key = [&](Index k) {
    const auto& found = measurements[k];
    return std::tuple(found.from, found.to, found.channel, found.seconds);
  };
  auto order = first_indices(count_of(measurements));
  std::ranges::sort(order, {}, [&](Index k) { return std::pair(key(k), k); });
  const auto pair = std::ranges::adjacent_find(order, [&](Index a, Index b) {
    return key(a) == key(b) && measurements[a].delivery != measurements[b].delivery;
  });
  if (pair != order.end())
    throw error_at(
        source, lines[pair[1]],
        fmt::format("line {} has another pdr for this link, channel and time", lines[pair[0]]));
}

}  // namespace

bool is_trace(std::string_view text) {
  constexpr std::string_view kMark = "\xEF\xBB\xBF";
  if (text.starts_with(kMark)) text.remove_prefix(kMark.size());
  const std::string header = lowered(text.substr(0, text.find('\n')));
  return trimmed(text).starts_with('{') ||
         std::ranges::all_of(std::array{"datetime", "src", "dst", "pdr"}, [&](const char* name) {
           return header.find(name) != std::string::npos;
         });
}

LinkTrace read_trace(const InputContext& context, Text text, const NodeList& nodes,
                     std::optional<int> channel) {
  const auto& comm = context.comm;
  const std::string source = comm.copy_from(0, text.source);
  std::vector<LinkTrace::Measurement> measurements;
  std::vector<std::string> ends;
  std::vector<Index> lines;
  double length = 0;
  comm.agree([&] {
    if (!comm.is_root()) return;
    TraceReader read(context, std::move(text), channel);
    for (auto& measurement : read.measurements) measurement.seconds -= read.start;
    // With no later stop_date, the last measurement holds as long as any other.
    length = (read.stop > read.last ? read.stop : read.last + std::max(1.0, read.widest_gap)) -
             read.start;
    constexpr double kLongGaps = 20;
    if (read.widest_gap > 0 &&
        read.stop - read.last > std::max(kLongGaps * read.widest_gap, length / 10)) {
      context.log.warn(
          fmt::format("{}: the rows end at {}, long before the stop_date; is the file cut short?",
                      source, iso_text(read.last, true)));
    }
    if (read.stray_line > 0) {
      context.log.warn(
          fmt::format("{}:{}: this time is outside the trace's start_date and stop_date; the trace "
                      "is stretched to hold it",
                      source, read.stray_line));
    }
    if (read.unlinked > 0) {
      context.log.note(fmt::format("{}: skipped {} with no src or dst, which measure no one link",
                                   source, counted(read.unlinked, "row")));
    }
    measurements = std::move(read.measurements);
    ends = std::move(read.ends);
    lines = std::move(read.lines);
  });
  const auto positions = known_positions(nodes, ends, source, lines, 2);
  for (std::size_t k = 0; k < measurements.size(); ++k) {
    measurements[k].from = positions[2 * k];
    measurements[k].to = positions[2 * k + 1];
  }
  comm.agree([&] { refuse_contradictions(measurements, source, lines); });
  measurements = comm.gather(measurements);
  const Index count = count_of(measurements);
  LinkTrace trace(std::move(measurements), comm.max(length));
  context.log.note(fmt::format("{}: a trace of {} over {:.6g} s, with {} of {}", source,
                               counted(trace.channels(), "channel"), trace.seconds(),
                               counted(count, "measurement"),
                               counted(count_of(trace.links()), "link")));
  return trace;
}

}  // namespace vantage
