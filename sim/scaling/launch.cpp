#include "vantage/sim/scaling/launch.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>

#include "vantage/core/base/signals.hpp"
#include "vantage/sim/common/assets.hpp"
#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/text/text.hpp"

namespace vantage {

namespace {

/// The variables of one scope of open-mpi.env, with their values.
std::vector<std::pair<std::string, std::string>> open_mpi_settings(std::string_view scope) {
  std::vector<std::pair<std::string, std::string>> settings;
  for (Lines lines(asset("open-mpi.env"), 1); lines.next();) {
    const auto words = words_of(lines.line());
    if (words.size() < 2 || words[0] != scope) continue;
    settings.emplace_back(words[1], trimmed({words[1].end(), lines.line().end()}));
  }
  return settings;
}

/// The signals that ask a process to end, but for those that it was started deaf to, and SIGCHLD.
sigset_t awaited_signals() {
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGCHLD);
  for (const int signal : {SIGTERM, SIGINT, SIGHUP, SIGQUIT}) {
    struct sigaction action {};
    sigaction(signal, nullptr, &action);
    if (action.sa_handler != SIG_IGN) sigaddset(&signals, signal);
  }
  return signals;
}

/// Starts a command in a process group of its own, with that signal mask.
pid_t start_command(std::vector<std::string>& words, const sigset_t& mask) {
  std::vector<char*> arguments(words.size() + 1, nullptr);
  std::ranges::transform(words, arguments.begin(), [](std::string& word) { return word.data(); });
  std::array<int, 2> report{};  // the child's errno, if it cannot start
  const pid_t parent = getpid();
  const pid_t child = pipe2(report.data(), O_CLOEXEC) == 0 ? fork() : -1;
  if (child < 0) throw Failure(fmt::format("cannot start a process: {}", std::strerror(errno)));
  if (child == 0) {
    setpgid(0, 0);
    prctl(PR_SET_PDEATHSIG, SIGTERM);
    const int nothing = open("/dev/null", O_RDWR | O_CLOEXEC);
    dup2(nothing, STDIN_FILENO);
    dup2(nothing, STDOUT_FILENO);
    std::signal(SIGTTOU, SIG_IGN);  // it may write to the terminal, though it is not in front
    sigprocmask(SIG_SETMASK, &mask, nullptr);
    if (getppid() == parent) execvp(arguments.front(), arguments.data());
    const int error = errno;
    _exit(write(report[1], &error, sizeof error) > 0 ? 127 : 126);
  }
  close(report[1]);
  int error = 0;
  const bool failed = read(report[0], &error, sizeof error) > 0;
  close(report[0]);
  if (!failed) return child;
  waitpid(child, nullptr, 0);
  throw InputError(
      fmt::format("--launcher: cannot run {}: {}", in_quotes(words.front()), std::strerror(error)));
}

/// Gives a process group ten seconds to end its own children, and then kills it.
void end_group(pid_t leader) {
  constexpr int kLooks = 200;
  kill(-leader, SIGTERM);
  kill(-leader, SIGCONT);
  for (int look = 0; look < kLooks; ++look) {
    waitpid(leader, nullptr, WNOHANG);
    if (kill(-leader, 0) != 0) return;
    usleep(50'000);
  }
  kill(-leader, SIGKILL);
}

}  // namespace

bool is_local_launcher(const std::vector<std::string>& launcher) {
  const auto names_hosts = [](const std::string& word) {
    return word.find("host") != std::string::npos ||
           is_among(word, "-H -f -machinefile --machinefile");
  };
  const auto is_set = [](const auto& setting) {
    return std::getenv(setting.first.c_str()) != nullptr;
  };
  return std::ranges::none_of(launcher, names_hosts) &&
         Path(launcher.front()).filename() != "srun" &&
         std::ranges::none_of(open_mpi_settings("batch"), is_set);
}

void prepare_open_mpi(bool local) {
  for (const std::string_view scope : {"always", "local"}) {
    if (scope == "local" && !local) continue;
    for (const auto& [name, value] : open_mpi_settings(scope))
      setenv(name.c_str(), value.c_str(), 0);
  }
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

int run_command(std::vector<std::string> words) {
  const sigset_t awaited = awaited_signals();
  const BlockedSignals blocked(awaited);
  std::signal(SIGCHLD, SIG_DFL);  // if it were ignored, there would be no status to wait for
  const pid_t child = start_command(words, blocked.before());
  int status = 0;
  while (waitpid(child, &status, WNOHANG) == 0) {
    constexpr timespec kPatience{1, 0};  // in case another thread has taken the SIGCHLD
    const int signal = sigtimedwait(&awaited, nullptr, &kPatience);
    if (signal <= 0 || signal == SIGCHLD) continue;
    end_group(child);
    throw Failure(fmt::format("stopped by a signal: {}", strsignal(signal)));
  }
  return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}

}  // namespace vantage
