#pragma once

#include <fmt/core.h>

#include <optional>

#include "vantage/sim/settings/value.hpp"

namespace vantage::keys {

/// How the words after a flag become a value. From `texts` on, the flag may be repeated.
enum class Syntax {
  yaml,     ///< a list needs no brackets
  text,     ///< as it is
  toggle,   ///< the flag takes no word, and means true
  names,    ///< with commas between them, or YAML in brackets
  nodes,    ///< a file, or ids with commas between them
  texts,    ///< each as it is
  files,    ///< likewise, and one flag may take several
  entries,  ///< each is NAME=TEXT, for the map at the key
  designs,  ///< each is as for `nodes`, with or without NAME= before it
};

/// The commands that take a flag. Fill also takes those of all keys that are for reading.
enum class Commands { place, place_and_fill, all };

struct Flag {
  std::string name;         ///< such as --target-rmse
  std::string placeholder;  ///< for its value in the help, such as FILE
  Syntax syntax;
  Commands commands;

  bool is_repeatable() const { return syntax >= Syntax::texts; }
};

/// What holds where a key is left out.
struct Default {
  enum class Kind {
    written,   ///< `yaml`, if it is not empty, is read and goes into the stored scenario
    implied,   ///< the member starts with the value that `yaml` states
    required,  ///< leaving the key out is an error
  };

  Default(const char* text, Kind how = Kind::written) : yaml(text), kind(how) {}
  template <class Number>
  requires std::is_arithmetic_v<Number> Default(Number number) : yaml(fmt::format("{}", number)) {}

  std::string yaml;
  Kind kind = Kind::written;
};

using Reader = void (*)(const Value&, Scenario&);
using Condition = bool (*)(const Scenario&);

struct Rule {
  Condition holds;
  std::string text;
};

/// One row of the table: all that vantage knows about a scenario key.
struct Key {
  std::string name;  ///< dotted
  Type type;
  Default fallback;
  Stage stage;       ///< the first that a change of the value invalidates
  Reader read;       ///< stores the checked value; null if there is nothing to store
  std::string help;  ///< Markdown: `code` and [links](page.md) only

  std::optional<Flag> flag = {};
  std::string place_default = {};  ///< YAML, where place has a default of its own
  std::vector<Rule> other_defaults = {};
  std::vector<std::string> exclusions = {};
  std::vector<Rule> refusals = {};
  std::vector<Rule> unused_reasons = {};
  std::optional<std::pair<Condition, Stage>> earlier_stage = {};
  bool Abilities::*ability = nullptr;

  Key& with_flag(std::string spelling, std::string placeholder, Syntax syntax = Syntax::text,
                 Commands commands = Commands::place);
  Key& default_in_place(std::string yaml);
  /// The condition sees the document, and the members of earlier rows.
  Key& default_if(Condition condition, std::string yaml);
  /// Both keys together are an error, and beside the other this one has no default.
  Key& excludes(std::string other);
  /// An error, "KEY message", if the key is present and the condition holds once all is read.
  Key& refused_if(Condition condition, std::string message);
  /// A warning, if the key does not have its default and the condition holds.
  Key& unused_if(Condition condition, std::string reason);
  /// Where the condition holds, a change invalidates an earlier stage.
  Key& invalidates_if(Condition condition, Stage earlier);
  /// Unless the key has its default, every method must have the ability.
  Key& needs(bool Abilities::*needed);

  /// The name of the section that holds it; empty at the top level.
  std::string_view parent() const;
  std::string last_name() const;
  /// Whether it says how to read tables.
  bool is_for_reading() const { return name.starts_with("input") || name == "signal.variables"; }
  bool has_form(Form::Kind kind) const;
  /// The help without its markup.
  std::string plain_help() const;
};

}  // namespace vantage::keys
