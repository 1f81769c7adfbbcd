#pragma once

#include <memory>

#include "vantage/sim/common/log.hpp"
#include "vantage/sim/input/options.hpp"

namespace vantage {

/// What every reader works with. It also records which settings some file has answered to, since
/// one that fits no file is a mistake.
class InputContext {
 public:
  /// Collective.
  InputContext(const Communicator& ranks, InputOptions settings, Log& messages);

  /// The same for work that one rank does by itself.
  InputContext alone() const;
  /// The same, with its messages going to another log.
  InputContext logging_to(Log& messages) const;

  /// The most bytes of text that this rank may take in.
  Index room() const { return room_; }

  /// `setting` is a key of `input`, "variables", or the text of a condition.
  void mark_applied(const std::string& setting) const;
  /// Notes what a file offers in the setting's place, such as "; did you mean X?".
  void mark_unmet(const std::string& setting, const std::string& hint) const;
  /// Refuses a filter, sheet or variable that no file has, and warns of other settings that had no
  /// effect. Collective.
  void require_settings_applied() const;

  /// Notes the values of a key of `input` under which a file is read as it just was, the plainest
  /// first. None says that the key must not be set.
  void record(const std::string& key, std::vector<std::string> values) const;
  /// The keys that have a value which suits all the files that the first rank has read.
  std::map<std::string, std::string> recorded() const;

  Communicator comm;
  InputOptions options;
  Log& log;

 private:
  struct Usage {
    std::set<std::string> applied;
    std::map<std::string, std::string> hints;
    std::map<std::string, std::vector<std::string>> values;
  };
  InputContext(const InputContext& other, Log& messages);

  std::shared_ptr<Usage> usage_;
  Index room_;
};

}  // namespace vantage
