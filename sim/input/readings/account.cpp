#include "vantage/sim/input/readings/account.hpp"

#include <fmt/core.h>

#include <map>

#include "vantage/sim/common/strings.hpp"

namespace vantage {

namespace {

using Shape = ReadingsLayout::Shape;

std::string layout_text(const Table& table, const ReadingsLayout& layout, bool with_coordinates) {
  std::vector<std::string> parts;
  if (!layout.time.all().empty()) parts.push_back(role_text(table, "time", layout.time.all()));
  if (layout.shape == Shape::wide) parts.emplace_back("a column for each station");
  if (!layout.station.empty())
    parts.push_back("the station from the " + layout.station_from + "'s name");
  if (!layout.key.empty())
    parts.push_back(layout.key.place ? "a station for each place"
                                     : role_text(table, "station", layout.key.columns));
  if (layout.shape != Shape::wide) {
    parts.push_back(layout.series.front().time.empty()
                        ? role_text(table, "value", {layout.series.front().column})
                        : "a column for each time");
  }
  if (const Index grades = layout.series.front().grades.column; grades >= 0)
    parts.push_back(layout.series.size() > 1 ? "a flag beside each"
                                             : role_text(table, "quality", {grades}));
  if (layout.name >= 0) parts.push_back(role_text(table, "name", {layout.name}));
  if (with_coordinates) parts.push_back(coordinates_text(table, layout.coordinates));
  if (!layout.bookkeeping.empty())
    parts.push_back("nothing from " + listed_in_quotes(layout.bookkeeping));
  std::string text;
  for (const auto& part : parts) text += (text.empty() ? "" : ", ") + part;
  return text;
}

void record_layout(const InputContext& context, const Table& table, const ReadingsLayout& layout) {
  const auto record = [&](const std::string& role, bool has_columns,
                          const std::vector<Index>& columns) {
    if (has_columns && table.facts.roles.empty())
      return record_columns(context, table, role, columns);
    context.record("columns." + role, {});
  };
  // The other parts of a time are found beside these.
  auto time = layout.time.all();
  std::erase_if(time, [&](Index c) {
    return layout.time.format.empty() &&
           (c == layout.time.second || c == layout.time.meridiem || c == layout.time.zone);
  });
  record("time", !time.empty() && !context.options.columns.contains("year"), time);
  record("station", !layout.key.place && layout.station.empty(), layout.key.columns);
  record("value",
         layout.shape == Shape::tall && layout.series.size() == 1 &&
             context.options.variables.size() < 2,
         {layout.series.front().column});
  context.record("station_from", {layout.station_from});
}

}  // namespace

void account_for_layouts(const InputContext& context, const RawReadings& all,
                         bool with_coordinates) {
  std::vector<std::string> texts;
  std::map<std::string, std::pair<std::vector<std::string>, Index>> alike;
  for (const ReadingsTable& source : all.tables) {
    const std::string text = layout_text(source.table, source.layout, with_coordinates);
    if (!alike.contains(text)) texts.push_back(text);
    alike[text].first.push_back(source.table.source());
    alike[text].second += source.all_rows;
    record_layout(context, source.table, source.layout);
    if (with_coordinates) record_coordinates(context, source.table, source.layout.coordinates);
  }
  for (const auto& text : texts)
    context.log.note(fmt::format("{}: {}; {}", listed(alike[text].first, 2),
                                 counted(alike[text].second, "row"), text));
}

}  // namespace vantage
