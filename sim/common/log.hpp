#pragma once

#include <optional>
#include <string>
#include <utility>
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
  Progress& progress() { return muted_ ? unseen_ : progress_; }
  void mute_progress(bool muted) { muted_ = muted; }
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

  struct Held {
    std::vector<std::string> warnings = {};
    std::vector<std::string> notes = {};
  };
  /// From now on messages wait, so that those of work on several groups of ranks can be put in
  /// order.
  void hold_messages() { held_ = Held{}; }
  Held release_messages() { return std::exchange(held_, std::nullopt).value_or(Held()); }
  /// `context` follows each new warning. With `only_new_kinds`, a message that starts with the
  /// words of an earlier one is dropped.
  void take(const Held& messages, const std::string& context, bool only_new_kinds = false);

 private:
  Level level_;
  Progress progress_;
  std::vector<std::string> warnings_;
  std::vector<std::string> warned_;  ///< the same without their contexts
  Progress unseen_{false};
  bool muted_ = false;
  std::optional<Held> held_;
  std::vector<std::string> notes_;
  std::size_t printed_ = 0;
};

}  // namespace vantage
