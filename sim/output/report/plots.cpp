#include "vantage/sim/output/report/plots.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "vantage/core/parallel/select.hpp"
#include "vantage/core/study/case_discs.hpp"
#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/study/network_figures.hpp"

namespace vantage {

namespace {

constexpr Index kMaxDiscs = 64;

/// Each chosen node's id, and its disc in each of two sets.
Json disc_rows(const Inputs& inputs, const std::vector<Ranked>& chosen,
               std::array<const Discs*, 2> sets) {
  RowMatrix values = RowMatrix::Zero(count_of(chosen), 4);
  std::vector<Index> positions;
  for (Index k = 0; k < values.rows(); ++k) {
    positions.push_back(chosen[k].position);
    if (const Index i = chosen[k].index; i >= 0)
      values.row(k) << sets[0]->centres[i], sets[0]->radii[i], sets[1]->centres[i],
          sets[1]->radii[i];
  }
  inputs.comm().sum_each(entries(values));
  const auto ids = inputs.list.ids_at(positions);
  // A left end is the small difference of the two.
  constexpr int kDigits = 12;
  Json rows = Json::array();
  for (Index k = 0; k < values.rows(); ++k) {
    const auto disc = [&](Index s) {
      return Json{{"centre", brief(values(k, 2 * s), kDigits)},
                  {"radius", brief(values(k, 2 * s + 1), kDigits)}};
    };
    rows.push_back({{"id", brief_id(ids[k])}, {"before", disc(0)}, {"after", disc(1)}});
  }
  return rows;
}

/// A list for each station, in steps of about a five-hundredth of its range.
Json stations_in_steps(const RowMatrix& values) {
  constexpr double kSteps = 500;
  const auto known = values.array().isFinite();
  const Vector least = known.select(values, kInfinity).colwise().minCoeff();
  const Vector most = known.select(values, -kInfinity).colwise().maxCoeff();
  Json stations;
  for (Index i = 0; i < values.cols(); ++i) {
    const double level = std::isfinite(least[i]) ? least[i] : 0;
    const double range = std::max(most[i] - level, 1e-2 * std::abs(level));
    const double step = range > 0 ? std::pow(10, std::floor(std::log10(range / kSteps) + 0.5)) : 1;
    const double base = std::round(level / step);
    Json& counts = stations["counts"].emplace_back(Json::array());
    for (const double value : values.col(i))
      counts.push_back(std::isfinite(value) ? Json(std::llround(value / step - base)) : Json());
    stations["levels"].push_back(brief(base * step, 12));
    stations["steps"].push_back(brief(step));
  }
  return stations;
}

}  // namespace

Json brief(double value, int digits) {
  return std::isfinite(value)
             ? Json(parse_number(fmt::format("{:.{}g}", value, digits)).value_or(0))
             : Json();
}

std::string brief_id(const std::string& id) {
  return id.size() <= 64 ? id : id.substr(0, 61) + "...";
}

Json disc_plot(const Inputs& inputs, const CoherenceDiscs& coherence, const CaseResult& result) {
  const CaseDiscs discs =
      case_discs(result, node_noise(inputs.nodes(), inputs.attributes, result.noise));
  const Nodes& nodes = inputs.nodes();
  const Discs& base = result.method->bayesian ? coherence.bayesian : coherence.plain;
  std::vector<Ranked> ranked;
  ranked.reserve(nodes.owned());
  for (Index i = 0; i < nodes.owned(); ++i)
    ranked.push_back(Ranked::of(discs.design_weights[i], nodes.positions[i], i));
  auto chosen = select_best(nodes.comm(), std::move(ranked), kMaxDiscs);
  std::ranges::sort(chosen, {}, &Ranked::position);
  return {{"bayesian", result.method->bayesian},
          {"exact", discs.exact && coherence.exact},
          {"rows", disc_rows(inputs, chosen, {&base, &discs.discs})}};
}

Json alignment_plot(const Inputs& inputs, const AlignedDiscs& discs) {
  const Nodes& nodes = inputs.nodes();
  std::vector<Ranked> ranked;
  // It lies around the site that is nearest to the middle of the sequence.
  Ranked middle;
  for (Index i = 0; i < nodes.owned(); ++i) {
    if (discs.centres[i] > discs.radii[i])
      middle = std::min(
          middle, Ranked::of(-std::abs(static_cast<double>(2 * nodes.sequence(i) - nodes.total())),
                             nodes.sequence(i), i));
  }
  const Index centre = best_per_slot(nodes.comm(), {middle}).front().position;
  for (Index i = 0; i < nodes.owned(); ++i) {
    const Index gap = std::abs(nodes.sequence(i) - centre);
    if (gap <= kMaxDiscs) ranked.push_back({-static_cast<double>(gap), nodes.positions[i], i});
  }
  auto chosen = select_best(nodes.comm(), std::move(ranked), kMaxDiscs);
  std::ranges::sort(chosen, {}, &Ranked::position);
  const Discs before{discs.centres, discs.radii};
  const Discs after{discs.centres, discs.aligned_radii};
  return disc_rows(inputs, chosen, {&before, &after});
}

Json readings_plot(const StationSeries& series, const std::vector<std::string>& times) {
  constexpr std::array kSources{"replay", "held_out"};
  Json plot{{"source", kSources[static_cast<int>(series.source)]}, {"positions", series.positions}};
  for (const auto& time : times) plot["times"].push_back(brief_id(time));
  for (const auto& values : series.variables)
    plot["variables"].push_back(stations_in_steps(values.readings));
  return plot;
}

Json estimates_plot(const StationSeries& series) {
  Json plot;
  for (const auto& values : series.variables)
    plot.push_back({{"estimates", stations_in_steps(values.estimates)},
                    {"deviations", stations_in_steps(values.deviations)}});
  return plot;
}

Json tree_map(const Network& network, const std::vector<Index>& shown) {
  const RoutingTree& tree = network.tree();
  const auto deliveries = network.deliveries();
  std::vector<bool> is_shown(tree.nodes(), false);
  for (const Index position : shown) is_shown[position] = true;
  Json map;
  for (const Index position : shown) {
    Index next = tree.next(position).to;
    while (next >= 0 && !is_shown[next]) next = tree.next(next).to;
    map["parents"].push_back(next);
    map["deliveries"].push_back(brief(deliveries[position]));
    map["sinks"].push_back(tree.is_sink(position));
  }
  return map;
}

Json mote_maps(const Network& network, const RadioTotals& totals, const std::vector<Index>& shown) {
  constexpr std::array kNames{"load", "millijoules", "died", "lost"};
  Matrix values = Matrix::Zero(count_of(shown), kNames.size());
  for (Index k = 0; k < values.rows(); ++k) {
    if (!network.positions().owns(shown[k])) continue;
    const MoteFigures mote = mote_figures(network, totals, shown[k]);
    values.row(k) << mote.load, 1e3 * mote.joules, mote.died, mote.lost;
  }
  network.positions().comm().sum_each(entries(values));
  Json maps;
  for (Index c = 0; c < values.cols(); ++c) {
    for (const double value : values.col(c)) maps[kNames[c]].push_back(brief(value));
  }
  return maps;
}

}  // namespace vantage
