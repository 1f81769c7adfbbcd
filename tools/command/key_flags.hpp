#pragma once

#include <deque>

#include "vantage/sim/scenario/document.hpp"

namespace CLI {
class App;
class Option;
}  // namespace CLI

namespace vantage {

/// Flags that stand for scenario keys.
class KeyFlags {
 public:
  enum class Kind {
    yaml,
    text,
    names,    ///< with commas between
    nodes,    ///< a file, or ids with commas between
    texts,    ///< the flag may be repeated
    files,    ///< and may take several values at once
    entries,  ///< repeated, each time with KEY=VALUE for the map at the key
  };

  struct Entry {
    std::string flag;
    std::string key;
    Kind kind;
    std::vector<std::string> values;
  };

  CLI::Option* add(CLI::App& command, const std::string& flag, const std::string& key, Kind kind,
                   const std::string& type, const std::string& help);
  void add_place_flags(CLI::App& place);
  /// Those for tables of readings, which place has too.
  void add_readings_flags(CLI::App& command);

  const std::deque<Entry>& entries() const { return entries_; }
  void apply(Setting& document) const;

 private:
  void add_station_flags(CLI::App& command);

  std::deque<Entry> entries_;
};

/// Those of place, or else of reconstruct.
std::deque<KeyFlags::Entry> key_flags_of(std::string_view command);

}  // namespace vantage
