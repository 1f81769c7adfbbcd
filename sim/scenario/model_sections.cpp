#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "vantage/sim/common/strings.hpp"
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

GridSpec parse_grid(const Field& field, const PathResolver& paths) {
  const Section section(field, {"step", "area"});
  GridSpec spec{.step = {}, .area = paths.input(section, "area")};
  const Field step = section.get("step", "auto");
  if (step.is_word("auto")) return spec;
  const std::string text = step.text();
  std::string_view number = text;
  for (const auto& [suffix, unit] :
       {std::pair("km", GridSpec::Unit::km), std::pair("deg", GridSpec::Unit::degrees)}) {
    if (!text.ends_with(suffix)) continue;
    number.remove_suffix(std::string_view(suffix).size());
    spec.unit = unit;
  }
  spec.step = parse_number(trimmed(number));
  if (!spec.step || *spec.step < 1 / kHuge || *spec.step > kHuge)
    throw step.error("must be a distance above 0, such as 10, 10km or 0.25deg, but is " +
                     in_quotes(text));
  return spec;
}

Variogram parse_kernel(const Section& signal) {
  const Section section(signal.need("kernel"),
                        {"kind", "range", "variance", "nugget", "smoothness"});
  constexpr Range kSize{1 / kHuge, kHuge};
  Variogram kernel;
  kernel.kind = static_cast<Variogram::Kind>(
      section.get("kind", "exponential")
          .choice({Variogram::kKinds.begin(), Variogram::kKinds.end()}));
  kernel.range = section.need("range").number(kSize);
  kernel.variance = section.get("variance", "1").number(kSize);
  kernel.nugget = section.get("nugget", "0").number(kNotNegative);
  if (kernel.kind == Variogram::Kind::matern || section.find("smoothness")) {
    kernel.smoothness = section.get("smoothness", "0.5")
                            .number({Variogram::kMinSmoothness, Variogram::kMaxSmoothness});
  }
  const Field mean = signal.get("mean", "0");
  kernel.mean = mean.is_word("unknown") ? std::nullopt : std::optional(mean.number(kAnyNumber));
  return kernel;
}

std::vector<std::string> parse_covariates(const Field& field) {
  constexpr Index kMaxCovariates = 12;
  std::vector<std::string> names;
  for (const Field& item : field.each()) {
    if (std::ranges::count(names, item.text()) > 0)
      throw item.error(fmt::format("lists {} twice", in_quotes(item.text())));
    names.push_back(item.text());
  }
  if (count_of(names) > kMaxCovariates)
    throw field.error(
        fmt::format("lists {} columns; the limit is {}", names.size(), kMaxCovariates));
  return names;
}

}  // namespace

GraphSpec parse_graph(const Field& field, const PathResolver& paths, bool signal_has_nodes,
                      const InputOptions& input) {
  const Section section(field, {"generate", "points", "edges", "format", "connect", "kernel_width",
                                "laplacian", "grid"});
  GraphSpec spec;
  section.one_of({"generate", "points"});
  section.one_of({"edges", "connect"});
  if (section.one_of({"edges", "grid"}) == "grid")
    spec.grid = parse_grid(section.need("grid"), paths);
  if (input.edge_values != "distance") section.one_of({"edges", "kernel_width"});
  if (const auto given = section.find("generate")) {
    const Section generate(*given, {"kind", "nodes", "dimensions"});
    spec.generate = {static_cast<Pattern>(
                         generate.get("kind", "uniform").choice({"uniform", "clustered", "grid"})),
                     generate.need("nodes").whole(1, kMaxNodes),
                     static_cast<int>(generate.get("dimensions", "2").whole(2, 3))};
  }
  spec.points = paths.input(section, "points");
  spec.edges = paths.input(section, "edges");
  if (!spec.generate && !spec.points && !spec.edges && !signal_has_nodes)
    throw field.error(
        "needs generate, points or edges, unless there is signal.history or signal.covariance");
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
  const Section section(field, {"band", "mean", "variance", "history", "persistence", "variables",
                                "limits", "covariates", "kernel", "covariance"});
  SignalSpec spec;
  spec.history = paths.inputs(section, "history");
  if (const auto persistence = section.find("persistence"))
    spec.persistence = persistence->number({-1, 1});
  if (const auto limits = section.find("limits")) spec.limits = parse_limits(*limits);
  if (const auto variables = section.find("variables"))
    spec.variables = parse_variables(*variables);
  if (const auto covariates = section.find("covariates")) {
    if (spec.history.empty())
      throw covariates->error("needs signal.history, from which their effect is learned");
    spec.covariates = parse_covariates(*covariates);
  }
  if (section.find("covariance")) {
    for (const char* other : {"history", "band", "variance", "kernel"})
      section.one_of({other, "covariance"});
    spec.covariance = paths.input(section, "covariance");
    const Field mean = section.get("mean", "0");
    spec.mean = {mean.is_numeric() ? mean.number(kAnyNumber) : 0};
    if (!mean.is_numeric()) spec.mean_column = mean.text();
    return spec;
  }
  if (section.find("kernel")) {
    spec.kernel = parse_kernel(section);
    for (const char* other : {"history", "band", "variance"}) section.one_of({other, "kernel"});
    return spec;
  }
  const auto band = section.find("band");
  if (!band && spec.history.empty()) return spec;
  if (band && band->is_list()) {
    std::set<Index> seen;
    for (const Field& item : band->each()) {
      spec.band.push_back(item.whole(1, kMaxNodes));
      if (!seen.insert(spec.band.back()).second)
        throw item.error(fmt::format("lists eigenvector {} twice", spec.band.back()));
    }
  } else if (band) {
    spec.automatic_band = band->is_word("auto");
    if (!spec.automatic_band) spec.lowest = band->whole(1, kMaxNodes);
  }
  // With a history these two are not used, but are still checked.
  if (spec.history.empty() || section.find("mean"))
    spec.mean = per_coefficient(section.get("mean", "0"), kAnyNumber, spec);
  if (spec.history.empty() || section.find("variance"))
    spec.variance = parse_variance(section.get("variance", "1"), spec);
  return spec;
}

NoiseSpec parse_noise(const Field& field, bool may_be_zero) {
  const Field variance = Section(field, {"variance"}).get("variance", "auto");
  if (variance.is_word("auto")) return {};
  if (!variance.is_list() && !variance.is_map() && !variance.is_numeric())
    return {{}, variance.text()};
  return {numbers_of(variance, may_be_zero ? kNotNegative : kPositive), ""};
}

}  // namespace vantage
