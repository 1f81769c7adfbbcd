#include "vantage/sim/scaling/scaling_model.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "vantage/sim/output/format/text_table.hpp"

namespace vantage {

namespace {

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
  const double mean_cpu =
      total_of(stage["cpu_seconds"]) / static_cast<double>(stage["cpu_seconds"].size());
  return {{"seconds", seconds},
          {"efficiency", nullptr},
          {"imbalance", mean_cpu > 0 ? busiest_cpu(stage) / mean_cpu : 1},
          {"work_seconds", max_work},
          {"bytes", std::llround(total_of(stage["bytes"]))},
          {"messages", std::llround(total_of(stage["messages"]))},
          {"collectives", stage["collectives"].front()},
          {"cpu_seconds", stage["cpu_seconds"]}};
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
    run["rank_memory_bytes"] = summary.at("peak_memory_bytes");
    run["tasks"] = summary.at("tasks");
    run["groups"] = summary.at("groups");
    runs.push_back(std::move(run));
  }
  const Json first = runs.front();
  for (Json& run : runs) {
    const double growth = weak ? 1 : run["ranks"].get<double>() / first["ranks"].get<double>();
    for (const auto& [name, stage] : run["stages"].items()) {
      stage["efficiency"] = first["stages"][name]["seconds"].get<double>() /
                            (stage["seconds"].get<double>() * growth);
      stage["cpu_efficiency"] = busiest_cpu(first["stages"][name]) / (busiest_cpu(stage) * growth);
    }
  }
  Json analysis{{"format", 1},
                {"kind", weak ? "weak" : "strong"},
                {"cores", cores > 0 ? Json(cores) : Json()},
                {"runs", runs}};
  if (runs.size() > 1) analysis["projection"] = project(runs, weak, network);
  return analysis;
}

std::string scaling_tables(const Json& analysis) {
  std::vector<std::vector<std::string>> rows{{"stage", "ranks", "nodes", "seconds", "efficiency",
                                              "imbalance", "bytes", "messages", "collectives",
                                              "CPU seconds", "CPU efficiency", "MB", ""}};
  const auto percent = [](const Json& fraction) {
    return short_number(fraction) == "-" ? "-"
                                         : fmt::format("{:.0f}%", 100 * fraction.get<double>());
  };
  for (const auto& [name, unused] : analysis["runs"].front()["stages"].items()) {
    for (const Json& run : analysis["runs"]) {
      const Json& stage = run["stages"][name];
      const double memory = std::ranges::max(run["rank_memory_bytes"].get<std::vector<double>>());
      rows.push_back({name, run["ranks"].dump(), run["nodes"].dump(),
                      fmt::format("{:.3f}", stage["seconds"].get<double>()),
                      percent(stage["efficiency"]),
                      fmt::format("{:.2f}", stage["imbalance"].get<double>()),
                      stage["bytes"].dump(), stage["messages"].dump(), stage["collectives"].dump(),
                      fmt::format("{:.3f}", busiest_cpu(stage)), percent(stage["cpu_efficiency"]),
                      name == "total" ? fmt::format("{:.0f}", memory / 1e6) : "",
                      run["oversubscribed"] == true ? "oversubscribed" : ""});
    }
  }
  std::string text = fmt::format(
      "Measured {} scaling\n{}"
      "CPU seconds and MB are the largest of any rank. CPU time leaves out waits for other ranks,\n"
      "so it shows scaling even in a run that is oversubscribed, with more ranks than cores.\n",
      analysis["kind"].get<std::string>(), aligned(rows, 1));
  if (analysis["same_design"] == true) text += "All rank counts gave the same designs.\n";
  if (!analysis.contains("projection"))
    return text + "\nA projection needs runs at two or more rank counts.\n";
  const Json& projection = analysis["projection"];
  rows = {{"ranks", "seconds", "efficiency", "CPU seconds"}};
  for (const Json& run : projection["runs"]) {
    rows.push_back({run["ranks"].dump(), short_number(run["seconds"]), percent(run["efficiency"]),
                    short_number(run["cpu_seconds"])});
  }
  return text + fmt::format(
                    "\nProjection, not measured: from the runs on up to {} ranks, with a latency "
                    "of {:g} µs and {:g} GB/s for each rank.\n"
                    "Work that did not divide in those runs stays serial. It is rough beyond four "
                    "times their ranks.\n{}",
                    projection["from_ranks"].dump(),
                    1e6 * projection["latency_seconds"].get<double>(),
                    projection["bandwidth_bytes_per_second"].get<double>() / 1e9, aligned(rows));
}

}  // namespace vantage
