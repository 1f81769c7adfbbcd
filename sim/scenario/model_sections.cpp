#include <fmt/core.h>

#include <set>

#include "vantage/sim/input/graphs/format.hpp"
#include "vantage/sim/scenario/sections.hpp"

namespace vantage {

namespace {

std::vector<double> numbers_of(const Field& field, const Range& range) {
  std::vector<double> values;
  for (const Field& item : field.each()) values.push_back(item.number(range));
  return values;
}

/// One number, or one for each eigenvector of the band.
std::vector<double> per_coefficient(const Field& field, const Range& range,
                                    const SignalSpec& signal) {
  auto values = numbers_of(field, range);
  const Index width = std::max(signal.lowest, count_of(signal.band));
  if (field.is_list() && count_of(values) != width) {
    throw field.error(
        fmt::format("has {} values, and signal.band has {} eigenvectors", values.size(), width));
  }
  return values;
}

VarianceSpec parse_variance(const Field& field, const SignalSpec& signal) {
  VarianceSpec spec;
  if (field.is_word("flat")) {
    spec.kind = VarianceSpec::Kind::flat;
    return spec;
  }
  if (!field.is_map()) {
    spec.values = per_coefficient(field, kPositive, signal);
    return spec;
  }
  const Section kinds(field, {"heat", "matern", "scale"});
  const std::string kind = kinds.one_of({"heat", "matern"});
  if (kind.empty()) throw field.error("needs heat or matern");
  const bool heat = kind == "heat";
  const Section shape(kinds.need(kind),
                      heat ? std::vector<std::string>{"time", "scale"}
                           : std::vector<std::string>{"range", "smoothness", "scale"});
  if (kinds.find("scale") && shape.find("scale"))
    throw shape.need("scale").error("is also given beside " + kind);
  spec.scale = (kinds.find("scale") ? kinds : shape).get("scale", "1").number(kPositive);
  spec.kind = heat ? VarianceSpec::Kind::heat : VarianceSpec::Kind::matern;
  if (heat) {
    spec.time = shape.need("time").number(kNotNegative);
  } else {
    if (const Field range = shape.get("range", "auto"); !range.is_word("auto"))
      spec.range = range.number(kPositive);
    spec.smoothness = shape.get("smoothness", "1.5").number(kPositive);
  }
  return spec;
}

std::optional<ValueRange> parse_limits(const Field& field) {
  if (!field.is_map())
    return field.choice({"auto", "none"}) == 0 ? std::nullopt : std::optional(ValueRange());
  const Section section(field, {"min", "max"});
  ValueRange range;
  if (const auto least = section.find("min")) range.least = least->number(kAnyNumber);
  if (const auto most = section.find("max")) {
    range.most = most->number(kAnyNumber);
    if (range.most <= range.least) throw most->error("must be above signal.limits.min");
  }
  return range;
}

}  // namespace

GraphSpec parse_graph(const Field& field, const PathResolver& paths, bool has_history,
                      const InputOptions& input) {
  const Section section(
      field, {"generate", "points", "edges", "format", "connect", "kernel_width", "laplacian"});
  GraphSpec spec;
  section.one_of({"generate", "points"});
  section.one_of({"edges", "connect"});
  if (input.edge_values != "distance") section.one_of({"edges", "kernel_width"});
  if (const auto given = section.find("generate")) {
    const Section generate(*given, {"kind", "nodes", "dimensions"});
    spec.generate = {static_cast<Pattern>(
                         generate.get("kind", "uniform").choice({"uniform", "clustered", "grid"})),
                     generate.need("nodes").whole(1, kMostNodes),
                     static_cast<int>(generate.get("dimensions", "2").whole(2, 3))};
  }
  spec.points = paths.input(section, "points");
  spec.edges = paths.input(section, "edges");
  if (!spec.generate && !spec.points && !spec.edges && !has_history)
    throw field.error("needs generate, points or edges, unless there is signal.history");
  if (const auto format = section.find("format")) {
    if (!spec.edges) throw format->error("is that of graph.edges, which is not given");
    std::vector<std::string> names;
    for (const auto& known : graph_formats()) names.emplace_back(known.name);
    spec.format = names[format->choice(names)];
  }
  if (!spec.edges) {
    const Section connect(section.get("connect", "{}"), {"neighbors", "radius"});
    spec.connect = connect.one_of({"neighbors", "radius"}) == "radius"
                       ? Connection{0, connect.need("radius").number(kPositive)}
                       : Connection{connect.get("neighbors", "8").whole(1, 100'000), 0};
  }
  if (const auto width = section.find("kernel_width")) spec.kernel_width = width->number(kPositive);
  spec.laplacian = static_cast<Laplacian>(
      section.get("laplacian", "combinatorial").choice({"combinatorial", "normalized"}));
  return spec;
}

SignalSpec parse_signal(const Field& field, const PathResolver& paths) {
  const Section section(
      field, {"band", "mean", "variance", "history", "persistence", "variables", "limits"});
  SignalSpec spec;
  spec.history = paths.inputs(section, "history");
  if (const auto persistence = section.find("persistence"))
    spec.persistence = persistence->number({-1, 1});
  if (const auto limits = section.find("limits")) spec.limits = parse_limits(*limits);
  const auto band = section.find("band");
  if (!band && spec.history.empty()) throw field.error("needs band or history");
  if (band && band->is_list()) {
    std::set<Index> seen;
    for (const Field& item : band->each()) {
      spec.band.push_back(item.whole(1, kMostNodes));
      if (!seen.insert(spec.band.back()).second)
        throw item.error(fmt::format("lists eigenvector {} twice", spec.band.back()));
    }
  } else if (band) {
    spec.automatic_band = band->is_word("auto");
    if (!spec.automatic_band) spec.lowest = band->whole(1, kMostNodes);
  }
  // With a history these two are not used, but are still checked.
  if (spec.history.empty() || section.find("mean"))
    spec.mean = per_coefficient(section.get("mean", "0"), kAnyNumber, spec);
  if (spec.history.empty() || section.find("variance"))
    spec.variance = parse_variance(section.get("variance", "1"), spec);
  return spec;
}

NoiseSpec parse_noise(const Field& field, bool learned) {
  const Field variance = Section(field, {"variance"}).get("variance", "auto");
  if (variance.is_word("auto")) return {};
  if (!variance.is_list() && !variance.is_map() && !variance.is_numeric())
    return {{}, variance.text()};
  return {numbers_of(variance, learned ? kNotNegative : kPositive), ""};
}

}  // namespace vantage
