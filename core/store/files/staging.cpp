#include "vantage/core/store/files/staging.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>

#include <algorithm>
#include <chrono>
#include <sstream>

#include "vantage/core/base/signals.hpp"
#include "vantage/core/store/files/process.hpp"

namespace vantage {

namespace {

using namespace std::chrono_literals;

constexpr std::string_view kStagingMark = ".vantage-partial";
constexpr auto kHeartbeat = 5s;
/// Twice the time for which an NFS client may cache a folder's attributes.
constexpr auto kLongestSilence = 120s;

/// The process that a folder's name ends in: stem-time-host-id-start.
std::optional<ProcessIdentity> owner_of(std::string name) {
  std::ranges::replace(name, '-', ' ');
  std::istringstream numbers(name);
  Index time = 0;
  ProcessIdentity owner;
  numbers >> time >> owner.host >> owner.id >> owner.start;
  return numbers && numbers.eof() ? std::optional(owner) : std::nullopt;
}

void touch(const Path& path) { utimensat(AT_FDCWD, path.c_str(), nullptr, 0); }

}  // namespace

Path Staging::beside(const Path& path) {
  constexpr std::size_t kLongestPart = 150;  // leaves room for the rest in a name of 255 bytes
  return absolute(path).parent_path() /
         fmt::format(".{}{}", path.filename().string().substr(0, kLongestPart), kStagingMark);
}

Path Staging::inside(const Path& folder) { return folder / kStagingMark; }

Staging::Staging(const Path& stem) {
  const ProcessIdentity self = this_process();
  const auto now = std::chrono::nanoseconds(std::chrono::system_clock::now().time_since_epoch());
  path_ =
      fmt::format("{}-{:019}-{}-{}-{}", stem.string(), now.count(), self.host, self.id, self.start);
  create_directories(path_);
  live_others(stem);
  const BlockedSignals blocked;  // the thread inherits that, and so takes none
  try {
    heartbeat_ = std::thread([this] { keep_fresh(); });
  } catch (const std::system_error&) {
    return;  // a limit on threads; this host can still tell that it lives
  }
}

Staging::~Staging() {
  {
    const std::lock_guard lock(mutex_);
    done_ = true;
  }
  wake_.notify_one();
  if (heartbeat_.joinable()) heartbeat_.join();
  std::error_code ignored;
  remove_all(path_, ignored);
}

void Staging::keep_fresh() {
  std::unique_lock lock(mutex_);
  while (!wake_.wait_for(lock, kHeartbeat, [this] { return done_; })) touch(path_);
}

std::vector<Path> Staging::live_others(const Path& stem) const {
  std::error_code ignored;
  touch(path_);
  const auto now = last_write_time(path_, ignored);  // by the file server's clock
  const std::string start = stem.filename().string() + "-";
  std::vector<Path> live;
  std::vector<Path> dead;
  for (const auto& entry : std::filesystem::directory_iterator(stem.parent_path(), ignored)) {
    const std::string name = entry.path().filename().string();
    const auto owner = name.starts_with(start) ? owner_of(name.substr(start.size())) : std::nullopt;
    if (!owner || name == path_.filename()) continue;
    const bool alive = owner->host == this_process().host
                           ? is_running(*owner)
                           : entry.last_write_time(ignored) > now - kLongestSilence;
    (alive ? live : dead).push_back(entry.path());
  }
  for (const Path& path : dead) remove_all(path, ignored);
  return live;
}

// Each process makes its folder before it looks, so of two that overlap at least one sees the
// other. The later gives way at once. The earlier waits a moment for that, and gives way if the
// other stays.
std::optional<Path> Staging::rival(const std::vector<Path>& stems) const {
  constexpr int kLooks = 20;
  const auto ending = [](const Path& path) {
    return path.string().substr(path.string().rfind(kStagingMark));
  };
  for (int look = 1;; ++look) {
    std::vector<Path> others;
    for (const Path& stem : stems) std::ranges::copy(live_others(stem), std::back_inserter(others));
    if (others.empty()) return std::nullopt;
    Path first = std::ranges::min(others, {}, ending);
    if (look == kLooks || ending(first) < ending(path_)) return first;
    std::this_thread::sleep_for(50ms);
  }
}

}  // namespace vantage
