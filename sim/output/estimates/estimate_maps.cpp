#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "vantage/core/base/numbers.hpp"
#include "vantage/core/store/files/shared_file.hpp"
#include "vantage/sim/common/machine.hpp"
#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/bytes/decoder.hpp"
#include "vantage/sim/input/gis/raster.hpp"
#include "vantage/sim/input/text/json.hpp"
#include "vantage/sim/output/estimates/estimate_file.hpp"

namespace vantage {

namespace {

constexpr std::array kSuffixes{"", "_sd", "_lower", "_upper", "_probability"};
constexpr std::array kTitles{"", "standard deviation of ", "lower limit of ", "upper limit of ",
                             "probability of exceedance of "};

bool names_netcdf(const Path& path) {
  return is_among(lowered(path.extension().string()), ".nc .nc4");
}

Raster raster_of_model(const Path& path, const Model& model) {
  auto raster = model.raster;
  if (!raster && coordinate_count(model.nodes.space) == 2) {
    auto points = model.nodes.coordinates;
    if (model.nodes.space == Space::globe) unwrap_longitudes(points);
    raster = raster_through(points);
  }
  if (raster) return *raster;
  throw error_in(path.string(),
                 "a map needs a grid, and the model has none; run place again with --grid STEP "
                 "(graph.grid), or write a .csv");
}

/// On the globe, the raster's longitudes may be a turn away from the point's.
Index cell_of(const Raster& raster, Point point, Space space) {
  const double west = raster.first[0] - raster.step[0] / 2;
  if (space == Space::globe) point[0] = west + wrapped(point[0] - west, 360);
  return raster.cell_at(point);
}

/// As CF asks: a letter, and then letters, digits and underscores. No two names are the same.
std::vector<std::string> plain_names(const EstimateLayout& layout) {
  std::vector<std::string> names;
  for (std::string name : layout.variables) {
    std::ranges::replace_if(
        name, [](char c) { return !is_letter(c) && !is_digit(c); }, '_');
    name.resize(std::min<std::size_t>(name.size(), 100));
    if (name.empty() || !is_letter(name.front())) name.insert(name.begin(), 'v');
    name += kSuffixes[static_cast<int>(layout.statistic)];
    while (is_among(name, "time x y lon lat crs") || std::ranges::count(names, name) > 0)
      name += '_';
    names.push_back(std::move(name));
  }
  return names;
}

/// Holds all maps, by variable, time, row and column, and has a decoder's library encode them.
class EstimateMaps : public EstimateFile {
 public:
  EstimateMaps(const Path& path, const EstimateLayout& layout, Index room)
      : path_(path),
        layout_(layout),
        raster_(raster_of_model(path, layout.model)),
        room_(room),
        order_(layout.times.size()),
        slots_(layout.times.size()),
        replacement_({}, path) {
    constexpr Index kMaxBands = 65535;
    const Index maps = count_of(layout.variables) * count_of(layout.times);
    const double bytes =
        sizeof(float) * static_cast<double>(maps) * static_cast<double>(raster_.cells());
    if (bytes > static_cast<double>(room) || (maps > kMaxBands && !names_netcdf(path))) {
      throw error_in(path.string(),
                     fmt::format("{} of {} cells are past the limits of {} and, in GeoTIFF, {} "
                                 "bands; give fewer rows, or average them with --step",
                                 counted(maps, "map"), raster_.cells(),
                                 size_text(static_cast<double>(room)), kMaxBands));
    }
    values_.assign(maps * raster_.cells(), std::nanf(""));
    for (const Point& point : layout.model.nodes.coordinates)
      cells_.push_back(cell_of(raster_, point, layout.model.nodes.space));
    std::iota(order_.begin(), order_.end(), 0);
    std::ranges::stable_sort(order_, {}, [&](Index t) { return layout.times[t]; });
    for (Index k = 0; k < count_of(order_); ++k) slots_[order_[k]] = k;
  }

  void add(Index row, const Matrix& values) override {
    for (Index v = 0; v < values.cols(); ++v) {
      const Index first = (v * count_of(slots_) + slots_[row]) * raster_.cells();
      for (Index i = 0; i < values.rows(); ++i) {
        if (cells_[i] >= 0) values_[first + cells_[i]] = static_cast<float>(values(i, v));
      }
    }
  }

  void finish() override {
    const std::string_view bytes = bytes_of(std::span<const float>(values_));
    const std::string source = path_.string();
    const Message reply = call_decoder(names_netcdf(path_) ? kNetcdfDecoder : kGdalDecoder,
                                       {source, count_of(bytes), room_},
                                       {"maps", json_text(description(), -1), bytes});
    replacement_.file().append(reply.at(0));
  }
  void commit() override { replacement_.commit(); }

 private:
  Json description() const {
    const bool on_globe = layout_.model.nodes.space == Space::globe;
    Json about{{"globe", on_globe},       {"dates", layout_.time_kind == TimeKind::date},
               {"step", raster_.step},    {"times", Json::array()},
               {"labels", Json::array()}, {"source", "vantage " VANTAGE_VERSION}};
    const double turn = on_globe && raster_.first[0] > 180 ? 360 : 0;
    for (Index k = 0; k < raster_.size[0]; ++k) about["x"].push_back(raster_.along(0, k) - turn);
    for (Index k = 0; k < raster_.size[1]; ++k) about["y"].push_back(raster_.along(1, k));
    for (const Index t : order_) {
      about["times"].push_back(layout_.times[t]);
      about["labels"].push_back(layout_.labels[t]);
    }
    const auto names = plain_names(layout_);
    for (std::size_t v = 0; v < names.size(); ++v) {
      about["variables"].push_back(
          {{"name", names[v]},
           {"title", kTitles[static_cast<int>(layout_.statistic)] + layout_.variables[v]},
           {"unit", layout_.statistic == Statistic::probability
                        ? "1"
                        : layout_.model.variables[v].record.unit}});
    }
    return about;
  }

  Path path_;
  EstimateLayout layout_;
  Raster raster_;
  Index room_;
  std::vector<Index> order_;  ///< the rows, by time
  std::vector<Index> slots_;  ///< its inverse
  std::vector<Index> cells_;  ///< of each node, or -1
  std::vector<float> values_;
  Replacement replacement_;
};

}  // namespace

bool names_map(const Path& path) {
  return names_netcdf(path) || is_among(lowered(path.extension().string()), ".tif .tiff");
}

std::unique_ptr<EstimateFile> estimate_maps(const Path& path, const EstimateLayout& layout,
                                            Index room) {
  return std::make_unique<EstimateMaps>(path, layout, room);
}

}  // namespace vantage
