#include <fmt/core.h>

#include "vantage/core/base/random.hpp"
#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/graphs/format.hpp"

namespace vantage {

namespace {

struct MetisHeader {
  Index nodes = 0;
  Index edges = 0;
  Index skipped = 0;  ///< a vertex's size and weights, which come before its neighbours
  bool weighted = false;
  Index line = 0;
};

bool is_metis_comment(std::string_view line) { return trimmed(line).starts_with('%'); }

/// METIS reads numbers as long as there are any, and ignores the rest of the line.
std::vector<std::string_view> leading_numbers(std::string_view line) {
  auto words = words_of(line.substr(0, line.find('%')));
  words.erase(std::ranges::find_if(
                  words, [](auto word) { return !is_digit(word[0]) && !parse_number(word); }),
              words.end());
  return words;
}

MetisHeader read_metis_header(const Text& text) {
  Lines lines(text.head, 1);
  while (lines.next() && (is_metis_comment(lines.line()) || trimmed(lines.line()).empty())) {
  }
  const auto words = leading_numbers(lines.line());
  const auto number = [&](std::size_t k, Index absent) {
    return k < words.size() ? parse_whole(words[k]).value_or(-1) : absent;
  };
  const Index format = number(2, 0);
  const bool valid_format =
      format >= 0 && format <= 111 && format % 10 <= 1 && format / 10 % 10 <= 1;
  if (words.size() > 4 || number(0, -1) < 0 || number(1, -1) < 0 || !valid_format ||
      number(3, 1) < 0 || number(3, 1) > 1'000'000) {
    throw error_at(text.source, lines.number(),
                   "a METIS header is: nodes edges [format [weights per node]]");
  }
  return {number(0, 0), number(1, 0),
          format / 100 + format / 10 % 10 * std::max<Index>(1, number(3, 1)), format % 10 == 1,
          lines.number()};
}

}  // namespace

/// The graph files of METIS: a header, then each vertex's neighbours on a line of its own.
EdgeFile read_metis(GraphSource& source) {
  const auto& comm = source.context.comm;
  const Text text = source.take_text();
  const MetisHeader header = read_metis_header(text);
  EdgeFile file;
  file.nodes = numbered_nodes(comm, header.nodes, text.source, header.line);
  file.valued = header.weighted;
  const auto for_each_vertex = [&](const auto& visit) {
    for (Lines lines(text.part, text.first_line); lines.next();) {
      if (lines.number() > header.line && !is_metis_comment(lines.line())) visit(lines);
    }
  };
  Index listed_here = 0;
  for_each_vertex([&](const Lines&) { ++listed_here; });
  Index vertex = comm.sum_before(listed_here);

  std::uint64_t balance = 0;  // each edge adds its hash at one end and takes it away at the other
  comm.agree([&] {
    for_each_vertex([&](const Lines& lines) {
      const auto words = leading_numbers(lines.line());
      const Index line = lines.number();
      const Index from = vertex++;
      if (from >= header.nodes) {
        if (words.empty()) return;
        throw error_at(text.source, line,
                       fmt::format("the header announces only {} nodes", header.nodes));
      }
      const Index step = header.weighted ? 2 : 1;
      if (count_of(words) < header.skipped || (count_of(words) - header.skipped) % step != 0) {
        throw error_at(text.source, line, "a weight that the header's format announces is missing");
      }
      for (Index k = header.skipped; k < count_of(words); k += step) {
        const Index to = checked_position(words[k], header.nodes, text.source, line);
        const double weight = header.weighted ? checked_weight(parse_number(words[k + 1]),
                                                               words[k + 1], text.source, line)
                                              : 1;
        const auto hash = scramble(scramble(scramble(std::min(from, to)) + std::max(from, to)) +
                                   std::bit_cast<std::uint64_t>(weight));
        if (from != to) balance += from < to ? hash : 0 - hash;
        if (from <= to) file.add(from, to, weight, line);
      }
    });
  });
  const auto fail = [&](const std::string& message) {
    return error_at(text.source, header.line, message);
  };
  if (const Index found = comm.sum(listed_here); found < header.nodes) {
    throw fail(
        fmt::format("{} nodes are announced, and the file has lines for {}", header.nodes, found));
  }
  if (comm.wrapping_sum(balance) != 0)
    throw fail("some edge is not listed alike at both its ends, as METIS requires");
  if (const Index found = comm.sum(count_of(file.edges)); found != header.edges) {
    throw fail(fmt::format("{} edges are announced, and the file has {}", header.edges, found));
  }
  return file;
}

}  // namespace vantage
