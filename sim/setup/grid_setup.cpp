#include "vantage/sim/setup/grid_setup.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "vantage/core/graph/point_index.hpp"
#include "vantage/core/model/low_rank.hpp"
#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/gis/areas.hpp"
#include "vantage/sim/input/gis/crs.hpp"

namespace vantage {

namespace {

/// A step of more than this many times the area's size is surely in other units.
constexpr double kMaxStepOverSize = 2;
constexpr Index kMaxGridCells = 1'000'000;

/// The listed nodes' coordinates, on every rank. Collective.
std::vector<Point> listed_coordinates(const NodeList& list) {
  const auto& mine = list.points().coordinates;
  return list.layout().comm().gather(
      std::vector(mine.begin(), mine.begin() + list.owned_before_cells()));
}

/// On the globe, cells are square at the middle latitude.
std::array<double, 2> cell_size(const GridSpec& spec, Space space, const Bounds& bounds) {
  constexpr double kUsualCells = 2500;
  constexpr int kStepDigits = 4;
  const bool in_km = space == Space::globe && spec.unit != GridSpec::Unit::degrees;
  const double middle = (bounds.min[1] + bounds.max[1]) / 2;
  const double across = in_km ? kKmPerDegree * std::cos(kRadiansPerDegree * middle) : 1;
  const double up = in_km ? kKmPerDegree : 1;
  const double area =
      across * (bounds.max[0] - bounds.min[0]) * up * (bounds.max[1] - bounds.min[1]);
  const double step =
      spec.step.value_or(area > 0 ? to_digits(std::sqrt(area / kUsualCells), 1) : 1);
  if (!in_km) return {step, step};
  return {to_digits(step / across, kStepDigits), to_digits(step / up, kStepDigits)};
}

struct Cells {
  Raster raster;
  std::vector<Point> centres;
};

class GridBuilder {
 public:
  /// The arguments must outlive this.
  GridBuilder(const InputContext& context, const Scenario& scenario, Space space)
      : context_(context), scenario_(scenario), spec_(scenario.graph.grid.value()), space_(space) {}

  Cells lay(const std::vector<Point>& listed) const {
    const Area area = spec_.area
                          ? Area::read(context_, open_members(*spec_.area, context_.room()), space_)
                          : Area::hull_of(listed, space_);
    const Bounds bounds = area.bounds(context_);
    if (!(bounds.min[0] < bounds.max[0] && bounds.min[1] < bounds.max[1])) throw empty();
    const auto raster = raster_over(bounds, cell_size(spec_, space_, bounds));
    if (!raster) throw too_many(fmt::format("over {} cells around the area", Raster::kMaxCells));
    if (raster->cells() == 1 &&
        raster->step[0] > kMaxStepOverSize * (bounds.max[0] - bounds.min[0]))
      throw empty();
    Cells cells{*raster, centres_in(area, *raster)};
    if (cells.centres.empty()) throw empty();
    describe(cells, listed);
    std::vector<bool> taken(raster->cells());
    for (const Point& point : listed) {
      if (const Index cell = raster->cell_at(point); cell >= 0) taken[cell] = true;
    }
    std::erase_if(cells.centres, [&](const Point& centre) {
      const Index cell = raster->cell_at(centre);
      return cell < 0 || taken[cell];
    });
    return cells;
  }

 private:
  std::vector<Point> centres_in(const Area& area, const Raster& raster) const {
    constexpr Index kCellsAtOnce = 2'000'000;
    std::vector<double> xs(raster.size[0]);
    for (Index k = 0; k < count_of(xs); ++k) xs[k] = raster.along(0, k);
    std::vector<Point> centres;
    std::vector<Point> batch;
    for (Index row = 0; row < raster.size[1]; ++row) {
      const double y = raster.along(1, row);
      for (const double x : xs) batch.push_back({x, y, 0});
      if (count_of(batch) < kCellsAtOnce && row + 1 < raster.size[1]) continue;
      const auto inside = area.covers(context_, batch);
      for (std::size_t k = 0; k < batch.size(); ++k) {
        if (inside[k]) centres.push_back(batch[k]);
      }
      batch.clear();
      if (count_of(centres) > kMaxGridCells)
        throw too_many(fmt::format("over {} cells", kMaxGridCells));
    }
    return centres;
  }

  void describe(const Cells& cells, const std::vector<Point>& listed) const {
    constexpr double kUnequalAreas = 1.5;
    const auto& step = cells.raster.step;
    const Bounds used = Bounds::of(cells.centres);
    const bool on_globe = space_ == Space::globe;
    context_.log.note(fmt::format(
        "graph.grid: {} of {} by {}{} inside {}", counted(count_of(cells.centres), "cell"), step[0],
        step[1], on_globe ? fmt::format(" degrees ({:.3g} km high)", kKmPerDegree * step[1]) : "",
        spec_.area ? spec_.area->string() : "the stations' hull"));
    if (!near_any(listed, cells.centres)) {
      throw scenario_.error("graph.grid.area",
                            "lies far from all the listed nodes; give both in the same "
                            "coordinates, or name their reference system with --crs");
    }
    if (!on_globe) return;
    const auto width = [](double latitude) { return std::cos(kRadiansPerDegree * latitude); };
    const double ratio = width(std::clamp(0.0, used.min[1], used.max[1])) /
                         std::min(width(used.min[1]), width(used.max[1]));
    if (ratio < kUnequalAreas) return;
    context_.log.warn(
        fmt::format("graph.grid: cells nearest the equator are {:.2g} times as large as those "
                    "nearest the pole, and all count alike, so the design leans toward the pole",
                    ratio));
  }

  /// Whether some listed node is within a few times the size of the grid, or of the list, from it.
  bool near_any(const std::vector<Point>& listed, const std::vector<Point>& centres) const {
    constexpr double kNearSizes = 3;
    const auto reach = [&](const Point& from, const std::vector<Point>& points) {
      std::pair<double, double> range{kInfinity, 0};
      const Point a = embed(space_, from);
      for (const Point& point : points) {
        const Point b = embed(space_, point);
        const double chord = std::hypot(a[0] - b[0], a[1] - b[1], a[2] - b[2]);
        range = {std::min(range.first, chord), std::max(range.second, chord)};
      }
      return range;
    };
    const double size =
        std::max(reach(centres.front(), centres).second, reach(listed.front(), listed).second);
    return reach(centres.front(), listed).first <= kNearSizes * size;
  }

  std::string unit_hint() const {
    if (space_ != Space::globe)
      return "; the step and the area are in the units of x and y, unless --crs names those";
    return spec_.unit == GridSpec::Unit::own
               ? "; a step is in km, unless it is written like 0.25deg"
               : "";
  }

  InputError too_many(const std::string& what) const {
    return scenario_.error("graph.grid.step",
                           fmt::format("gives {}, which is the limit{}", what, unit_hint()));
  }

  InputError empty() const {
    return scenario_.error(
        "graph.grid",
        spec_.area
            ? fmt::format("has no cell: the area of {} is empty, or too small for the step{}",
                          spec_.area->string(), unit_hint())
            : "has no cell: the stations' hull is empty, or too small for the step; "
              "--area (graph.grid.area) names polygons" +
                  unit_hint());
  }

  const InputContext& context_;
  const Scenario& scenario_;
  const GridSpec& spec_;
  Space space_;
};

}  // namespace

Raster add_grid(const InputContext& context, const Scenario& scenario, NodeList& list) {
  constexpr double kBytesPerCell = 4.0 * sizeof(double) * kMaxCoefficients;
  const auto& comm = context.comm;
  const Space space = list.points().space;
  if (coordinate_count(space) != 2) {
    throw scenario.error("graph.grid", space == Space::none
                                           ? "needs coordinates, and the nodes have none"
                                           : "is flat, and the nodes have x, y and z; --column "
                                             "z=none leaves the third out");
  }
  if (space != Space::globe && scenario.graph.grid.value().unit != GridSpec::Unit::own) {
    throw scenario.error("graph.grid.step",
                         "has a unit, and the nodes' x and y have none; write a plain number, or "
                         "name their reference system with --crs");
  }
  const auto listed = listed_coordinates(list);
  const InputContext alone = context.alone();
  Cells cells;
  comm.agree([&] { cells = GridBuilder(alone, scenario, space).lay(listed); });
  require_memory(comm, scenario, "graph.grid",
                 kBytesPerCell * static_cast<double>(cells.centres.size()));
  if (comm.rank() + 1 < comm.size()) cells.centres.clear();
  std::vector<std::string> ids(cells.centres.size());
  std::ranges::transform(cells.centres, ids.begin(),
                         [&](const Point& at) { return id_of_place(space, at[0], at[1]); });
  if (const auto taken = list.add_cells(cells.centres, ids)) {
    throw scenario.error(
        "graph.grid",
        fmt::format("has a cell {}, and a node elsewhere has that id", in_quotes(*taken)));
  }
  return cells.raster;
}

std::vector<double> spread_to_cells(const NodeList& list, std::vector<double> values) {
  const PointSet& points = list.points();
  const auto all = list.layout().comm().gather(values);
  std::vector<PointIndex::Item> items;
  const auto listed = listed_coordinates(list);
  for (Index i = 0; i < count_of(listed); ++i) {
    if (!std::isnan(all[i])) items.push_back({embed(points.space, listed[i]), i, 0});
  }
  const PointIndex index(std::move(items), 3);
  std::vector<Neighbor> found;
  while (values.size() < points.coordinates.size()) {
    index.search(embed(points.space, points.coordinates[values.size()]),
                 std::numeric_limits<double>::max(), 1, found);
    values.push_back(all[found.front().position]);
  }
  return values;
}

}  // namespace vantage
