#include "vantage/sim/run/scaling.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>

#include "vantage/sim/common/machine.hpp"
#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/output/output_folder.hpp"
#include "vantage/sim/report/page.hpp"
#include "vantage/sim/scenario/scenario.hpp"

namespace vantage {

namespace {

/// Runs a command, without a shell and with its standard output discarded, and returns its exit
/// status.
int run_command(std::vector<std::string> words) {
  std::vector<char*> arguments;
  arguments.reserve(words.size() + 1);
  for (auto& word : words) arguments.push_back(word.data());
  arguments.push_back(nullptr);
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, "/dev/null", O_WRONLY, 0);
  pid_t child = 0;
  const int error =
      posix_spawnp(&child, arguments.front(), &actions, nullptr, arguments.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  if (error != 0)
    throw InputError(fmt::format("--launcher: cannot run {}: {}", in_quotes(words.front()),
                                 std::strerror(error)));
  int status = 0;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) {
  }
  return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}

std::vector<std::string> launch_words(std::vector<std::string> words, Index ranks) {
  constexpr std::string_view kPlaceholder = "{ranks}";
  bool placed = false;
  for (auto& word : words) {
    const auto at = word.find(kPlaceholder);
    if (at == std::string::npos) continue;
    word.replace(at, kPlaceholder.size(), std::to_string(ranks));
    placed = true;
  }
  if (!placed) words.insert(words.end(), {"-n", std::to_string(ranks)});
  return words;
}

}  // namespace

std::string run_scaling(ScalingRequest request, Log& log) {
  const Scenario scenario = load_scenario({}, request.scenario, request.overrides);
  if (request.weak && !scenario.graph.generate)
    throw scenario.error("graph", "must be generated for --weak, which grows it with the ranks");
  if (request.launcher.empty()) throw InputError("--launcher is empty");
  if (request.folder.empty()) request.folder = Path("results") / (scenario.name + "-scaling");
  if (request.cores == 0 &&
      std::ranges::none_of(
          request.launcher,
          [](const auto& word) { return word.find("host") != std::string::npos; }) &&
      Path(request.launcher.front()).filename() != "srun" &&
      std::getenv("SLURM_JOB_ID") == nullptr) {
    request.cores = usable_cores();
  }
  std::ranges::sort(request.ranks);
  request.ranks.erase(std::unique(request.ranks.begin(), request.ranks.end()), request.ranks.end());
  // Open MPI otherwise refuses root, more ranks than cores, and containers without ssh.
  for (const auto* name : {"OMPI_ALLOW_RUN_AS_ROOT", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM",
                           "OMPI_MCA_rmaps_base_oversubscribe", "OMPI_MCA_orte_execute_quiet"}) {
    setenv(name, "1", 0);
  }
  if (request.cores > 0) {
    setenv("OMPI_MCA_plm_rsh_agent", "ssh : rsh : false", 0);
    setenv("OMPI_MCA_btl_vader_single_copy_mechanism", "none", 0);
  }

  OutputFolder folder({}, request.folder, {"scaling.json", "scaling.html"});
  const Path scratch = folder.scratch();
  std::vector<Json> summaries;
  for (const Index ranks : request.ranks) {
    log.progress(fmt::format("running on {} rank(s)", ranks), true);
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
  folder.create("scaling.html")
      .append(html_page(analysis, {"figures.js", "charts.js", "scaling.js"}));
  folder.commit();
  return fmt::format("{}\nResults are in {}; open {}\n", scaling_tables(analysis),
                     printable(request.folder.string()),
                     printable((request.folder / "scaling.html").string()));
}

}  // namespace vantage
