#include "vantage/sim/input/stations/clean_stations.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "vantage/core/parallel/routing.hpp"
#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/stations/position_checks.hpp"

namespace vantage {

namespace {

template <class Item>
void keep_marked(std::vector<Item>& items, const std::vector<bool>& marked) {
  std::size_t kept = 0;
  for (std::size_t k = 0; k < items.size(); ++k) {
    if (marked[k]) std::swap(items[kept++], items[k]);
  }
  items.resize(kept);
}

std::vector<Point> known_points(const Positions& positions) {
  std::vector<Point> points;
  points.reserve(positions.points.size());
  for (const auto& point : positions.points) {
    if (point) points.push_back(*point);
  }
  return points;
}

/// For each row, whether it is far from the first row of its id. `first` counts all ranks' rows.
/// A distance under the fraction `least` of the points' extent is not far.
std::vector<bool> far_from_first(const Communicator& comm, const Positions& positions,
                                 const std::vector<Index>& first, double least = 0) {
  // Surveys of one station differ by this much: in km, or as a fraction of a plane's width.
  constexpr double kNearOnGlobe = 0.1;
  constexpr double kNearOnPlane = 1e-4;
  std::vector<bool> far(first.size(), true);
  if (positions.space == Space::none) return far;
  std::vector<Point> points(first.size());
  std::ranges::transform(positions.points, points.begin(), [&](const auto& point) {
    return point ? embed(positions.space, *point) : Point{std::nan(""), 0, 0};
  });
  const auto firsts = Routing(Layout(comm, count_of(first)), first).fetch<Point>(points);
  const Extent box = extent_of(comm, known_points(positions));
  const double extent = std::max(box.along(0), box.along(1));
  const double near = positions.space == Space::globe
                          ? std::max(kNearOnGlobe, least * kKmPerDegree * extent)
                          : std::max(kNearOnPlane, least) * extent;
  for (std::size_t r = 0; r < far.size(); ++r)
    far[r] = squared_distance(points[r], firsts[r]) > square(near);
  return far;
}

/// Turns rows into stations: drops those with no position, and merges repeats.
class StationCleaner {
 public:
  StationCleaner(const InputContext& context, StationRows rows, RowOrigin origin, bool edges)
      : context_(context),
        comm_(context.comm),
        rows_(std::move(rows)),
        origin_(origin),
        edges_(edges) {}

  NodeList nodes() && {
    const auto at_null_island = clear_null_island();
    const auto unplaced = leave_out_unplaced();
    if (comm_.sum(rows_.table.rows()) == 0)
      throw rows_.table.header_error("no station has a position");
    IdDirectory directory = merge_repeats();
    warn_of_lost(directory, at_null_island, "at 0,0, as an unknown position is often written",
                 "; --null-island keep takes that for a place");
    warn_of_lost(directory, unplaced, "with no position", "");
    // Rows that are listed with their own places are different nodes, however alike their ids.
    if (origin_ == RowOrigin::exported) require_dissimilar_ids(context_, source(), rows_.ids);
    PointSet points{Layout(comm_, rows_.table.rows()), rows_.positions.space,
                    known_points(rows_.positions)};
    points = settle_space(context_, rows_.table, rows_.where, std::move(points));
    NodeList list(std::move(points), std::move(rows_.ids), std::move(directory),
                  std::move(rows_.table));
    list.set_names(std::move(rows_.names));
    return list;
  }

 private:
  const std::string& source() const { return rows_.table.source(); }

  /// Returns the ids of the rows that are left out.
  std::vector<std::string> clear_null_island() {
    const std::string& choice = context_.options.null_island;
    if (choice == "keep" || rows_.positions.space != Space::globe) return {};
    const NullIsland verdict =
        choice.empty() ? judge_null_island(comm_, rows_.positions) : NullIsland::unknown;
    if (verdict == NullIsland::place) return {};
    std::vector<std::string> ids;
    std::vector<bool> keep(rows_.ids.size());
    for (std::size_t r = 0; r < keep.size(); ++r) {
      keep[r] = rows_.positions.points[r] != Point{0, 0, 0};
      if (!keep[r]) ids.push_back(rows_.ids[r]);
    }
    if (verdict == NullIsland::ambiguous) {
      throw error_in(
          source(),
          fmt::format(
              "at 0,0, as an unknown position is often written, but among the other stations: {}; "
              "--null-island drop leaves them out, and --null-island keep takes that for a place",
              listed_in_quotes(gather_some(comm_, ids))));
    }
    for (std::size_t r = 0; r < keep.size() && edges_; ++r) {
      if (!keep[r]) rows_.positions.points[r].reset();
    }
    if (edges_) return {};
    rows_.keep(keep);
    if (choice.empty()) return ids;
    context_.log.note(
        fmt::format("{}: left out {} at 0,0", source(), counted(comm_.sum(count_of(ids)), "row")));
    return {};
  }

  /// Returns the ids of the rows that are left out.
  std::vector<std::string> leave_out_unplaced() {
    std::vector<std::string> ids;
    std::vector<bool> keep(rows_.positions.points.size());
    for (std::size_t r = 0; r < keep.size(); ++r) {
      keep[r] = rows_.positions.points[r].has_value();
      if (!keep[r]) ids.push_back(rows_.ids[r]);
    }
    const auto all = gather_some(comm_, ids);
    if (all.empty()) return {};
    const bool some_placed = count_of(all) < comm_.sum(count_of(keep));
    if (!edges_ && (some_placed || origin_ != RowOrigin::exported)) {
      rows_.keep(keep);
      return ids;
    }
    if (some_placed) {
      context_.log.warn(fmt::format("{}: {} node(s) have no coordinates, so none are used: {}",
                                    source(), all.size(), listed_in_quotes(all)));
    }
    rows_.positions = {};
    return {};
  }

  /// Keeps the first row of each id, and returns the directory of those.
  IdDirectory merge_repeats() {
    IdDirectory directory(context_);
    const auto first = directory.enter(rows_.ids);
    const Index total = comm_.sum(count_of(first));
    const Index stations = directory.size();
    if (stations == total) return directory;
    const auto far =
        far_from_first(comm_, rows_.positions, first, origin_ == RowOrigin::exported ? 0.02 : 0);
    const Index before = comm_.sum_before(count_of(first));
    std::vector<bool> keep(first.size());
    std::vector<std::string> repeated;
    comm_.agree([&] {
      for (Index r = 0; r < count_of(first); ++r) {
        keep[r] = first[r] == before + r;
        if (keep[r]) continue;
        if (origin_ == RowOrigin::graph || (origin_ == RowOrigin::list && far[r])) {
          throw rows_.table.error(
              r,
              fmt::format(
                  "the node id {} is repeated; each node needs its own{}", in_quotes(rows_.ids[r]),
                  origin_ == RowOrigin::list ? ", and --column id=A+B joins two columns" : ""));
        }
        if (origin_ == RowOrigin::list) repeated.push_back(rows_.ids[r]);
        if (!far[r] || rows_.positions.space == Space::none) continue;
        throw rows_.table.error(
            r, fmt::format("{} is at more than one place; as a history without --points, this file "
                           "gives each station its latest place",
                           in_quotes(rows_.ids[r])));
      }
    });
    if (repeated = distinct_ids(repeated); !repeated.empty()) {
      context_.log.warn(
          fmt::format("{}: listed more than once at about one place, and the first row counts: {}",
                      source(), listed_in_quotes(repeated)));
    }
    rows_.keep(keep);
    directory = IdDirectory(context_);
    directory.enter(rows_.ids);
    return directory;
  }

  /// Each of all ranks' ids once, as gather_some gives them.
  std::vector<std::string> distinct_ids(std::vector<std::string> ids) const {
    const auto first = IdDirectory(comm_).enter(ids);
    const Index before = comm_.sum_before(count_of(ids));
    std::vector<bool> keep(ids.size());
    for (Index k = 0; k < count_of(ids); ++k) keep[k] = first[k] == before + k;
    keep_marked(ids, keep);
    return gather_some(comm_, std::move(ids));
  }

  /// A station is lost only if none of its rows is left.
  void warn_of_lost(const IdDirectory& directory, std::vector<std::string> ids,
                    std::string_view why, std::string_view remedy) const {
    const auto found = directory.find(ids);
    std::vector<bool> lost(ids.size());
    for (std::size_t k = 0; k < ids.size(); ++k) lost[k] = found[k] < 0;
    keep_marked(ids, lost);
    if (ids = distinct_ids(ids); ids.empty()) return;
    context_.log.warn(fmt::format("{}: left out {} {}: {}{}", source(),
                                  counted(count_of(ids), "station"), why, listed_in_quotes(ids),
                                  remedy));
  }

  const InputContext& context_;
  const Communicator& comm_;
  StationRows rows_;
  RowOrigin origin_;
  bool edges_;
};

}  // namespace

void StationRows::keep(const std::vector<bool>& marked) {
  table.keep_rows(marked);
  keep_marked(positions.points, marked);
  keep_marked(ids, marked);
  keep_marked(names, marked);
}

NodeList clean_stations(const InputContext& context, StationRows rows, RowOrigin origin,
                        bool edges) {
  return StationCleaner(context, std::move(rows), origin, edges).nodes();
}

bool repeats_stay_in_place(const InputContext& context, const Positions& positions,
                           const std::vector<std::string>& ids) {
  const auto far = far_from_first(context.comm, positions, IdDirectory(context).enter(ids));
  return !context.comm.any(std::ranges::count(far, true) > 0);
}

}  // namespace vantage
