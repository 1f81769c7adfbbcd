#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "vantage/core/base/types.hpp"
#include "vantage/core/data/timeline.hpp"

namespace vantage {

/// COLUMN=VALUE or COLUMN!=VALUE.
struct RowCondition {
  std::string column;
  std::string value;
  bool equal = true;

  std::string text() const { return column + (equal ? "=" : "!=") + value; }
};

/// Where a table lies in its text.
struct TextLayout {
  std::optional<Index> header_line;  ///< 0 if there is no header
  std::optional<Index> skip_lines;
  std::vector<Index> widths;  ///< of fixed columns; the rest of a line is one more

  bool empty() const { return !header_line && !skip_lines && widths.empty(); }
};

/// How to read files where a guess is wrong or impossible. An empty value means: detect it.
struct InputOptions {
  std::string encoding;
  std::string delimiter;             ///< comma, semicolon, tab, bar or space
  std::string decimal;               ///< point or comma
  std::string date_order;            ///< dmy, mdy or ymd
  std::vector<std::string> missing;  ///< codes for a missing reading, besides the usual ones
  /// By role: a header, a position such as #3, several of those joined by +, or none.
  std::map<std::string, std::string> columns;
  std::vector<RowCondition> where;
  std::optional<Step> step;
  std::string sheet;
  std::string crs;                     ///< or planar
  std::string edge_values;             ///< weight or distance
  std::string time_zone;               ///< of the times that have no offset
  std::string null_island;             ///< keep or drop
  std::string id_case;                 ///< exact or ignore
  std::string closed_links;            ///< keep or drop
  std::vector<std::string> variables;  ///< signal.variables
  TextLayout text;  ///< of the readings; or of the points, unless the scenario `has_readings`
  bool has_readings = false;
  bool needs_all_stations = false;  ///< one that is no node is an error
  bool only_learns = false;         ///< for fill: no design or folder follows from the history
  std::string time_format;          ///< as for strptime, or none for labels
  std::string station_from;         ///< file or folder
  std::string screen;               ///< auto, keep_constant or off
  std::optional<bool> circular;

  /// The keys, such as decimal and columns.time, whose values come from the run that made a model.
  /// They were meant for other files, so they give way where a file plainly differs.
  std::set<std::string> inherited;

  bool screens() const { return screen != "off"; }
  /// Whether the user has given the role that column, or `none`.
  bool names(const std::string& role) const {
    return columns.contains(role) && !inherited.contains("columns." + role);
  }
  /// Whether the user has said that no column has the role.
  bool declines(const std::string& role) const {
    return columns.contains(role) && columns.at(role) == "none";
  }
  /// The one that is being read; empty if none is named.
  std::string variable() const { return variables.empty() ? "" : variables.front(); }
};

/// The given options, with those of an earlier run for its readings wherever they are silent.
InputOptions inherit_options(InputOptions given, const InputOptions& earlier);

}  // namespace vantage
