#include "vantage/sim/input/gis/netcdf_table.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/gis/cf_layout.hpp"
#include "vantage/sim/input/gis/cf_time.hpp"
#include "vantage/sim/input/gis/crs.hpp"

namespace vantage {

namespace {

/// An index in each dimension.
using Cursor = std::map<std::string, Index>;

class NetcdfTableMaker {
 public:
  NetcdfTableMaker(const InputContext& context, NetcdfFile& file, bool needs_values)
      : context_(context), file_(file), layout_(find_cf_layout(context, file_, needs_values)) {
    constexpr std::size_t kMaxAttributes = 50;
    for (const NetcdfVariable& v : file_.variables()) {
      const bool of_stations =
          !v.dimensions.empty() && std::ranges::all_of(v.dimensions, [&](auto& d) {
            return std::ranges::count(layout_.station_dimensions, d) > 0;
          });
      const bool has_role = &v == layout_.x || &v == layout_.y || &v == layout_.id ||
                            &v == layout_.counts || &v == layout_.values || &v == layout_.time;
      if (of_stations && !has_role && v.type != "other" && attributes_.size() < kMaxAttributes)
        attributes_.push_back(&v);
    }
    auto wanted = attributes_;
    wanted.insert(wanted.end(), {layout_.values, layout_.time, layout_.id, layout_.x, layout_.y,
                                 layout_.counts, layout_.owners});
    file_.load(wanted);
    if (layout_.time != nullptr) read_times();
  }

  Table table() const {
    const NetcdfVariable* time = layout_.time;
    const auto moves = [&](const NetcdfVariable* v) {
      return v != nullptr && v->has(time->dimensions[0]);
    };
    const bool own_times =
        time != nullptr &&
        (time->dimensions.size() > 1 || layout_.counts != nullptr || layout_.owners != nullptr ||
         moves(layout_.x) || moves(layout_.y) || moves(layout_.id));
    Table table = own_times ? values_as_rows() : stations_as_rows();
    if (table.rows() == 0) throw error_in(file_.source(), "the file holds no values");
    return table;
  }

 private:
  void read_times() {
    const NetcdfVariable& time = *layout_.time;
    const std::string units = time.text("units");
    if (!time.is_numeric() || lowered(units).find(" since ") == std::string::npos) {
      Index count = 1;
      for (const auto& dimension : time.dimensions) count *= file_.length(dimension);
      for (Index t = 0; t < count; ++t) times_.push_back(file_.cell(time, t));
      return;
    }
    auto labels = cf_time_labels(file_.numbers(time), units, time.text("calendar"));
    if (!labels) {
      throw error_in(
          file_.source(),
          fmt::format("{}, in {} and the calendar {}, gives no dates of the years 1 to 9999",
                      in_quotes(time.name), in_quotes(units), in_quotes(time.text("calendar"))));
    }
    times_ = *std::move(labels);
    if (time.text("calendar") == "360_day")
      context_.log.note(file_.source() + ": years of 360 days are spread over the real ones");
  }

  Index offset_of(const NetcdfVariable& variable, const Cursor& at) const {
    Index offset = 0;
    for (const auto& dimension : variable.dimensions)
      offset = offset * file_.length(dimension) + at.at(dimension);
    return offset;
  }

  /// Calls visit for every index of some dimensions, with the last moving fastest.
  template <class Visit>
  void for_each_index(const std::vector<std::string>& dimensions, const Visit& visit) const {
    constexpr double kMaxRows = 1e9;
    double rows = 1;
    for (const auto& dimension : dimensions) rows *= static_cast<double>(file_.length(dimension));
    if (rows > std::min(kMaxRows, static_cast<double>(context_.room()) / sizeof(double)))
      throw error_in(file_.source(), fmt::format("its {:.3g} places are past the limits", rows));
    Cursor at = layout_.fixed;
    for (Index row = 0; row < std::llround(rows); ++row) {
      Index rest = row;
      for (auto d = dimensions.rbegin(); d != dimensions.rend(); rest /= file_.length(*d++))
        at[*d] = rest % file_.length(*d);
      visit(at, row);
    }
  }

  /// With the columns of the stations, and then `more`.
  Table empty_table(const std::vector<std::string>& more) const {
    std::vector<std::string> header{layout_.id != nullptr ? layout_.id->name : "id"};
    if (layout_.x != nullptr) header.insert(header.end(), {layout_.x->name, layout_.y->name});
    for (const NetcdfVariable* v : attributes_) header.push_back(v->name);
    header.insert(header.end(), more.begin(), more.end());
    Table table(file_.source(), std::move(header), 0);
    table.facts.row_name = "entry";
    table.facts.crs = layout_.crs;
    table.facts.roles = {{"id", 0}, {"station", 0}};
    if (layout_.x != nullptr) {
      table.facts.roles[layout_.geographic ? "lon" : "x"] = 1;
      table.facts.roles[layout_.geographic ? "lat" : "y"] = 2;
    }
    if (layout_.values != nullptr) {
      table.facts.variable = layout_.values->name;
      table.facts.unit = layout_.values->text("units");
    }
    return table;
  }

  std::vector<std::string> station_cells(const Cursor& at) const {
    const auto cell = [&](const NetcdfVariable& v) { return file_.cell(v, offset_of(v, at)); };
    std::vector<std::string> cells(1);
    for (const NetcdfVariable* axis : {layout_.x, layout_.y}) {
      if (axis == nullptr) continue;
      cells.push_back(cell(*axis));
      const auto number = parse_number(cells.back());
      if (number && !layout_.crs.empty() && axis->text("units") == "km")
        cells.back() = fmt::format("{}", 1000 * *number);
    }
    const auto& dimensions = layout_.station_dimensions;
    const auto x = layout_.x != nullptr ? parse_number(cells[1]) : std::nullopt;
    const auto y = layout_.y != nullptr ? parse_number(cells[2]) : std::nullopt;
    if (layout_.id != nullptr) {
      cells[0] = cell(*layout_.id);
    } else if (x && y &&
               (dimensions.size() > 1 || (dimensions.empty() && !layout_.x->dimensions.empty()))) {
      cells[0] = id_of_place(layout_.geographic ? Space::globe : Space::plane, *x, *y);
    } else {
      for (const auto& d : dimensions)
        cells[0] += fmt::format("{}{}", cells[0].empty() ? "" : "_", at.at(d) + 1);
      if (dimensions.empty()) cells[0] = file_.stem();
    }
    for (const NetcdfVariable* v : attributes_) cells.push_back(cell(*v));
    return cells;
  }

  Table stations_as_rows() const {
    Table table = empty_table(times_);
    const NetcdfVariable* values = layout_.values;
    if (values != nullptr) table.facts.first_time = table.columns() - count_of(times_);
    const bool grid = layout_.station_dimensions.size() > 1;
    Index masked = 0;
    std::vector<double> series(times_.size());
    std::vector<std::vector<double>> columns(times_.size());
    for_each_index(layout_.station_dimensions, [&](Cursor at, Index row) {
      if (values != nullptr) {
        Index& time = at[layout_.time->dimensions[0]] = 0;
        const Index first = offset_of(*values, at);
        time = 1;
        const Index stride = offset_of(*values, at) - first;
        for (Index t = 0; t < count_of(series); ++t)
          series[t] = file_.number(*values, first + t * stride);
        if (grid && std::ranges::all_of(series, [](double v) { return std::isnan(v); })) {
          ++masked;
          return;
        }
      }
      table.add_row(station_cells(at), row + 1);
      for (std::size_t t = 0; t < series.size(); ++t) columns[t].push_back(series[t]);
    });
    for (Index c = table.columns() - count_of(columns); auto& column : columns)
      table.set_column(c++, TypedColumn::of_numbers(std::move(column)));
    if (masked > 0)
      context_.log.note(fmt::format("{}: left out {} of the grid with no values", file_.source(),
                                    counted(masked, "cell")));
    return table;
  }

  /// The station of each value of a ragged array.
  std::vector<Index> ragged_owners() const {
    const Index values = file_.length(layout_.values->dimensions[0]);
    const Index stations = file_.length(layout_.station_dimensions.at(0));
    const auto damaged = [&] {
      return error_in(file_.source(),
                      "this NetCDF file is damaged: its ragged array does not add up");
    };
    std::vector<Index> owners;
    if (layout_.owners != nullptr) {
      for (const double owner : file_.numbers(*layout_.owners)) {
        if (owner < 0 || owner >= static_cast<double>(stations)) throw damaged();
        owners.push_back(std::isnan(owner) ? -1 : static_cast<Index>(owner));
      }
      return owners;
    }
    for (Index s = 0; s < stations; ++s) {
      const double count = file_.numbers(*layout_.counts)[s];
      if (count < 0 || count > static_cast<double>(values - count_of(owners))) throw damaged();
      if (count > 0) owners.insert(owners.end(), static_cast<Index>(count), s);
    }
    owners.resize(values, -1);
    return owners;
  }

  Table values_as_rows() const {
    const NetcdfVariable& values = *layout_.values;
    Table table = empty_table({"time (UTC)", values.name});
    table.facts.roles["time"] = table.columns() - 2;
    table.facts.roles["value"] = table.columns() - 1;
    const bool ragged = layout_.counts != nullptr || layout_.owners != nullptr;
    if (ragged && layout_.station_dimensions.empty())
      throw error_in(file_.source(),
                     "this NetCDF file is damaged: its ragged array has no stations");
    const auto owners = ragged ? ragged_owners() : std::vector<Index>();
    auto dimensions = values.dimensions;
    std::erase_if(dimensions, [&](const std::string& d) { return layout_.fixed.contains(d); });
    std::vector<double> numbers;
    for_each_index(dimensions, [&](Cursor at, Index row) {
      if (ragged && owners[row] < 0) return;
      if (ragged) at[layout_.station_dimensions[0]] = owners[row];
      const std::string& time = times_[offset_of(*layout_.time, at)];
      if (time.empty()) return;  // padding
      auto cells = station_cells(at);
      cells.push_back(time);
      table.add_row(cells, row + 1);
      numbers.push_back(file_.number(values, offset_of(values, at)));
    });
    table.set_column(table.columns() - 1, TypedColumn::of_numbers(std::move(numbers)));
    return table;
  }

  const InputContext& context_;
  NetcdfFile& file_;
  CfLayout layout_;

  std::vector<const NetcdfVariable*> attributes_;  ///< of the stations, such as their altitudes
  std::vector<std::string> times_;
};

}  // namespace

Table table_of_netcdf(const InputContext& context, NetcdfFile& file, bool needs_values) {
  return NetcdfTableMaker(context, file, needs_values).table();
}

}  // namespace vantage
