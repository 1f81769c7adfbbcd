#include "vantage/core/store/files/output_folder.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <linux/limits.h>
#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <fstream>

#include "vantage/core/base/signals.hpp"
#include "vantage/core/store/files/staging.hpp"

namespace vantage {

namespace {

namespace fs = std::filesystem;

/// A bind mount has its parent's device, but nothing can be renamed into it. That is refused before
/// the names are looked up, so a name that does not exist shows it.
bool is_mount_point(const Path& folder) {
  const std::string name = fmt::format(".vantage-probe-{}", getpid());
  return std::rename((folder.parent_path() / name).c_str(), (folder / name).c_str()) != 0 &&
         errno == EXDEV;
}

/// Access lists and the like, which a new folder would lack. Security labels are inherited.
bool has_own_attributes(const Path& folder) {
  std::string names(XATTR_LIST_MAX, '\0');
  names.resize(std::max<Index>(0, listxattr(folder.c_str(), names.data(), names.size())));
  for (std::size_t at = 0; at < names.size(); at = names.find('\0', at) + 1) {
    if (!std::string_view(names).substr(at).starts_with("security.")) return true;
  }
  return false;
}

/// Whether results that are staged beside the folder can get into it as they should be.
bool can_stage_beside(const Path& folder) {
  return !fs::exists(folder) ||
         (folder.has_filename() && access(folder.parent_path().c_str(), W_OK) == 0 &&
          !is_mount_point(folder) && !has_own_attributes(folder));
}

/// Gives a folder the owner, group and mode of another, so that its files get the same group too.
bool copy_ownership(const Path& from, const Path& to) {
  struct stat wanted {};
  struct stat got {};
  return stat(from.c_str(), &wanted) == 0 && chown(to.c_str(), wanted.st_uid, wanted.st_gid) == 0 &&
         chmod(to.c_str(), wanted.st_mode) == 0 && stat(to.c_str(), &got) == 0 &&
         got.st_mode == wanted.st_mode;
}

}  // namespace

OutputFolder::OutputFolder(Communicator comm, const Path& folder, std::vector<std::string> names,
                           const std::vector<Path>& inputs)
    : comm_(std::move(comm)), shown_(folder.string()), names_(std::move(names)) {
  comm_.agree([&] {
    if (!comm_.is_root()) return;
    try {
      folder_ = fs::weakly_canonical(fs::absolute(folder));
      if (!folder_.has_filename()) folder_ = folder_.parent_path();
      if (fs::exists(folder_) && !fs::is_directory(folder_))
        throw InputError(shown_ + ": the output folder's name is taken by a file");
      claim();
      require_replaceable(inputs);
    } catch (const fs::filesystem_error& error) {
      throw Failure(fmt::format("cannot write to {}: {}", shown_, error.code().message()));
    }
  });
  staging_path_ = comm_.copy_from(0, staging_ ? staging_->path().string() : "");
}

OutputFolder::~OutputFolder() = default;

FileNames OutputFolder::earlier_results() const {
  FileNames names = read_manifest(folder_);
  std::erase_if(names, [&](const std::string& name) {
    return std::ranges::count(names_, name.substr(0, name.find('/'))) == 0;
  });
  return names;
}

void OutputFolder::require_replaceable(const std::vector<Path>& inputs) const {
  const FileNames earlier = earlier_results();
  for (const auto& name : names_) {
    if (!is_foreign(folder_, name, earlier)) continue;
    throw InputError(
        fmt::format("{}: it holds a {} that vantage did not write, which results would replace; "
                    "choose another output folder",
                    shown_, name));
  }
  for (const Path& input : inputs) {
    const auto is_input = [&](const std::string& name) {
      return is_same_entry(input, folder_ / name);
    };
    if (std::ranges::none_of(earlier, is_input) && std::ranges::none_of(names_, is_input)) continue;
    throw InputError(
        fmt::format("{}: this run needs it, and its results would replace it; choose another "
                    "output folder, or use a copy",
                    input.string()));
  }
}

void OutputFolder::claim() {
  if (can_stage_beside(folder_)) {
    staging_ = std::make_unique<Staging>(Staging::beside(folder_));
    if (fs::exists(folder_) && !copy_ownership(folder_, staging_->path())) staging_.reset();
  }
  if (!staging_) staging_ = std::make_unique<Staging>(Staging::inside(folder_));
  if (const auto rival = staging_->rival({Staging::beside(folder_), Staging::inside(folder_)})) {
    throw InputError(fmt::format(
        "{}: another run is writing there; if it has ended, wait two minutes or remove {}", shown_,
        rival->string()));
  }
}

SharedFile OutputFolder::create(const std::string& name, Checksum checksum) {
  written_.insert(name);
  std::error_code reported_by_the_file;
  if (comm_.is_root() && Path(name).has_parent_path())
    fs::create_directory((staging_path_ / name).parent_path(), reported_by_the_file);
  return {comm_, staging_path_ / name, Path(shown_) / name, checksum};
}

/// Puts the staging folder in the folder's place, if nothing but earlier results would be lost.
bool OutputFolder::exchange() const {
  if (staging_path_.parent_path() == folder_) return false;
  if (!fs::exists(folder_)) {
    fs::rename(staging_path_, folder_);
    return true;
  }
  const FileNames earlier = earlier_results();
  const fs::directory_iterator entries(folder_);
  const bool holds_more = std::any_of(begin(entries), end(entries), [&](const auto& entry) {
    return is_foreign(folder_, entry.path().filename(), earlier);
  });
  return !holds_more && !fs::equivalent(folder_, ".") &&
         renameat2(AT_FDCWD, staging_path_.c_str(), AT_FDCWD, folder_.c_str(), RENAME_EXCHANGE) ==
             0;
}

void OutputFolder::move_in() const {
  require_replaceable({});  // a file may have appeared during the run
  const FileNames earlier = earlier_results();
  FileNames listed = written_;
  std::ranges::set_difference(read_manifest(folder_), earlier, std::inserter(listed, listed.end()));
  // Until the last move the manifest covers both runs' files, so that a kill orphans none.
  std::ofstream final_manifest(staging_path_ / kManifest);
  std::ofstream manifest(folder_ / kManifest, std::ios::app);
  if (!(final_manifest << manifest_text(listed)).flush() ||
      !(manifest << manifest_text(written_)).flush())
    throw Failure("cannot write to " + shown_);
  const BlockedSignals blocked;
  Index moved = 0;
  for (const auto& name : earlier) {
    std::error_code absent;
    if (fs::is_regular_file(folder_ / name))
      fs::rename(folder_ / name, staging_path_ / fmt::format(".old-{}", ++moved), absent);
    if (name.find('/') != std::string::npos) rmdir((folder_ / name).parent_path().c_str());
  }
  for (const auto& name : written_) {
    fs::create_directories((folder_ / name).parent_path());
    fs::rename(staging_path_ / name, folder_ / name);
  }
  fs::rename(staging_path_ / kManifest, folder_ / kManifest);
}

void OutputFolder::commit() {
  SharedFile(comm_, staging_path_ / kManifest, shown_).append_once(manifest_text(written_));
  comm_.agree([&] {
    if (comm_.is_root() && !exchange()) move_in();
  });
}

}  // namespace vantage
