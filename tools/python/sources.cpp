#include "vantage/tools/python/sources.hpp"

#include <pybind11/stl.h>

#include <algorithm>

#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/tables/headers.hpp"
#include "vantage/sim/input/text/values/cells.hpp"

namespace vantage {

namespace {

using Texts = std::vector<std::string>;
/// Seconds since 1970, and their offsets from UTC if they have a zone.
using DateArrays = std::pair<NumberArray, NumberArray>;

std::vector<double> values_of(const NumberArray& array) {
  return {array.data(), array.data() + array.size()};
}

TypedColumn date_column(const DateArrays& dates) {
  if (dates.second.size() != 0 && dates.second.size() != dates.first.size())
    throw std::invalid_argument("the offsets do not fit the dates");
  return TypedColumn::of_dates(values_of(dates.first), values_of(dates.second));
}

/// `texts` and `dates` have some columns by their places in the header, and `numbers` the others.
PythonSource table_source(std::string name, Texts header, const NumberArray& numbers,
                          const std::map<Index, Texts>& texts,
                          const std::map<Index, DateArrays>& dates, bool wide) {
  if (numbers.ndim() != 2 ||
      numbers.shape(1) + count_of(texts) + count_of(dates) != count_of(header))
    throw std::invalid_argument("the header does not fit the columns");
  const Eigen::Map<const RowMatrix> rows(numbers.data(), numbers.shape(0), numbers.shape(1));
  for (std::string& text : header) text = std::string(trimmed(text));
  Table table(std::move(name), std::move(header), 1);
  table.facts.wide = wide;
  const Index first_line = table.has_header() ? 2 : 1;
  std::vector<std::string_view> cells(texts.empty() ? 0 : texts.rbegin()->first + 1);
  for (Index r = 0; r < rows.rows(); ++r) {
    for (const auto& [c, column] : texts) cells.at(c) = trimmed(column.at(r));
    table.add_row(Fields(cells), first_line + r);
  }
  for (Index c = 0, k = 0; c < table.columns(); ++c) {
    if (const auto found = dates.find(c); found != dates.end()) {
      if (found->second.first.size() != rows.rows())
        throw std::invalid_argument("the dates do not fit the rows");
      table.set_column(c, date_column(found->second));
    } else if (!texts.contains(c)) {
      const auto column = rows.col(k++);
      table.set_column(c, TypedColumn::of_numbers({column.begin(), column.end()}));
    }
  }
  return {std::move(table)};
}

void add_cf_variable(NetcdfFile& file, const pybind11::handle& given) {
  const auto values = given.attr("values").cast<pybind11::array>();
  const bool text = values.dtype().kind() == 'U';
  NetcdfVariable variable;
  variable.name = given.attr("name").cast<std::string>();
  variable.type = text                                              ? "text"
                  : values.dtype().is(pybind11::dtype::of<float>()) ? "float"
                                                                    : "number";
  variable.bytes = text ? 0 : static_cast<int>(values.itemsize());
  variable.dimensions = given.attr("dimensions").cast<Texts>();
  for (const auto& [key, value] : given.attr("attributes").cast<pybind11::dict>()) {
    if (pybind11::isinstance<pybind11::str>(value)) {
      variable.text_attributes[key.cast<std::string>()] = value.cast<std::string>();
    } else {
      variable.number_attributes[key.cast<std::string>()] = values_of(value.cast<NumberArray>());
      variable.real_range |= key.cast<std::string>().starts_with("valid_") &&
                             value.cast<pybind11::array>().dtype().kind() == 'f';
    }
  }
  file.add(std::move(variable), {values.shape(), values.shape() + values.ndim()},
           text ? std::vector<double>() : values_of(values.cast<NumberArray>()),
           text ? values.attr("ravel")().attr("tolist")().cast<Texts>() : Texts());
}

PythonSource cf_source(std::string name, const pybind11::iterable& variables) {
  NetcdfFile file(std::move(name));
  for (const auto& variable : variables) add_cf_variable(file, variable);
  return {std::move(file)};
}

Texts date_texts(const DateArrays& dates) {
  const TypedColumn column = date_column(dates);
  Texts texts(dates.first.size());
  for (Index k = 0; k < count_of(texts); ++k) texts[k] = column.text(k);
  return texts;
}

std::vector<Index> columns_named(const Texts& headers, const Texts& roles) {
  std::vector<Index> columns;
  for (Index c = 0; c < count_of(headers); ++c) {
    const Header header(headers[c]);
    if (std::ranges::any_of(roles,
                            [&](const auto& role) { return header.rank(role) <= kKnownHeader; }))
      columns.push_back(c);
  }
  return columns;
}

}  // namespace

void bind_sources(pybind11::module_& module) {
  const pybind11::class_<PythonSource> source(module, "Source");
  module.def("table_source", table_source);
  module.def("cf_source", cf_source);
  module.def("date_texts", date_texts);
  module.def("columns_named", columns_named);
  module.def("count_dates", [](const Texts& texts) {
    return std::ranges::count_if(
        texts, [](const auto& text) { return kind_of_cell(text) == CellKind::date; });
  });
}

}  // namespace vantage
