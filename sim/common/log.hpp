#pragma once

#include <string>
#include <vector>

#include "vantage/core/parallel/communicator.hpp"
#include "vantage/sim/common/progress.hpp"

namespace vantage {

/// Messages for standard error. Every rank makes the same calls, and only the first prints.
class Log {
 public:
  enum class Level { silent, warnings, progress };

  Log(const Communicator& comm, Level level)
      : level_(comm.is_root() ? level : Level::silent), progress_(level_ == Level::progress) {}

  void warn(const std::string& message);
  /// What is to follow each new warning from now on.
  void set_context(std::string context) { context_ = std::move(context); }
  Progress& progress() { return progress_; }
  /// A line of progress that shows at once, and stays.
  void announce(const std::string& line);
  const std::vector<std::string>& warnings() const { return warnings_; }

  /// Adds a line to the account of what was read.
  void note(const std::string& line);
  const std::vector<std::string>& notes() const { return notes_; }
  /// Takes over the warnings and notes of another log. Those that differ only in their file and
  /// their numbers become one.
  void take_condensed(const Log& other);
  /// Prints what is new in the account, unless progress is turned off and the user has not `asked`
  /// for it.
  void print_notes(bool asked = false);

 private:
  Level level_;
  Progress progress_;
  std::vector<std::string> warnings_;
  std::vector<std::string> warned_;  ///< the same without their contexts
  std::string context_;
  std::vector<std::string> notes_;
  std::size_t printed_ = 0;
};

}  // namespace vantage
