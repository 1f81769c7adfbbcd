#include <fmt/core.h>

#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/graphs/format.hpp"

namespace vantage {

namespace {

struct MatrixHeader {
  bool coordinate = true;
  bool pattern = false;
  bool symmetric = false;
  Index nodes = 0;
  Index entries = 0;
  Index line = 0;  ///< of the sizes
};

bool holds_entry(std::string_view line) {
  line = trimmed(line);
  return !line.empty() && line.front() != '%';
}

MatrixHeader read_matrix_header(const Text& text) {
  Lines lines(text.head, 1);
  while (lines.next() && trimmed(lines.line()).empty()) {
  }
  const auto fail = [&](std::string_view message) {
    return error_at(text.source, lines.number(), message);
  };
  const std::string banner = lowered(lines.line());
  const auto kind = words_of(banner);
  if (kind.size() != 5 || kind[0] != "%%matrixmarket" || kind[1] != "matrix" ||
      (kind[2] != "coordinate" && kind[2] != "array")) {
    throw fail("a Matrix Market file starts like: %%MatrixMarket matrix coordinate real symmetric");
  }
  MatrixHeader header{kind[2] == "coordinate", kind[3] == "pattern", kind[4] == "symmetric"};
  if (!is_among(kind[3], "real integer unsigned-integer double") &&
      !(header.pattern && header.coordinate)) {
    throw fail(fmt::format("{} entries cannot be edge weights", in_quotes(kind[3])));
  }
  if (!header.symmetric && kind[4] != "general")
    throw fail(fmt::format("a {} matrix cannot be a graph's weights", in_quotes(kind[4])));

  while (lines.next() && !holds_entry(lines.line())) {
  }
  const auto sizes = words_of(lines.line());
  const auto size = [&](std::size_t k) { return parse_whole(sizes[k]).value_or(-1); };
  if (sizes.size() != (header.coordinate ? 3 : 2) || size(0) < 0 || size(1) < 0 ||
      size(sizes.size() - 1) < 0) {
    throw fail(header.coordinate ? "expected the numbers of rows, columns and entries"
                                 : "expected the numbers of rows and columns");
  }
  if (size(0) != size(1))
    throw fail(fmt::format("the matrix is {} by {}; a graph's is square", size(0), size(1)));
  header.nodes = size(0);
  header.line = lines.number();
  if (header.coordinate) {
    header.entries = size(2);
  } else {
    if (header.nodes > 1'000'000)
      throw fail("a dense matrix this large is not supported; use the coordinate format");
    header.entries =
        header.symmetric ? header.nodes * (header.nodes + 1) / 2 : header.nodes * header.nodes;
  }
  return header;
}

/// An array's entries run down each column, from the diagonal if it is symmetric.
void place_array_entries(const MatrixHeader& header, Index first, EdgeFile& file) {
  Index column = 0;
  Index row = first;
  EdgeFile placed;
  for (std::size_t e = 0; e < file.edges.size(); ++e, ++row) {
    while (row >= header.nodes) {
      ++column;
      row -= header.nodes - (header.symmetric ? column : 0);
    }
    if (file.edges[e].weight != 0) placed.add(row, column, file.edges[e].weight, file.lines[e]);
  }
  file.edges = std::move(placed.edges);
  file.lines = std::move(placed.lines);
}

}  // namespace

/// The Matrix Market exchange format of NIST: coordinate or array; real, integer or pattern.
EdgeFile read_matrix_market(GraphSource& source) {
  const auto& comm = source.context.comm;
  const Text text = source.take_text();
  const MatrixHeader header = read_matrix_header(text);
  EdgeFile file;
  file.nodes = numbered_nodes(comm, header.nodes, text.source, header.line);
  const std::size_t fields = (header.coordinate ? 2 : 0) + (header.pattern ? 0 : 1);
  comm.agree([&] {
    for (Lines lines(text.part, text.first_line); lines.next();) {
      const Index line = lines.number();
      if (line <= header.line || !holds_entry(lines.line())) continue;
      const auto words = words_of(lines.line());
      if (words.size() != fields)
        throw error_at(
            text.source, line,
            fmt::format("an entry has {} fields; this line has {}", fields, words.size()));
      const auto end = [&](int k) {
        return header.coordinate ? checked_position(words[k], header.nodes, text.source, line) : 0;
      };
      const auto value = header.pattern ? 1.0 : parse_number(words.back());
      file.add(end(0), end(1),
               value ? *value : checked_weight(value, words.back(), text.source, line), line);
    }
  });
  if (const Index found = comm.sum(count_of(file.edges)); found != header.entries) {
    throw error_at(
        text.source, header.line,
        fmt::format("{} entries are announced, and the file has {}", header.entries, found));
  }
  if (!header.coordinate) place_array_entries(header, comm.sum_before(count_of(file.edges)), file);
  comm.agree([&] {  // the diagonal is dropped, whatever it holds
    for (std::size_t e = 0; e < file.edges.size(); ++e) {
      const auto [from, to, weight] = file.edges[e];
      if (from != to && (weight < 0 || weight > 1e100))
        checked_weight(weight, fmt::format("{}", weight), text.source, file.lines[e]);
    }
  });
  file.valued = !header.pattern;
  return file;
}

}  // namespace vantage
