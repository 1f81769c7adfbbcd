#pragma once

#include <chrono>
#include <string>
#include <vector>

#include "vantage/core/parallel/communicator.hpp"

namespace vantage {

/// Messages for standard error. Every rank makes the same calls, and only the first prints.
class Log {
 public:
  enum class Level { silent, warnings, progress };

  Log(const Communicator& comm, Level level) : level_(comm.is_root() ? level : Level::silent) {}

  void warn(const std::string& message);
  /// Silent for the first moments, so that quick runs print none, unless it is `always`.
  void progress(const std::string& message, bool always = false) const;
  const std::vector<std::string>& warnings() const { return warnings_; }

  /// Adds a line to the account of what was read.
  void note(const std::string& line);
  const std::vector<std::string>& notes() const { return notes_; }
  /// Takes over the warnings and notes of another log. Those that differ only in their file and
  /// their numbers become one.
  void take_condensed(const Log& other);
  /// Prints the account, unless progress is turned off and the user has not `asked` for it.
  void print_notes(bool asked = false) const;

 private:
  Level level_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  std::vector<std::string> warnings_;
  std::vector<std::string> notes_;
};

}  // namespace vantage
