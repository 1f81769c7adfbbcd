#include "vantage/sim/scaling/scaling_model.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "vantage/sim/output/format/text_table.hpp"

namespace vantage {

namespace {

constexpr Index kMaxProjectedRanks = 1024;

double total_of(const Json& values) {
  return std::accumulate(values.begin(), values.end(), 0.0,
                         [](double sum, const Json& value) { return sum + value.get<double>(); });
}

/// One stage of one run. Work is a rank's time outside communication calls.
Json measure_stage(const Json& stage) {
  double seconds = 0;
  double max_work = 0;
  for (std::size_t r = 0; r < stage["seconds"].size(); ++r) {
    seconds = std::max(seconds, stage["seconds"][r].get<double>());
    max_work =
        std::max(max_work, stage["seconds"][r].get<double>() - stage["waiting"][r].get<double>());
  }
  const double mean_work = (total_of(stage["seconds"]) - total_of(stage["waiting"])) /
                           static_cast<double>(stage["seconds"].size());
  return {{"seconds", seconds},
          {"efficiency", nullptr},
          {"imbalance", mean_work > 0 ? max_work / mean_work : 1},
          {"work_seconds", max_work},
          {"bytes", std::llround(total_of(stage["bytes"]))},
          {"messages", std::llround(total_of(stage["messages"]))},
          {"collectives", stage["collectives"].front()}};
}

/// Work divides evenly. Each exchange goes to up to six neighbours, a rank's traffic follows the
/// boundary of its part of a plane, and a collective takes log2(ranks) message times.
double projected_seconds(const Json& stage, double measured, double ranks, bool weak,
                         const Interconnect& network) {
  const double fraction = weak ? 1 : measured / ranks;
  const double sides = std::min(6.0, ranks - 1) / std::clamp(measured - 1, 1.0, 6.0);
  const double messages = stage["messages"].get<double>() / measured * sides;
  const double bytes =
      stage["bytes"].get<double>() / measured * std::sqrt(fraction) * std::min(sides, 4.0);
  return stage["work_seconds"].get<double>() * fraction + bytes / network.bandwidth +
         (messages + stage["collectives"].get<double>() * std::log2(ranks)) * network.latency;
}

Json project(const Json& base, const Json& first, bool weak, const Interconnect& network) {
  Json projection{{"label", "projection, not measured"},
                  {"from_ranks", base["ranks"]},
                  {"latency_seconds", network.latency},
                  {"bandwidth_bytes_per_second", network.bandwidth},
                  {"runs", Json::array()}};
  for (Index ranks = 2; ranks <= kMaxProjectedRanks; ranks *= 2) {
    if (ranks <= base["ranks"]) continue;
    Json stages;
    double total = 0;
    for (const auto& [name, stage] : base["stages"].items()) {
      if (name == "total") continue;
      stages[name] =
          projected_seconds(stage, base["ranks"], static_cast<double>(ranks), weak, network);
      total += stages[name].get<double>();
    }
    const double ideal = first["stages"]["total"]["seconds"].get<double>() *
                         (weak ? 1 : first["ranks"].get<double>() / static_cast<double>(ranks));
    projection["runs"].push_back(
        {{"ranks", ranks}, {"seconds", total}, {"efficiency", ideal / total}, {"stages", stages}});
  }
  return projection;
}

}  // namespace

Json analyse_scaling(const std::vector<Json>& summaries, bool weak, Index cores,
                     const Interconnect& network) {
  Json runs = Json::array();
  for (const Json& summary : summaries) {
    const Index ranks = summary.at("ranks");
    Json run{{"ranks", ranks},
             {"nodes", summary.at("graph").at("nodes")},
             {"oversubscribed", cores > 0 ? Json(ranks > cores) : Json()},
             {"peak_memory_bytes", std::llround(total_of(summary.at("peak_memory_bytes")))}};
    for (const auto& [name, stage] : summary.at("stages").items())
      run["stages"][name] = measure_stage(stage);
    runs.push_back(std::move(run));
  }
  const Json first = runs.front();
  const Json* base = nullptr;
  for (Json& run : runs) {
    const double growth = weak ? 1 : run["ranks"].get<double>() / first["ranks"].get<double>();
    for (const auto& [name, stage] : run["stages"].items()) {
      stage["efficiency"] = first["stages"][name]["seconds"].get<double>() /
                            (stage["seconds"].get<double>() * growth);
    }
    if (run["ranks"] > 1 && (base == nullptr || run["oversubscribed"] != true)) base = &run;
  }
  Json analysis{{"format", 1},
                {"kind", weak ? "weak" : "strong"},
                {"cores", cores > 0 ? Json(cores) : Json()},
                {"runs", runs}};
  if (base != nullptr) analysis["projection"] = project(*base, first, weak, network);
  return analysis;
}

std::string scaling_tables(const Json& analysis) {
  std::vector<std::vector<std::string>> rows{{"stage", "ranks", "nodes", "seconds", "efficiency",
                                              "imbalance", "bytes", "messages", "collectives", ""}};
  const auto percent = [](const Json& fraction) {
    return short_number(fraction) == "-" ? "-"
                                         : fmt::format("{:.0f}%", 100 * fraction.get<double>());
  };
  for (const auto& [name, unused] : analysis["runs"].front()["stages"].items()) {
    for (const Json& run : analysis["runs"]) {
      const Json& stage = run["stages"][name];
      rows.push_back(
          {name, run["ranks"].dump(), run["nodes"].dump(),
           fmt::format("{:.3f}", stage["seconds"].get<double>()), percent(stage["efficiency"]),
           fmt::format("{:.2f}", stage["imbalance"].get<double>()), stage["bytes"].dump(),
           stage["messages"].dump(), stage["collectives"].dump(),
           run["oversubscribed"] == true ? "oversubscribed: more ranks than cores" : ""});
    }
  }
  const std::string text =
      fmt::format("Measured {} scaling\n{}", analysis["kind"].get<std::string>(), aligned(rows, 1));
  if (!analysis.contains("projection"))
    return text + "\nA projection needs the traffic of a run on two or more ranks.\n";
  const Json& projection = analysis["projection"];
  rows = {{"ranks", "seconds", "efficiency"}};
  for (const Json& run : projection["runs"])
    rows.push_back({run["ranks"].dump(), short_number(run["seconds"]), percent(run["efficiency"])});
  return text + fmt::format(
                    "\nProjection, not measured: from the traffic on {} ranks, with a latency of "
                    "{:g} µs and {:g} GB/s for each rank.\n"
                    "It takes all work to divide evenly, so it is optimistic.\n{}",
                    projection["from_ranks"].dump(),
                    1e6 * projection["latency_seconds"].get<double>(),
                    projection["bandwidth_bytes_per_second"].get<double>() / 1e9, aligned(rows));
}

}  // namespace vantage
