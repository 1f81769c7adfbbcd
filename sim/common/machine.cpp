#include "vantage/sim/common/machine.hpp"

#include <fmt/core.h>
#include <sched.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <fstream>

#include "vantage/core/store/files/process.hpp"

namespace vantage {

namespace {

double min_limit(const std::filesystem::path& mount, std::filesystem::path group,
                 const char* file) {
  double least = HUGE_VAL;
  for (;; group = group.parent_path()) {
    if (double limit = 0; std::ifstream(mount / group / file) >> limit)
      least = std::min(least, limit);
    if (group.empty()) return least;
  }
}

double host_memory() {
  const double bytes =
      static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  static const double limit = control_group_memory("/");
  return std::min(bytes, limit);
}

/// What the limits on this process leave after its libraries and their buffers.
double process_memory() {
  constexpr double kReserved = 3e8;
  double bytes = 1e300;
  for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
    rlimit limit{};
    if (getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY) continue;
    bytes = std::min(bytes, std::max(0.0, static_cast<double>(limit.rlim_cur) - kReserved));
  }
  return bytes;
}

}  // namespace

double control_group_memory(const std::filesystem::path& root) {
  std::filesystem::path unified;
  std::filesystem::path memory;
  std::ifstream groups(root / "proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {  // number:controllers:/group
    const auto first = line.find(':');
    const auto second = line.find(':', first + 1);
    if (second == std::string::npos) continue;
    const std::string controllers = "," + line.substr(first + 1, second - first - 1) + ",";
    const auto group = std::filesystem::path(line.substr(second + 1)).relative_path();
    if (controllers == ",,") unified = group;
    if (controllers.find(",memory,") != std::string::npos) memory = group;
  }
  return std::min(min_limit(root / "sys/fs/cgroup", unified, "memory.max"),
                  min_limit(root / "sys/fs/cgroup/memory", memory, "memory.limit_in_bytes"));
}

Index peak_memory_bytes() {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return usage.ru_maxrss * 1024;
}

Index usable_cores() {
  cpu_set_t cores;
  return sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores)
                                                         : sysconf(_SC_NPROCESSORS_ONLN);
}

double memory_per_rank(const Communicator& comm) {
  const auto host = host_name();
  const auto sharing = static_cast<double>(std::ranges::count(comm.gather_one(host), host));
  return comm.min(std::min(host_memory() / sharing, process_memory()));
}

std::optional<std::string> memory_shortage(const Communicator& comm, double bytes) {
  const double room = comm.size() * memory_per_rank(comm);
  if (bytes <= room) return std::nullopt;
  return fmt::format("needs about {} of memory, and the ranks have {}", size_text(bytes),
                     size_text(room));
}

std::string size_text(double bytes) {
  if (bytes >= 9.995e11) return fmt::format("{:.3g} TB", bytes / 1e12);
  return bytes >= 9.995e8 ? fmt::format("{:.3g} GB", bytes / 1e9)
                          : fmt::format("{:.3g} MB", bytes / 1e6);
}

}  // namespace vantage
