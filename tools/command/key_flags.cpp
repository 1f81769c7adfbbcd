#include "vantage/tools/command/key_flags.hpp"

#include <CLI/CLI.hpp>

#include "vantage/sim/common/strings.hpp"

namespace vantage {

namespace {

using Kind = KeyFlags::Kind;

Setting list_of(const std::vector<std::string>& texts, const std::string& flag) {
  Setting list{Setting::Kind::list, {}, false, {}, {}, flag};
  for (const auto& text : texts) list.items.push_back(Setting::scalar(text, true, flag));
  return list;
}

Setting setting_of(Kind kind, const std::vector<std::string>& values, const std::string& flag) {
  if (values.size() > 1) return list_of(values, flag);
  const std::string& value = values.front();
  if (kind == Kind::yaml) {
    const bool bare_list =
        value.find(',') != std::string::npos && !value.starts_with('[') && !value.starts_with('{');
    return parse_document(bare_list ? "[" + value + "]" : value, flag, false);
  }
  if (kind == Kind::names && (value.starts_with('{') || value.starts_with('[')))
    return parse_document(value, flag, false);
  if (kind == Kind::names && value.find(',') == std::string::npos)
    return Setting::scalar(value, true, flag);
  std::error_code ignored;
  if (kind != Kind::names && (kind != Kind::nodes || is_in_memory(value) ||
                              std::filesystem::is_regular_file(value, ignored)))
    return Setting::scalar(value, true, flag);
  auto ids = CLI::detail::split(value, ',');
  for (auto& id : ids) id = std::string(trimmed(id));
  return list_of(ids, flag);
}

}  // namespace

CLI::Option* KeyFlags::add(CLI::App& command, const std::string& flag, const std::string& key,
                           Kind kind, const std::string& type, const std::string& help) {
  auto& values = entries_.emplace_back(Entry{flag, key, kind, {}}).values;
  CLI::Option* option =
      kind == Kind::texts || kind == Kind::files || kind == Kind::entries
          ? command.add_option(flag, values, help)->allow_extra_args(kind == Kind::files)
          : command.add_option_function<std::string>(
                flag, [&values](const std::string& value) { values = {value}; }, help);
  return option->type_name(type)->group(
      key.starts_with("input.") || key == "signal.variables" ? "Reading" : "Options");
}

void KeyFlags::add_place_flags(CLI::App& place) {
  add(place, "--points", "graph.points", Kind::text, "FILE",
      "The stations, with an id and x,y or lon,lat each; by default those of the history");
  add(place, "--edges", "graph.edges", Kind::text, "FILE",
      "A graph to use instead of nearest neighbours");
  add(place, "--history", "signal.history", Kind::files, "FILE",
      "Past readings to learn from, in one file or several");
  add(place, "--budget", "design.budget", Kind::yaml, "M",
      "How many stations to keep, or what to spend with --cost; 5,10,20 sweeps");
  add(place, "--target-rmse", "design.target_rmse", Kind::yaml, "E",
      "Instead of a budget, the error to reach");
  add(place, "--add", "design.add", Kind::yaml, "N",
      "Keep every station that still reports, and choose N more; auto leaves N to the target or "
      "budget");
  add(place, "--grid", "graph.grid.step", Kind::text, "STEP",
      "Add a grid of candidates, that far apart; km for lon,lat, or such as 0.25deg");
  add(place, "--area", "graph.grid.area", Kind::text, "FILE",
      "The polygons that the grid fills; by default the stations' hull");
  add(place, "--covariates", "signal.covariates", Kind::names, "A,B",
      "Numeric columns of the points, such as altitude, for places with no history");
  add(place, "--kernel", "signal.kernel", Kind::yaml, "{...}",
      "A variogram in place of a history, such as '{kind: exponential, range: 50, variance: 4}'");
  add(place, "--covariance", "signal.covariance", Kind::text, "FILE",
      "The stations' covariance in place of a history: a square table with ids, or .npy");
  add(place, "--criterion", "design.criterion", Kind::text, "A|D|E",
      "Least error, the default; most information, or entropy; or the best worst case");
  add(place, "--replay", "simulation.replay", Kind::files, "FILE",
      "Later readings to score the design on");
  add(place, "--noise", "noise.variance", Kind::yaml, "VARIANCE",
      "The noise of a reading, or a column of it");
  add(place, "--cost", "design.cost", Kind::text, "COLUMN", "The cost of each station");
  add(place, "--existing", "design.existing", Kind::nodes, "IDS|FILE|COLUMN",
      "Stations that stay, outside the budget");
  add(place, "--forbidden", "design.forbidden", Kind::nodes, "IDS|FILE|COLUMN",
      "Stations, or a file of areas, that are off limits");
  add(place, "--spacing", "design.spacing", Kind::yaml, "DISTANCE",
      "The least distance between sites; km for lon,lat");
  add(place, "--regions", "design.regions.column", Kind::text, "COLUMN",
      "The column that gives each station's region");
  add(place, "--region-min", "design.regions.min", Kind::yaml, "N",
      "The fewest sites in each region");
  add(place, "--region-max", "design.regions.max", Kind::yaml, "N",
      "The most sites in each region");
  add(place, "--targets", "design.targets", Kind::text, "COLUMN",
      "Weights that say where the error matters");
  add(place, "--stopped", "design.stopped", Kind::text, "drop|keep",
      "Whether stations that have stopped reporting may be chosen");
  add(place, "--value-min", "signal.limits.min", Kind::yaml, "VALUE",
      "The least estimate; 0 by default if many readings are 0 and none is below");
  add(place, "--value-max", "signal.limits.max", Kind::yaml, "VALUE", "The greatest estimate");
  add(place, "--effort", "design.effort", Kind::yaml, "X", "How hard to search; 1 by default");
  add(place, "--title", "output.title", Kind::text, "TEXT",
      "Of the report; by default it names the data");
  add(place, "--unit", "output.unit", Kind::text, "TEXT",
      "Of the readings, if the file does not say; nothing is converted");
  add_readings_flags(place);
  add_station_flags(place);
}

void KeyFlags::add_readings_flags(CLI::App& command) {
  add(command, "--variables", "signal.variables", Kind::names, "A,B",
      "Columns of values, NetCDF variables, or values of a parameter column; '{A: 2, B: 1}' weighs "
      "them");
  add(command, "--where", "input.where", Kind::texts, "COLUMN=VALUE",
      "Keep only these rows; or COLUMN!=VALUE");
  add(command, "--step", "input.step", Kind::text, "1h",
      "Average into steps of s, min, h, d or month; none turns alignment off");
  add(command, "--column", "input.columns", Kind::entries, "ROLE=NAME",
      "The column of a role such as id, lon, lat, time or station; also #3, A+B or none");
  add(command, "--missing", "input.missing", Kind::texts, "CODE",
      "A code for a missing reading, such as -999");
  add(command, "--sheet", "input.sheet", Kind::text, "NAME",
      "The sheet, layer or member of a file that has several");
  add(command, "--time-column", "input.columns.time", Kind::text, "NAME", "The column of times");
  add(command, "--time-zone", "input.time_zone", Kind::text, "ZONE",
      "The zone of times that have no offset, such as Europe/Paris");
  add(command, "--date-order", "input.date_order", Kind::text, "dmy|mdy|ymd",
      "How to read 01/02/2024");
  add(command, "--decimal", "input.decimal", Kind::text, "point|comma", "How to read 1,234");
  add(command, "--encoding", "input.encoding", Kind::text, "NAME",
      "The files' encoding, if it is not Unicode");
  add(command, "--crs", "input.crs", Kind::text, "EPSG:25832",
      "The reference system of x and y, if the file does not say; or planar");
}

void KeyFlags::add_station_flags(CLI::App& command) {
  add(command, "--id-column", "input.columns.id", Kind::text, "NAME", "The column of station ids");
  add(command, "--id-case", "input.id_case", Kind::text, "exact|ignore",
      "Whether Hill and HILL are two nodes");
  add(command, "--null-island", "input.null_island", Kind::text, "keep|drop",
      "Whether lon,lat 0,0 is a place");
  add(command, "--edge-values", "input.edge_values", Kind::text, "weight|distance",
      "What the edges' numbers are");
  add(command, "--closed-links", "input.closed_links", Kind::text, "keep|drop",
      "Whether EPANET's closed pipes are edges");
}

void KeyFlags::apply(Setting& document) const {
  for (const auto& [flag, key, kind, values] : entries_) {
    if (kind != Kind::entries) {
      if (!values.empty()) put_setting(document, key, setting_of(kind, values, flag));
      continue;
    }
    for (const std::string& entry : values) {
      const auto sign = entry.find('=');
      if (sign == std::string::npos || sign == 0 ||
          entry.substr(0, sign).find('.') != std::string::npos)
        throw error_in(flag, "expected ROLE=NAME, such as lon=East, but found " + in_quotes(entry));
      put_setting(document, key + "." + entry.substr(0, sign),
                  Setting::scalar(entry.substr(sign + 1), true, flag));
    }
  }
}

std::deque<KeyFlags::Entry> key_flags_of(std::string_view command) {
  CLI::App app;
  KeyFlags flags;
  command == "place" ? flags.add_place_flags(app) : flags.add_readings_flags(app);
  return flags.entries();
}

}  // namespace vantage
