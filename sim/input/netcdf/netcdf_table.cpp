#include "vantage/sim/input/netcdf/netcdf_table.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "vantage/core/data/raster.hpp"
#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/gis/crs.hpp"
#include "vantage/sim/input/netcdf/cf_flags.hpp"
#include "vantage/sim/input/netcdf/cf_layout.hpp"
#include "vantage/sim/input/netcdf/cf_time.hpp"
#include "vantage/sim/input/text/values/dates.hpp"

namespace vantage {

namespace {

/// An index in each dimension.
using Cursor = std::map<std::string, Index>;

class NetcdfTableMaker {
 public:
  NetcdfTableMaker(const InputContext& context, NetcdfFile& file, bool needs_values)
      : context_(context), file_(file), layout_(find_cf_layout(context, file_, needs_values)) {
    choose_columns(needs_values);
    auto wanted = columns_;
    wanted.insert(wanted.end(), {layout_.values, layout_.time, layout_.id, layout_.level});
    for (const RaggedLink& link : layout_.links) wanted.push_back(link.variable);
    for (const CfFlags& flags : flags_) wanted.push_back(&flags.variable());
    file_.load(context, wanted);
    if (layout_.time != nullptr && layout_.time->is_dated()) read_dates();
  }

  Table table() && {
    Table table = needs_row_per_value() ? values_as_rows() : stations_as_rows();
    if (table.rows() == 0) throw error_in(file_.source(), "the file holds no values");
    for (std::size_t k = 0; k < columns_.size(); ++k) {
      if (numbers_[k].empty()) continue;
      table.set_column(1 + static_cast<Index>(k),
                       columns_[k] == layout_.time && !dates_.empty()
                           ? TypedColumn::of_dates(std::move(numbers_[k]), {})
                           : TypedColumn::of_numbers(std::move(numbers_[k])));
    }
    return table;
  }

 private:
  bool is_filtered(const NetcdfVariable& v) const {
    return std::ranges::any_of(context_.options.where, [&](const RowCondition& condition) {
      return folded(condition.column) == folded(v.name);
    });
  }

  void add_column(const NetcdfVariable* v) {
    if (v != nullptr && std::ranges::count(columns_, v) == 0) columns_.push_back(v);
  }

  /// The axes, the stations' attributes such as their altitudes, and whatever --where names.
  void choose_columns(bool needs_values) {
    constexpr std::size_t kMaxAttributes = 50;
    add_column(layout_.axes.x);
    add_column(layout_.axes.y);
    const auto ancillary =
        needs_values ? layout_.values->names("ancillary_variables") : std::vector<std::string>();
    for (const NetcdfVariable& v : file_.variables()) {
      if (&v == layout_.id || &v == layout_.values || &v == layout_.time || v.type == "other" ||
          !v.spans_only(layout_.reach) || !v.text("sample_dimension").empty())
        continue;
      if (v.is_numeric() && !v.text("flag_meanings").empty() &&
          std::ranges::count(ancillary, v.name) > 0)
        flags_.emplace_back(v);
      const bool of_stations = !v.dimensions.empty() && v.spans_only(layout_.station_dimensions);
      const bool chosen = v.dimensions.size() == 1 && layout_.fixed.contains(v.dimensions[0]);
      if ((of_stations && columns_.size() < kMaxAttributes) || (is_filtered(v) && !chosen))
        add_column(&v);
    }
  }

  void read_dates() {
    const NetcdfVariable& time = *layout_.time;
    auto dates = cf_dates(file_.numbers(time), time.text("units"), time.text("calendar"));
    if (!dates) {
      throw error_in(
          file_.source(),
          fmt::format("{}, in {} and the calendar {}, gives no dates of the years 1 to 9999",
                      in_quotes(time.name), in_quotes(time.text("units")),
                      in_quotes(time.text("calendar"))));
    }
    dates_ = std::move(dates->seconds);
    if (dates->unreal == 0) return;
    context_.log.note(fmt::format("{}: left out {} of the calendar {} on days that February lacks",
                                  file_.source(), counted(dates->unreal, "time"),
                                  time.text("calendar")));
  }

  bool needs_row_per_value() {
    if (layout_.time == nullptr) return false;
    const auto& clock = layout_.time->dimensions;
    const auto varies = [&](const NetcdfVariable* v) {
      return v != nullptr && !clock.empty() && v->has(clock[0]);
    };
    if (clock.size() > 1 || !layout_.links.empty() || layout_.level != nullptr ||
        varies(layout_.id) || std::ranges::any_of(columns_, varies))
      return true;
    return std::ranges::any_of(flags_, [&](CfFlags& flags) {
      return std::ranges::any_of(file_.numbers(flags.variable()),
                                 [&](double value) { return flags.is_remark(value); });
    });
  }

  Index offset_of(const NetcdfVariable& variable, const Cursor& at) const {
    Index offset = 0;
    for (const auto& dimension : variable.dimensions)
      offset = offset * file_.length(dimension) + at.at(dimension);
    return offset;
  }

  double number_at(const NetcdfVariable& variable, const Cursor& at) const {
    if (&variable == layout_.time && !dates_.empty()) return dates_[offset_of(variable, at)];
    const double number = file_.number(variable, offset_of(variable, at));
    constexpr int kScaledDigits = 12;
    const CfAxes& axes = layout_.axes;
    const double scale = &variable == axes.x   ? axes.scale[0]
                         : &variable == axes.y ? axes.scale[1]
                                               : 1;
    return scale == 1 ? number : to_digits(scale * number, kScaledDigits);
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

  /// With the ids, the columns of variables, and then `more`.
  Table empty_table(const std::vector<std::string>& more) {
    std::vector<std::string> header{layout_.id != nullptr ? layout_.id->name : "id"};
    for (const auto* v : columns_) header.push_back(v == layout_.time ? "time (UTC)" : v->name);
    header.insert(header.end(), more.begin(), more.end());
    numbers_.resize(columns_.size());
    Table table(file_.source(), std::move(header), 0);
    table.facts.row_name = "entry";
    table.facts.crs = layout_.axes.crs;
    table.facts.roles = {{"id", 0}, {"station", 0}};
    if (layout_.axes.x != nullptr) {
      table.facts.roles[layout_.axes.geographic ? "lon" : "x"] = 1;
      table.facts.roles[layout_.axes.geographic ? "lat" : "y"] = 2;
    }
    if (layout_.values != nullptr) {
      table.facts.variable = layout_.values->name;
      table.facts.unit = layout_.values->text("units");
    }
    return table;
  }

  std::string id_at(const Cursor& at) const {
    if (layout_.id != nullptr) return file_.cell(*layout_.id, offset_of(*layout_.id, at));
    const auto& dimensions = layout_.station_dimensions;
    if (const CfAxes& axes = layout_.axes;
        axes.x != nullptr &&
        (dimensions.size() > 1 || (dimensions.empty() && !axes.x->dimensions.empty()))) {
      const double x = number_at(*axes.x, at);
      const double y = number_at(*axes.y, at);
      if (!std::isnan(x + y))
        return id_of_place(axes.geographic ? Space::globe : Space::plane, x, y);
    }
    std::string id;
    for (const auto& d : dimensions) id += fmt::format("{}{}", id.empty() ? "" : "_", at.at(d) + 1);
    return dimensions.empty() ? file_.stem() : id;
  }

  /// Returns a row's texts, and keeps its numbers for the typed columns.
  std::vector<std::string> take_row(const Cursor& at) {
    std::vector<std::string> cells(1 + columns_.size());
    cells[0] = id_at(at);
    for (std::size_t k = 0; k < columns_.size(); ++k) {
      const NetcdfVariable& v = *columns_[k];
      if (v.is_numeric() && (!file_.has_texts(v) || &v == layout_.time || &v == layout_.values)) {
        numbers_[k].push_back(number_at(v, at));
      } else {
        cells[1 + k] = file_.cell(v, offset_of(v, at));
      }
    }
    return cells;
  }

  /// The places of the times that are not gaps, and their labels.
  std::pair<std::vector<Index>, std::vector<std::string>> labelled_times() const {
    const NetcdfVariable* time = layout_.time;
    if (time == nullptr) return {};
    const bool clock = std::ranges::any_of(
        dates_, [](double seconds) { return std::abs(std::fmod(seconds, kSecondsPerDay)) > 0; });
    std::vector<Index> places;
    std::vector<std::string> labels;
    for (Index t = 0; t < (time->dimensions.empty() ? 1 : file_.length(time->dimensions[0])); ++t) {
      if (!dates_.empty() && std::isnan(dates_[t])) continue;
      places.push_back(t);
      labels.push_back(dates_.empty() ? file_.cell(*time, t) : iso_text(dates_[t], clock));
    }
    return {places, labels};
  }

  Table stations_as_rows() {
    const auto times = labelled_times();
    Table table = empty_table(times.second);
    const NetcdfVariable* values = layout_.values;
    if (values != nullptr) table.facts.first_time = 1 + count_of(columns_);
    const bool grid = layout_.station_dimensions.size() > 1;
    Index masked = 0;
    std::vector<double> series(times.first.size());
    std::vector<std::vector<double>> columns(series.size());
    for_each_index(layout_.station_dimensions, [&](Cursor at, Index row) {
      if (values != nullptr) {
        const auto& clock = layout_.time->dimensions;
        Index& time = at[clock.empty() ? "" : clock[0]] = 0;
        const Index first = offset_of(*values, at);
        time = 1;
        const Index stride = offset_of(*values, at) - first;
        for (Index t = 0; t < count_of(series); ++t)
          series[t] = file_.number(*values, first + times.first[t] * stride);
        if (grid && std::ranges::all_of(series, [](double v) { return std::isnan(v); })) {
          ++masked;
          return;
        }
      }
      table.add_row(take_row(at), row + 1);
      for (std::size_t t = 0; t < series.size(); ++t) columns[t].push_back(series[t]);
    });
    for (Index c = 1 + count_of(columns_); auto& column : columns)
      table.set_column(c++, TypedColumn::of_numbers(std::move(column)));
    if (masked > 0)
      context_.log.note(fmt::format("{}: left out {} of the grid with no values", file_.source(),
                                    counted(masked, "cell")));
    return table;
  }

  /// The owner of each sample of a ragged array, or -1.
  std::vector<Index> owners_of(const RaggedLink& link) const {
    const Index samples = file_.length(link.samples);
    const bool indexed = link.variable->has(link.samples);
    std::vector<Index> owners;
    for (Index k = 0; const double number : file_.numbers(*link.variable)) {
      const Index most = indexed ? file_.length(link.owners) - 1 : samples - count_of(owners);
      if (number < 0 || number > static_cast<double>(most)) {
        throw error_in(file_.source(),
                       "this NetCDF file is damaged: its ragged array does not add up");
      }
      if (indexed) owners.push_back(std::isnan(number) ? -1 : static_cast<Index>(number));
      if (!indexed && number > 0) owners.insert(owners.end(), static_cast<Index>(number), k);
      ++k;
    }
    owners.resize(samples, -1);
    return owners;
  }

  /// Readings at several depths are not repeats of each other.
  void require_one_level(const std::string& id, const Cursor& at) {
    const NetcdfVariable& level = *layout_.level;
    const double here = number_at(level, at);
    if (std::isnan(here) || std::isnan(number_at(*layout_.values, at))) return;
    const std::string time = file_.cell(*layout_.time, offset_of(*layout_.time, at));
    const double first = levels_.try_emplace({id, time}, here).first->second;
    if (first == here) return;
    throw error_in(file_.source(),
                   fmt::format("{} has readings at one time for {} {} and {}; choose one, as with "
                               "--where {}",
                               in_quotes(id), in_quotes(level.name), first, here,
                               shell_word(level.name + "=" + exact_text(first))));
  }

  std::string flag_meanings(const Cursor& at) {
    std::string words;
    for (CfFlags& flags : flags_) {
      const std::string& more = flags.meaning(number_at(flags.variable(), at));
      words += (words.empty() || more.empty() ? "" : " ") + more;
    }
    return words;
  }

  Table values_as_rows() {
    const NetcdfVariable& time = *layout_.time;
    for (const CfFlags& flags : flags_) add_column(&flags.variable());
    columns_.insert(columns_.end(), {&time, layout_.values});
    Table table = empty_table(std::vector<std::string>(flags_.empty() ? 0 : 1, "flag_meanings"));
    table.facts.roles["time"] = count_of(columns_) - 1;
    table.facts.roles["value"] = count_of(columns_);
    if (!flags_.empty()) table.facts.roles["quality"] = count_of(columns_) + 1;
    std::vector<std::vector<Index>> owners(layout_.links.size());
    std::ranges::transform(layout_.links, owners.begin(), [&](auto& l) { return owners_of(l); });
    auto dimensions = layout_.values->dimensions;
    std::erase_if(dimensions, [&](const std::string& d) { return layout_.fixed.contains(d); });
    const bool grid = layout_.station_dimensions.size() > 1;
    const bool layered = layout_.level != nullptr && !is_filtered(*layout_.level);
    for_each_index(dimensions, [&](Cursor& at, Index row) {
      for (std::size_t k = 0; k < owners.size(); ++k) {
        const RaggedLink& link = layout_.links[k];
        at[link.owners] = owners[k][at.at(link.samples)];
        if (at[link.owners] < 0) return;
      }
      const bool padding = time.is_numeric() ? std::isnan(number_at(time, at))
                                             : file_.cell(time, offset_of(time, at)).empty();
      if (padding || (grid && std::isnan(number_at(*layout_.values, at)))) return;
      auto cells = take_row(at);
      if (layered) require_one_level(cells[0], at);
      cells.push_back(flag_meanings(at));
      table.add_row(cells, row + 1);
    });
    return table;
  }

  const InputContext& context_;
  NetcdfFile& file_;
  CfLayout layout_;

  std::vector<const NetcdfVariable*> columns_;  ///< those that follow the ids
  std::vector<std::vector<double>> numbers_;    ///< of each of them that is numeric
  std::vector<CfFlags> flags_;
  std::vector<double> dates_;  ///< empty if the times are not dates
  std::map<std::pair<std::string, std::string>, double> levels_;  ///< by station and time
};

}  // namespace

Table table_of_netcdf(const InputContext& context, NetcdfFile& file, bool needs_values) {
  return NetcdfTableMaker(context, file, needs_values).table();
}

}  // namespace vantage
