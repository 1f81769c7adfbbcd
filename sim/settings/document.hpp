#pragma once

#include <list>
#include <string>
#include <string_view>

#include "vantage/sim/input/text/text.hpp"

namespace vantage {

/// A YAML value that knows where it was written. Scalars stay text until a reader asks for a type.
struct Setting {
  enum class Kind { null, scalar, list, map };

  Kind kind = Kind::null;
  std::string text;
  bool quoted = false;
  std::list<Setting> items;
  std::string key;    ///< in the map that holds it
  std::string where;  ///< "file:line", or the flag that set it

  static Setting scalar(std::string text, bool quoted, std::string where);
  static Setting list(std::list<Setting> items, std::string where);
  /// Each item has its `key`.
  static Setting map(std::list<Setting> items, std::string where);
  Setting* find(std::string_view name);
  const Setting* find(std::string_view name) const;
};

/// A value for a dotted key, or for a flag such as --budget. A null value removes the key.
struct Assignment {
  std::string name;
  Setting value;
};

/// One YAML document. A repeated key, and nesting or aliases past the limits, are errors. Without
/// `numbered`, places name the source alone.
Setting parse_document(std::string_view yaml, const std::string& source, bool numbered = true);

/// Puts a value at a dotted path, making maps on the way. A null value removes the key.
void put_setting(Setting& root, std::string_view path, Setting value);

/// Reads the KEY.PATH=YAML of --set.
Assignment parse_assignment(const std::string& text);

/// Sets a dotted key, and ends any sweep of it.
void apply_assignment(Setting& root, Assignment assignment);

std::string document_text(const Setting& root);
/// On one line, for a reader.
std::string flow_text(const Setting& value);

}  // namespace vantage
