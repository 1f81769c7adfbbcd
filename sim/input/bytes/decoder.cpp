#include "vantage/sim/input/bytes/decoder.hpp"

#include <dlfcn.h>
#include <fcntl.h>
#include <fmt/core.h>
#include <spawn.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <cstring>

#include "vantage/core/store/files/files.hpp"
#include "vantage/sim/common/machine.hpp"

namespace vantage {

namespace {

/// A decoder gets this much memory and time for any file, and more for each byte.
constexpr double kBaseMemory = 4e8;
constexpr double kMemoryPerByte = 40;
constexpr Index kBaseSeconds = 5;
constexpr Index kBytesPerSecond = 1 << 20;

/// The program that this code is in, or the Python module.
Path own_binary() {
  Dl_info found{};
  if (dladdr(&kBaseSeconds, &found) != 0 && Path(found.dli_fname).extension() == ".so")
    return found.dli_fname;
  std::error_code ignored;
  return std::filesystem::read_symlink("/proc/self/exe", ignored);
}

/// A decoder lies beside that in a build folder and in the Python package, and in libexec once
/// installed.
Path find_decoder(const Decoder& decoder, std::string_view source) {
  std::error_code ignored;
  const Path folder = own_binary().parent_path();
  for (const Path& place : {folder, folder / VANTAGE_DECODER_FOLDER}) {
    if (exists(place / decoder.program, ignored)) return place / decoder.program;
  }
  throw error_in(source, fmt::format("reading this needs {}, which this build lacks; install {} "
                                     "and build again",
                                     decoder.program, decoder.package));
}

/// A running decoder, whose standard input is the other end of a socket.
class DecoderProcess {
 public:
  DecoderProcess(const Path& program, std::vector<std::string> arguments) {
    std::array<int, 2> ends{};
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0)
      throw Failure(fmt::format("cannot start {}: {}", program.string(), std::strerror(errno)));
    socket_ = ends[0];
    arguments.insert(arguments.begin(), program.string());
    std::vector<char*> words(arguments.size() + 1, nullptr);
    for (std::size_t k = 0; k < arguments.size(); ++k) words[k] = arguments[k].data();
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, ends[1], STDIN_FILENO);
    for (const int stream : {STDOUT_FILENO, STDERR_FILENO})
      posix_spawn_file_actions_addopen(&actions, stream, "/dev/null", O_WRONLY, 0);
    const int error = posix_spawn(&pid_, program.c_str(), &actions, nullptr, words.data(), environ);
    posix_spawn_file_actions_destroy(&actions);
    close(ends[1]);
    if (error == 0) return;
    close(socket_);
    throw Failure(fmt::format("cannot start {}: {}", program.string(), std::strerror(error)));
  }
  ~DecoderProcess() { finish(); }
  DecoderProcess(const DecoderProcess&) = delete;
  DecoderProcess& operator=(const DecoderProcess&) = delete;

  int socket() const { return socket_; }
  /// Waits for the end, and returns the status as waitpid gives it.
  int finish() {
    int status = 0;
    if (socket_ < 0) return status;
    close(std::exchange(socket_, -1));
    while (waitpid(pid_, &status, 0) < 0 && errno == EINTR) {
    }
    return status;
  }

 private:
  pid_t pid_ = 0;
  int socket_ = -1;
};

}  // namespace

Message call_decoder(const Decoder& decoder, const DecoderJob& job,
                     const std::vector<std::string_view>& request) {
  constexpr int kCannotLoad = 127;  // the dynamic linker's status
  const double memory = std::min(kBaseMemory + kMemoryPerByte * static_cast<double>(job.bytes),
                                 kBaseMemory + kReadingFactor * static_cast<double>(job.room) / 2);
  const Index seconds = kBaseSeconds + job.bytes / kBytesPerSecond;
  DecoderProcess process(find_decoder(decoder, job.source),
                         {fmt::format("{:.0f}", memory), std::to_string(seconds)});
  auto reply =
      send_message(process.socket(), request) ? receive_message(process.socket()) : std::nullopt;
  const int status = process.finish();
  if (reply && !reply->empty()) {
    if (!reply->front().empty()) throw error_in(job.source, reply->front());
    reply->erase(reply->begin());
    return *std::move(reply);
  }
  if (WIFEXITED(status) && WEXITSTATUS(status) == kCannotLoad) {
    throw Failure(
        fmt::format("{} cannot load its libraries: are those of {} installed, and is "
                    "there memory for them?",
                    decoder.program, decoder.package));
  }
  if (WIFSIGNALED(status) && WTERMSIG(status) == SIGXCPU) {
    throw error_in(job.source, fmt::format("the file is damaged, or expands past the limits: "
                                           "decoding it took over {} s",
                                           seconds));
  }
  throw error_in(job.source,
                 fmt::format("the file is damaged, or expands past the limit of {} of memory",
                             size_text(memory)));
}

}  // namespace vantage
