#include "vantage/core/store/files/process.hpp"

#include <unistd.h>

#include <csignal>
#include <filesystem>
#include <fstream>
#include <iterator>
#include <sstream>

#include "vantage/core/base/random.hpp"

namespace vantage {

namespace {

std::string first_line(const std::string& path) {
  std::string line;
  std::getline(std::ifstream(path), line);
  return line;
}

/// The fields of /proc/ID/stat from the state on; none if the process cannot be seen.
std::vector<std::string> process_status(const std::string& id) {
  const std::string line = first_line("/proc/" + id + "/stat");
  std::istringstream words(line.substr(line.rfind(')') + 1));
  return {std::istream_iterator<std::string>(words), std::istream_iterator<std::string>()};
}

Index start_of(const std::vector<std::string>& status) {
  constexpr std::size_t kStartField = 19;
  return status.size() > kStartField ? std::stoll(status[kStartField]) : 0;
}

}  // namespace

std::array<char, 256> host_name() {
  std::array<char, 256> name{};
  gethostname(name.data(), name.size() - 1);
  return name;
}

ProcessIdentity this_process() {
  std::error_code ignored;
  const std::string host = host_name().data() + first_line("/proc/sys/kernel/random/boot_id") +
                           std::filesystem::read_symlink("/proc/self/ns/pid", ignored).string();
  std::uint64_t digest = 0;
  for (const char c : host) digest = scramble(digest + static_cast<unsigned char>(c));
  return {static_cast<Index>(digest >> 16), getpid(), start_of(process_status("self"))};
}

bool is_running(const ProcessIdentity& process) {
  if (process.id <= 0 || (kill(static_cast<pid_t>(process.id), 0) != 0 && errno == ESRCH))
    return false;
  const auto status = process_status(std::to_string(process.id));
  return status.empty() || (status.front() != "Z" && start_of(status) == process.start);
}

}  // namespace vantage
