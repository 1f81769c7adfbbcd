#include <fmt/core.h>

#include <boost/algorithm/string/join.hpp>

#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/settings/table.hpp"
#include "vantage/tools/generate/generate.hpp"

namespace vantage {

namespace {

constexpr std::string_view kPythonPreamble =
    R"("""The keywords that stand for flags. Generated from sim/settings/table.cpp by tools/generate/keywords.cpp."""

from collections.abc import Iterable, Mapping
from os import PathLike
from typing import Any, Literal, TypedDict

from numpy.typing import ArrayLike

Source = str | PathLike[str] | ArrayLike
"""A path, a DataFrame, a NumPy array or an xarray object."""
Nodes = Source | Iterable[str | int]
"""Ids, a file or table of them, or the name of a column of the points."""
)";

std::string python_type(const keys::Type& type);

std::string python_form(const keys::Form& form) {
  using Kind = keys::Form::Kind;
  switch (form.kind) {
    case Kind::number:
      return "float";
    case Kind::whole:
      return "int";
    case Kind::boolean:
      return "bool";
    case Kind::word:
      return "Literal[\"" + boost::join(form.words, "\", \"") + "\"]";
    case Kind::text:
      return "str";
    case Kind::file:
      return "Source";
    case Kind::nodes:
      return "Nodes";
    case Kind::list:
      return "Iterable[" + python_type(form.items) + "]";
    case Kind::map:
      return "Mapping[str, " + python_type(form.items) + "]";
    case Kind::section:
      break;
  }
  return "Mapping[str, Any]";
}

std::string python_type(const keys::Type& type) {
  std::vector<std::string> forms(type.size());
  std::ranges::transform(type, forms.begin(), python_form);
  return boost::join(forms, " | ");
}

/// Keywords that take more in Python than their key does in a file.
std::string keyword_type(const keys::Key& key) {
  if (key.name == "input.missing") return "str | float | Iterable[str | float]";
  if (key.name == "input.where") return "str | Iterable[str] | Mapping[str, Any]";
  if (key.name == "design.targets") return "Nodes";
  if (key.name == "design.cost") return "str | ArrayLike | Mapping[Any, float]";
  if (key.name == "noise.variance") return python_type(key.type) + " | Mapping[Any, float]";
  return python_type(key.type);
}

std::string docstring(const std::string& help) {
  constexpr std::size_t kWidth = 120;
  std::vector<std::string> lines{R"(    """)"};
  for (const std::string_view word : words_of(help)) {
    if (lines.back().size() + word.size() > kWidth) {
      lines.push_back(fmt::format("    {}", word));
    } else {
      lines.back() += fmt::format("{}{}", word.data() == help.data() ? "" : " ", word);
    }
  }
  return boost::join(lines, "\n") + ".\"\"\"\n";
}

std::string typed_dict(std::string_view name, std::string_view command) {
  std::string text = fmt::format("\n\nclass {}(TypedDict, total=False):\n", name);
  for (const keys::Key* key : keys::flags_of(command)) {
    std::vector<std::string> keywords{key->flag->name.substr(2)};
    std::ranges::replace(keywords.front(), '-', '_');
    if (is_among(keywords.front(), "points history budget")) continue;  // positional parameters
    // A flag that adds one entry to a map also goes by the map's name.
    if (key->flag->syntax == keys::Syntax::entries) keywords.push_back(key->last_name());
    for (const std::string& keyword : keywords)
      text += fmt::format("    {}: {} | None\n{}", keyword, keyword_type(*key),
                          docstring(key->plain_help()));
  }
  return text;
}

}  // namespace

std::string python_keywords() {
  return std::string(kPythonPreamble) + typed_dict("PlaceKeywords", "place") +
         typed_dict("ReconstructKeywords", "reconstruct") + typed_dict("FillKeywords", "fill");
}

}  // namespace vantage
