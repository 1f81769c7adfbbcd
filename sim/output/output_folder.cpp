#include "vantage/sim/output/output_folder.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <cstdio>
#include <fstream>
#include <set>

namespace vantage {

namespace {

namespace fs = std::filesystem;

constexpr std::string_view kManifest = ".vantage-files";
constexpr std::string_view kStaging = ".vantage-partial";

/// The files that the last run wrote in a folder.
std::set<std::string> manifest_of(const Path& folder) {
  std::set<std::string> names;
  std::ifstream file(folder / kManifest);
  for (std::string name; std::getline(file, name);) {
    if (!name.empty() && name.front() != '/' && name.find("..") == std::string::npos)
      names.insert(name);
  }
  return names;
}

/// Whether an entry of the folder holds anything that no run wrote.
bool is_foreign(const Path& folder, const Path& name, const std::set<std::string>& ours) {
  const auto status = fs::symlink_status(folder / name);
  if (!exists(status) || name == kManifest) return false;
  if (!is_directory(status)) return !ours.contains(name.string());
  const fs::directory_iterator inside(folder / name);
  return std::ranges::none_of(
             ours,
             [&](const std::string& file) { return file.starts_with(name.string() + "/"); }) ||
         std::any_of(begin(inside), end(inside), [&](const auto& entry) {
           return is_foreign(folder, name / entry.path().filename(), ours);
         });
}

bool holds_only_results(const Path& folder) {
  if (!fs::exists(folder)) return true;
  const auto ours = manifest_of(folder);
  const fs::directory_iterator inside(folder);
  return std::none_of(begin(inside), end(inside), [&](const auto& entry) {
    return is_foreign(folder, entry.path().filename(), ours);
  });
}

/// Whether the folder as a whole can be exchanged for one beside it.
bool is_replaceable(const Path& folder) {
  struct stat own {};
  struct stat parent {};
  if (stat(folder.c_str(), &own) != 0) return true;
  return stat(folder.parent_path().c_str(), &parent) == 0 && own.st_dev == parent.st_dev &&
         access(folder.parent_path().c_str(), W_OK) == 0 &&
         !fs::equivalent(folder, fs::current_path()) && holds_only_results(folder);
}

}  // namespace

OutputFolder::OutputFolder(Communicator comm, const Path& folder,
                           const std::vector<std::string>& names)
    : comm_(std::move(comm)), folder_(folder) {
  comm_.agree([&] {
    try {
      if (comm_.is_root()) prepare(names);
    } catch (const fs::filesystem_error& error) {
      throw Failure(fmt::format("cannot write to {}: {}", folder.string(), error.code().message()));
    }
  });
  staging_ = comm_.copy_from(0, staging_.string());
}

void OutputFolder::prepare(const std::vector<std::string>& names) {
  const std::string shown = folder_.string();
  folder_ = fs::weakly_canonical(fs::absolute(folder_));
  if (!folder_.has_filename()) folder_ = folder_.parent_path();
  if (fs::exists(folder_) && !fs::is_directory(folder_))
    throw InputError(shown + ": the output folder's name is taken by a file");
  const auto ours = manifest_of(folder_);
  for (const auto& name : names) {
    if (is_foreign(folder_, name, ours)) {
      throw InputError(
          fmt::format("{}: it holds a {} that vantage did not write, which results would replace; "
                      "choose another --out",
                      shown, name));
    }
  }
  staging_ =
      is_replaceable(folder_)
          ? folder_.parent_path() / fmt::format(".{}{}", folder_.filename().string(), kStaging)
          : folder_ / kStaging;
  fs::create_directories(staging_);
  const int lock = open(staging_.c_str(), O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
  if (lock < 0) throw Failure("cannot write to " + staging_.string());
  if (flock(lock, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
    close(lock);
    throw InputError(shown + ": another run is writing there");
  }
  lock_ = lock;
  for (const auto& left : fs::directory_iterator(staging_))
    fs::remove_all(left);  // by a run that was killed
}

OutputFolder::~OutputFolder() {
  if (lock_ < 0) return;
  std::error_code ignored;
  fs::remove_all(staging_, ignored);
  close(lock_);
}

SharedFile OutputFolder::create(const std::string& name) {
  written_.push_back(name);
  std::error_code reported_by_the_file;
  if (comm_.is_root())
    fs::create_directories((staging_ / name).parent_path(), reported_by_the_file);
  return {comm_, staging_ / name};
}

void OutputFolder::publish() const {
  if (staging_.parent_path() != folder_) {
    if (!fs::exists(folder_)) return fs::rename(staging_, folder_);
    if (holds_only_results(folder_)) {
      fs::permissions(staging_, fs::status(folder_).permissions());
      if (renameat2(AT_FDCWD, staging_.c_str(), AT_FDCWD, folder_.c_str(), RENAME_EXCHANGE) == 0)
        return;
    }
  }
  // Until the last move the manifest covers both runs' files, so that a kill orphans none.
  const auto old = manifest_of(folder_);
  std::ofstream manifest(folder_ / kManifest, std::ios::app);
  for (const auto& name : written_) manifest << name << '\n';
  if (!manifest.flush()) throw Failure("cannot write to " + folder_.string());
  sigset_t all;
  sigset_t before;
  sigfillset(&all);
  pthread_sigmask(SIG_BLOCK, &all, &before);
  Index moved = 0;
  for (const auto& name : old) {
    std::error_code absent;
    if (fs::is_regular_file(folder_ / name))
      fs::rename(folder_ / name, staging_ / fmt::format(".old-{}", ++moved), absent);
    if (name.find('/') != std::string::npos) rmdir((folder_ / name).parent_path().c_str());
  }
  for (const auto& name : written_) {
    fs::create_directories((folder_ / name).parent_path());
    fs::rename(staging_ / name, folder_ / name);
  }
  fs::rename(staging_ / kManifest, folder_ / kManifest);
  pthread_sigmask(SIG_SETMASK, &before, nullptr);
}

void OutputFolder::commit() {
  std::string manifest;
  for (const auto& name : written_) manifest += name + "\n";
  SharedFile(comm_, staging_ / kManifest).append_once(manifest);
  comm_.agree([&] {
    if (comm_.is_root()) publish();
  });
}

}  // namespace vantage
