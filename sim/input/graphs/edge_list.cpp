#include <fmt/core.h>

#include <algorithm>

#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/graphs/format.hpp"
#include "vantage/sim/input/tables/columns.hpp"
#include "vantage/sim/input/tables/sources.hpp"
#include "vantage/sim/input/tables/typed_sources.hpp"

namespace vantage {

namespace {

std::string_view first_edge_line(std::string_view head) {
  for (Lines lines(head, 1); lines.next();) {
    const auto line = trimmed(lines.line());
    if (!line.empty() && line.front() != '#' && line.front() != '%') return line;
  }
  return {};
}

/// Formats that would otherwise pass for a list of edges between strange ids.
void refuse_other_formats(const Text& text, std::string_view extension) {
  const std::string line = lowered(first_edge_line(text.head));
  const auto words = words_of(line);
  const auto opens = [&](char bracket) {
    return text.head.substr(0, 200).find(bracket) != std::string::npos;
  };
  std::string_view name;
  if (line.starts_with("*vertices") || line.starts_with("*network")) name = "a Pajek file";
  if (!words.empty() && is_among(words[0], "graph digraph strict") && opens('{'))
    name = "a DOT file";
  if (!words.empty() && is_among(words[0], "graph graph[ creator") && opens('['))
    name = "a GML file";
  if (line.starts_with("<?xml") || line.starts_with("<gexf")) name = "XML";
  if (extension == ".sif") name = "a SIF file";
  for (const std::string problem : {"p sp ", "p edge ", "p col "}) {
    if (line.starts_with(problem) ||
        (line.starts_with('c') && text.head.find("\n" + problem) != std::string::npos))
      name = "a DIMACS file";
  }
  if (name.empty()) return;
  throw error_at(
      text.source, 1,
      fmt::format("this is {}, which is not read as a list of edges; save it as GraphML, "
                  "with the extension .graphml",
                  name));
}

/// The text after 'key': in a Python dictionary, without a wrapper such as np.float64( ).
std::optional<std::string_view> dictionary_value(std::string_view dictionary,
                                                 const std::string& key) {
  for (const char quote : {'\'', '"'}) {
    const auto at = dictionary.find(quote + key + quote + ':');
    if (at == std::string::npos) continue;
    auto value = dictionary.substr(at + key.size() + 3);
    value = trimmed(value.substr(0, value.find_first_of(",}")));
    if (value.ends_with(')')) value = value.substr(0, value.size() - 1).substr(value.find('(') + 1);
    return value;
  }
  return std::nullopt;
}

bool has_dictionaries(std::string_view head) {
  const auto line = first_edge_line(head);
  const auto open = line.find('{');
  return line.ends_with('}') && open != std::string::npos && open > 2 &&
         (line[open + 1] == '}' || line[open + 1] == '\'' || line[open + 1] == '"');
}

/// As NetworkX writes by default: two ids and a dictionary of attributes.
EdgeFile read_with_dictionaries(const InputContext& context, const Text& text) {
  const auto keys = edge_value_names(context.options);
  EdgeFile file;
  bool valued = false;
  context.comm.agree([&] {
    for (Lines lines(text.part, text.first_line); lines.next();) {
      const auto line = trimmed(lines.line());
      if (line.empty() || line.front() == '#') continue;
      const auto open = std::min(line.size(), line.find('{'));
      const char mark =
          open > 0 && std::string_view(",;\t").find(line[open - 1]) != std::string::npos
              ? line[open - 1]
              : ' ';
      Records ends(line.substr(0, open), 1, {mark});
      if (!ends.next() || ends.fields().size() != 2 || ends.fields()[0].empty() ||
          !line.ends_with('}'))
        throw error_at(
            text.source, lines.number(),
            "expected two node ids without spaces, and a dictionary such as {'weight': 2}");
      std::optional<std::string_view> value;
      for (const auto& key : keys) value = value ? value : dictionary_value(line.substr(open), key);
      valued |= value.has_value();
      file.add(
          std::string(ends.fields()[0]), std::string(ends.fields()[1]),
          value ? checked_weight(parse_number(*value), *value, text.source, lines.number()) : 1,
          lines.number());
    }
  });
  file.valued = context.comm.any(valued);
  if (!file.valued && !keys.empty() && context.options.columns.contains("weight"))
    throw error_at(text.source, 1, fmt::format("no edge has the attribute {}", in_quotes(keys[0])));
  return file;
}

TableRules edge_table_rules(const InputOptions& options) {
  const auto is_header = [&options](const std::vector<std::string>& fields) {
    return has_role(fields, "from", options) && has_role(fields, "to", options) &&
           std::ranges::none_of(fields,
                                [](const std::string& f) { return parse_number(f).has_value(); });
  };
  const auto is_data = [](const std::vector<std::string>& fields) {
    return fields.size() < 3 || parse_number(fields[0]) ||
           parse_table_number(fields[2], DecimalMark::comma).value || parse_number(fields[2]) ||
           is_missing_code(fields[2]);
  };
  return {is_header, is_data};
}

/// Words above a list of numbers are a header that was not recognised.
void require_no_stray_header(const Communicator& comm, const Table& table, Index from, Index to) {
  std::vector<char> numeric;  // of this rank's first two rows and its last
  for (Index r = 0; r < table.rows(); r = r < 1 || r + 1 == table.rows() ? r + 1 : table.rows() - 1)
    numeric.push_back(
        static_cast<char>(parse_whole(table.cell(r, from)) || parse_whole(table.cell(r, to))));
  numeric = comm.gather(numeric);
  if (numeric.size() > 1 && numeric[0] == 0 && numeric[1] != 0 && numeric.back() != 0) {
    throw table.header_error(
        "this may be a header or an edge; name a header's columns with --column from=NAME --column "
        "to=NAME (input.columns), or give --column 'from=#1' if it is an edge");
  }
}

/// pandas and R put the rows' numbers or names first, under no header.
Index index_columns(const Table& table) {
  return table.has_header() && table.header()[0].empty() && table.columns() > 2 ? 1 : 0;
}

void refuse_square_table(const Communicator& comm, const Table& table) {
  constexpr Index kMinNodes = 5;  // fewer columns may be an edge and its attributes
  const Index nodes = table.columns() - index_columns(table);
  if (nodes < kMinNodes || comm.sum(table.rows()) != nodes ||
      (table.has_header() && index_columns(table) == 0))
    return;
  throw table.header_error(
      "this looks like an adjacency matrix, which is not read as a list of edges; save it in "
      "Matrix Market's format, or give --column 'from=#1' --column 'to=#2' if it is a list");
}

Index find_value_column(const InputContext& context, const Columns& columns, Index from, Index to) {
  const Table& sample = columns.sample();
  if (context.options.edge_values == "distance" && !columns.given("weight")) {
    for (Index c = 0; c < columns.count(); ++c) {
      if (columns.header(c).has_word("distance dist length cost")) return c;
    }
  }
  const Index weight = columns.find("weight");
  if (weight >= 0 || columns.count() < 3 + index_columns(sample) || columns.has_named("weight"))
    return weight;
  if (!sample.has_header()) return 2;
  if (context.options.edge_values == "distance") return columns.count() == 3 ? 2 : -1;
  for (Index c = index_columns(sample); c < columns.count(); ++c) {
    if (c == from || c == to || !columns.holds_numbers(c) || columns.header(c).has_word("id index"))
      continue;
    const std::string flag = "--column " + shell_word("weight=" + sample.column_key(c));
    throw sample.header_error(
        fmt::format("no column is named weight, and {} has numbers; give {} if larger is closer, "
                    "add --edge-values "
                    "distance if they are distances, or give --column weight=none to ignore them",
                    sample.column_name(c), flag));
  }
  return -1;
}

EdgeFile edges_of_table(const InputContext& context, const Table& table) {
  if (table.columns() < 2)
    throw table.header_error("an edge needs two node ids, and may have a weight after them");
  const Columns columns(context, table);
  Index from = columns.find("from");
  Index to = columns.find("to");
  if (from < 0 || to < 0) {
    if (!table.has_header() && from < 0) require_no_stray_header(context.comm, table, 0, 1);
    if (from < 0) refuse_square_table(context.comm, table);
    from = index_columns(table);
    to = from + 1;
  }
  const Index weight = find_value_column(context, columns, from, to);
  context.log.note(fmt::format(
      "{}: {}, {}{}", table.source(), role_text(table, "from", {from}),
      role_text(table, "to", {to}),
      weight < 0
          ? ""
          : ", " + role_text(table,
                             context.options.edge_values == "distance" ? "distance" : "weight",
                             {weight})));
  EdgeFile file;
  file.valued = weight >= 0;
  context.comm.agree([&] {
    for (Index r = 0; r < table.rows(); ++r) {
      const double value = weight < 0
                               ? 1
                               : checked_weight(table.try_number(r, weight), table.cell(r, weight),
                                                table.source(), table.line(r));
      file.add(table.id(r, from), table.id(r, to), value, table.line(r));
    }
  });
  return file;
}

}  // namespace

/// A table of from, to and an optional weight, with or without a header. That covers SNAP's files.
EdgeFile read_edge_list(GraphSource& source) {
  const InputContext& context = source.context;
  const TableRules rules = edge_table_rules(context.options);
  if (source.is_workbook() || is_typed_source(source.path())) {
    const auto fits = [&](const InputContext&, const Table& table) {
      return rules.is_header(table.header());
    };
    return edges_of_table(context, read_table(context, source.path(), {rules, fits}));
  }
  Text text = source.take_text();
  refuse_other_formats(text, source.extension());
  if (has_dictionaries(text.head)) return read_with_dictionaries(context, text);
  return edges_of_table(context, parse_table(context, std::move(text), rules));
}

}  // namespace vantage
