#include "vantage/sim/scaling/projection.hpp"

#include <Eigen/QR>
#include <algorithm>
#include <cmath>

namespace vantage {

namespace {

constexpr Index kMaxProjectedRanks = 1024;

/// How the work that can be divided falls to the busiest rank.
struct Division {
  bool weak;
  double tasks;  ///< if each runs whole on one rank, and otherwise 0

  double size(double ranks) const { return weak ? ranks : 1; }
  double share(double ranks) const {
    return tasks > 0 ? std::ceil(tasks / ranks) / tasks : 1 / ranks;
  }
};

/// CPU seconds at the size of one rank's run. Work that every rank repeats is serial too.
struct Work {
  double serial;
  double divided;

  double on(double ranks, const Division& division) const {
    return division.size(ranks) * (serial + divided * division.share(ranks));
  }
};

/// By least squares of the relative errors. If that makes a part negative, the largest run has all
/// its work in the other.
Work fit_work(const Json& runs, const std::string& stage, const Division& division) {
  constexpr double kResolution = 1e-6;  // seconds
  Matrix terms(count_of(runs), 2);
  double seconds = 0;
  double share = 1;
  for (Index k = 0; const Json& run : runs) {
    seconds =
        std::max(kResolution, busiest_cpu(run["stages"][stage])) / division.size(run["ranks"]);
    share = division.share(run["ranks"]);
    terms.row(k++) << 1 / seconds, share / seconds;
  }
  const Vector parts = terms.colPivHouseholderQr().solve(Vector::Ones(terms.rows()));
  if (parts[0] < 0) return {0, seconds / share};
  if (parts[1] < 0) return {seconds, 0};
  return {parts[0], parts[1]};
}

/// Each exchange goes to up to six neighbours, a rank's traffic follows the boundary of its part of
/// a plane, and a collective takes log2(ranks) message times.
double network_seconds(const Json& stage, double measured, double ranks, bool weak,
                       const Interconnect& network) {
  const double fraction = weak ? 1 : measured / ranks;
  const double sides = std::min(6.0, ranks - 1) / std::clamp(measured - 1, 1.0, 6.0);
  const double messages = stage["messages"].get<double>() / measured * sides;
  const double bytes =
      stage["bytes"].get<double>() / measured * std::sqrt(fraction) * std::min(sides, 4.0);
  return bytes / network.bandwidth +
         (messages + stage["collectives"].get<double>() * std::log2(ranks)) * network.latency;
}

}  // namespace

double busiest_cpu(const Json& stage) {
  return std::ranges::max(stage["cpu_seconds"].get<std::vector<double>>());
}

Json project(const Json& runs, bool weak, const Interconnect& network) {
  const Json& first = runs.front();
  const Json& last = runs.back();
  const Division division{weak, last["groups"] == last["ranks"] ? last["tasks"].get<double>() : 0};
  Json projection{{"label", "projection, not measured"},
                  {"from_ranks", last["ranks"]},
                  {"latency_seconds", network.latency},
                  {"bandwidth_bytes_per_second", network.bandwidth},
                  {"runs", Json::array()}};
  std::vector<std::pair<std::string, Work>> works;
  double of_stages = 0;
  for (const auto& stage : last["stages"].items()) {
    if (stage.key() == "total") continue;
    of_stages += busiest_cpu(stage.value());
    const Work work = fit_work(runs, stage.key(), division);
    works.emplace_back(stage.key(), work);
    projection["work"].push_back({{"stage", stage.key()},
                                  {"serial_seconds", work.serial},
                                  {"divided_seconds", work.divided}});
  }
  // No one rank is the busiest in every stage.
  const double on_busiest = busiest_cpu(last["stages"]["total"]) / of_stages;
  for (Index count = 2; count <= kMaxProjectedRanks; count *= 2) {
    if (count <= last["ranks"]) continue;
    const auto ranks = static_cast<double>(count);
    Json stages;
    double total = 0;
    double cpu = 0;
    for (const auto& [name, work] : works) {
      cpu += on_busiest * work.on(ranks, division);
      stages[name] = work.on(ranks, division) +
                     network_seconds(last["stages"][name], last["ranks"], ranks, weak, network);
      total += stages[name].get<double>();
    }
    const double ideal = first["stages"]["total"]["seconds"].get<double>() *
                         (weak ? 1 : first["ranks"].get<double>() / ranks);
    projection["runs"].push_back({{"ranks", count},
                                  {"seconds", total},
                                  {"efficiency", ideal / total},
                                  {"stages", stages},
                                  {"cpu_seconds", cpu}});
  }
  return projection;
}

}  // namespace vantage
