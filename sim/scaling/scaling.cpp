#include "vantage/sim/scaling/scaling.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "vantage/core/store/files/output_folder.hpp"
#include "vantage/sim/common/machine.hpp"
#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/text/records.hpp"
#include "vantage/sim/output/report/page.hpp"
#include "vantage/sim/scaling/launch.hpp"
#include "vantage/sim/scaling/weak.hpp"
#include "vantage/sim/settings/scenario.hpp"

namespace vantage {

namespace {

/// Its summary.json, and the `sites` of its designs: the case, node and readings of each.
Json run_once(const ScalingRequest& request, const Scenario& scenario, Index ranks,
              const Path& scratch) {
  auto words = launch_words(request.launcher, ranks);
  words.insert(words.end(),
               {std::filesystem::read_symlink("/proc/self/exe").string(), "run",
                absolute(request.scenario).string(), "--quiet", "--out", scratch.string()});
  auto overrides = request.overrides;
  if (request.weak)
    std::ranges::move(weak_overrides(scenario, ranks), std::back_inserter(overrides));
  for (const auto& assignment : overrides) words.insert(words.end(), {"--set", assignment});
  const int status = run_command(std::move(words));
  const auto failed = fmt::format("the run on {} rank(s) ended with status {}", ranks, status);
  if (status == 2) throw InputError(failed);
  if (status != 0 || !exists(scratch / "summary.json")) throw Failure(failed + " and no results");
  Json summary = parse_json(read_text({}, scratch / "summary.json"));
  const Text designs = read_text({}, scratch / "designs.csv");
  remove_all(scratch);
  if (summary.at("ranks") != ranks) {
    throw Failure(fmt::format("the launcher was asked for {} ranks, and the run saw {}", ranks,
                              summary.at("ranks").dump()));
  }
  std::string sites;
  for (Records rows(designs.part, 1, {}); rows.next();) {
    for (const std::string_view field : rows.fields().first(3)) sites.append(field) += '\n';
  }
  summary["sites"] = sites;
  return summary;
}

/// A short run is made up to three times, since other work on the machine only ever adds time.
Json quickest_run(const ScalingRequest& request, const Scenario& scenario, Index ranks,
                  const Path& scratch) {
  constexpr int kRuns = 3;
  constexpr double kLongSeconds = 10;
  Json quickest = run_once(request, scenario, ranks, scratch);
  for (int run = 1; run < kRuns && quickest["timings"]["total"] < kLongSeconds; ++run) {
    Json other = run_once(request, scenario, ranks, scratch);
    if (busiest_cpu(other["stages"]["total"]) < busiest_cpu(quickest["stages"]["total"]))
      quickest = std::move(other);
  }
  return quickest;
}

bool have_same_design(const std::vector<Json>& summaries, Log& log) {
  const Json& first = summaries.front();
  const auto other = std::ranges::find_if(
      summaries, [&](const Json& summary) { return summary["sites"] != first["sites"]; });
  if (other == summaries.end()) return true;
  log.warn(fmt::format("the designs on {} and {} ranks differ, so those runs did different work",
                       first["ranks"].dump(), (*other)["ranks"].dump()));
  return false;
}

}  // namespace

std::string run_scaling(ScalingRequest request, Log& log) {
  const Scenario scenario = load_scenario({}, request.scenario, request.overrides);
  if (request.weak) weak_overrides(scenario, 1);  // it refuses a scenario that cannot grow
  if (request.launcher.empty()) throw InputError("--launcher is empty");
  if (request.folder.empty()) request.folder = Path("results") / (scenario.name + "-scaling");
  const bool local = is_local_launcher(request.launcher);
  if (request.cores == 0 && local) request.cores = usable_cores();
  std::ranges::sort(request.ranks);
  request.ranks.erase(std::unique(request.ranks.begin(), request.ranks.end()), request.ranks.end());
  prepare_open_mpi(local);

  OutputFolder folder({}, request.folder, {"scaling.json", "scaling.html"}, scenario.files);
  const Path scratch = folder.scratch();
  std::vector<Json> summaries;
  for (const Index ranks : request.ranks) {
    log.announce(fmt::format("running on {} rank(s)", ranks));
    constexpr double kGuessedSeconds = 10;  // for each run, until the first has ended
    log.progress().plan(kGuessedSeconds *
                        static_cast<double>(request.ranks.size() - summaries.size()));
    log.progress().begin(fmt::format("run {} of {}", summaries.size() + 1, request.ranks.size()),
                         kGuessedSeconds);
    summaries.push_back(quickest_run(request, scenario, ranks, scratch));
  }
  Json analysis = analyse_scaling(summaries, request.weak, request.cores, request.network);
  analysis["scenario"] = scenario.name;
  analysis["same_design"] =
      request.weak || summaries.size() == 1 ? Json() : Json(have_same_design(summaries, log));
  folder.create("scaling.json").append(json_text(analysis));
  folder.create("scaling.html").append(html_page(analysis, "scaling.js"));
  folder.commit();
  return fmt::format("{}\nResults are in {}; open {}\n", scaling_tables(analysis),
                     printable(request.folder.string()),
                     printable((request.folder / "scaling.html").string()));
}

}  // namespace vantage
