#include "vantage/sim/scaling/scaling.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "vantage/core/store/files/output_folder.hpp"
#include "vantage/sim/common/machine.hpp"
#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/output/report/page.hpp"
#include "vantage/sim/scaling/launch.hpp"
#include "vantage/sim/settings/scenario.hpp"

namespace vantage {

std::string run_scaling(ScalingRequest request, Log& log) {
  const Scenario scenario = load_scenario({}, request.scenario, request.overrides);
  if (request.weak && !scenario.graph.generate)
    throw scenario.error("graph", "must be generated for --weak, which grows it with the ranks");
  const auto is_other_size = [&](const Scenario& variant) {
    return !variant.graph.generate ||
           variant.graph.generate->nodes != scenario.graph.generate.value().nodes ||
           variant.swept.find("graph") != nullptr ||
           variant.swept.find("graph.generate") != nullptr;
  };
  if (request.weak && std::ranges::any_of(scenario.variants, is_other_size))
    throw scenario.error("sweep",
                         "cannot set the graph's size under --weak, which grows it with the ranks");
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
    auto words = launch_words(request.launcher, ranks);
    words.insert(words.end(),
                 {std::filesystem::read_symlink("/proc/self/exe").string(), "run",
                  absolute(request.scenario).string(), "--quiet", "--out", scratch.string()});
    for (const auto& assignment : request.overrides)
      words.insert(words.end(), {"--set", assignment});
    if (request.weak)
      words.insert(words.end(),
                   {"--set", fmt::format("graph.generate.nodes={}",
                                         scenario.graph.generate.value().nodes * ranks)});
    const int status = run_command(std::move(words));
    const auto failed = fmt::format("the run on {} rank(s) ended with status {}", ranks, status);
    if (status == 2) throw InputError(failed);
    if (status != 0 || !exists(scratch / "summary.json")) throw Failure(failed + " and no results");
    summaries.push_back(parse_json(read_text({}, scratch / "summary.json")));
    remove_all(scratch);
    if (summaries.back().at("ranks") != ranks) {
      throw Failure(fmt::format("the launcher was asked for {} ranks, and the run saw {}", ranks,
                                summaries.back().at("ranks").dump()));
    }
  }
  Json analysis = analyse_scaling(summaries, request.weak, request.cores, request.network);
  analysis["scenario"] = scenario.name;
  folder.create("scaling.json").append(json_text(analysis));
  folder.create("scaling.html").append(html_page(analysis, "scaling.js"));
  folder.commit();
  return fmt::format("{}\nResults are in {}; open {}\n", scaling_tables(analysis),
                     printable(request.folder.string()),
                     printable((request.folder / "scaling.html").string()));
}

}  // namespace vantage
