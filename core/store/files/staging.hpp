#pragma once

#include <condition_variable>
#include <optional>
#include <thread>
#include <vector>

#include "vantage/core/store/files/files.hpp"

namespace vantage {

/// A hidden folder of this process's own for unfinished output, which goes away with the object.
///
/// Its name says who made it, and its time is renewed every few seconds. So any host can tell the
/// folder of a live process from one that a killed process left, with no need for locks, which
/// shared file systems often keep to one host.
class Staging {
 public:
  /// The start of the names of staging folders beside a path, and inside it.
  static Path beside(const Path& path);
  static Path inside(const Path& folder);

  /// Makes the folder, whose name starts with `stem`, and clears those that dead processes left.
  /// Throws filesystem_error.
  explicit Staging(const Path& stem);
  ~Staging();
  Staging(const Staging&) = delete;
  Staging& operator=(const Staging&) = delete;

  const Path& path() const { return path_; }

  /// The folder of another live process under one of the stems, if this one must give way to it. Of
  /// any processes that ask at once, at most one gets none.
  std::optional<Path> rival(const std::vector<Path>& stems) const;

 private:
  /// Clears those of dead processes on the way.
  std::vector<Path> live_others(const Path& stem) const;
  void keep_fresh();

  Path path_;
  std::mutex mutex_;
  std::condition_variable wake_;
  bool done_ = false;
  std::thread heartbeat_;
};

}  // namespace vantage
