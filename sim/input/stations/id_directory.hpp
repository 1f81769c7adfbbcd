#pragma once

#include "vantage/sim/common/interner.hpp"
#include "vantage/sim/input/context.hpp"

namespace vantage {

/// Finds positions by id. Each rank keeps the ids whose hashes fall to it. All calls are
/// collective.
class IdDirectory {
 public:
  /// With `any_case`, spellings that differ only in case or Unicode form are one id.
  explicit IdDirectory(Communicator comm = {}, bool any_case = false)
      : comm_(std::move(comm)), any_case_(any_case) {}
  /// As input.id_case says.
  explicit IdDirectory(const InputContext& context)
      : IdDirectory(context.comm, context.options.id_case == "ignore") {}

  /// Enters ids with values; an id keeps the first value that it gets, in the order of the ranks.
  /// Returns the value that each has now.
  std::vector<Index> enter(const std::vector<std::string>& ids, const std::vector<Index>& values);
  /// The same with the values counting all ranks' ids from 0, so that it returns where each id
  /// first appears.
  std::vector<Index> enter(const std::vector<std::string>& ids);
  /// -1 for an unknown id.
  std::vector<Index> find(const std::vector<std::string>& ids) const;
  /// How many ids all ranks keep.
  Index size() const { return comm_.sum(count_of(values_)); }

 private:
  using Answer = std::function<Index(const std::string& id, Index value)>;
  std::vector<Index> ask(const std::vector<std::string>& ids, const std::vector<Index>& values,
                         const Answer& answer) const;

  Communicator comm_;
  bool any_case_;
  Interner kept_;
  std::vector<Index> values_;  ///< by the ids' numbers
};

/// Throws InputError if two of the ranks' distinct ids differ only in case or Unicode form, unless
/// input.id_case settles it. Collective.
void require_dissimilar_ids(const InputContext& context, std::string_view source,
                            const std::vector<std::string>& ids);

/// Every rank's first few texts, and then an empty one for each of the others, so that listed() can
/// name some and count the rest. Collective.
std::vector<std::string> gather_some(const Communicator& comm, std::vector<std::string> texts);

}  // namespace vantage
