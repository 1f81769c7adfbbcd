#include "vantage/sim/run/task_plan.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "vantage/core/spectral/basis.hpp"
#include "vantage/sim/common/machine.hpp"
#include "vantage/sim/settings/sweep.hpp"

namespace vantage {

namespace {

/// No fewer than a variant has, as far as can be told before anything is read. A graph that is
/// to be divided in any case counts as endless.
double likely_nodes(const Scenario& variant) {
  constexpr double kBytesPerNode = 4;  // of a compressed file
  if (variant.graph.grid || variant.graph.always_multigrid) return kInfinity;
  double nodes = variant.graph.generate ? static_cast<double>(variant.graph.generate->nodes) : 0;
  for (const Path& file : variant.files) {
    std::error_code unknown;
    const auto size = file_size(file, unknown);
    nodes += unknown ? kInfinity : static_cast<double>(size) / kBytesPerNode;
  }
  return nodes;
}

/// How many ranks a variant keeps busy, or needs for their memory.
double ranks_for(const Scenario& variant, double memory_per_rank) {
  constexpr double kNodesPerRank = 50'000;
  constexpr double kUsualWidth = 1000;  // of a prior that is not a listed band
  constexpr double kBytesPerEntry = 64;
  constexpr double kBytesPerPair = 2;  // of motes, of which a part are within reach
  const double nodes = likely_nodes(variant);
  const auto highest = static_cast<double>(
      std::max(variant.signal.highest(), variant.simulation.truth.value_or(TruthSpec()).highest()));
  const double width = variant.simulation.truth && variant.simulation.truth->has_all ? nodes
                       : variant.signal.has_residuals() || variant.signal.automatic_band
                           ? kUsualWidth
                           : highest;
  const double degree = variant.graph.generate ? variant.graph.generate->degree : 0;
  const double bytes =
      nodes * (kBytesPerEntry * (width + degree) + (variant.network ? kBytesPerPair * nodes : 0));
  return std::ceil(std::max({1.0, nodes / kNodesPerRank, bytes / memory_per_rank}));
}

}  // namespace

std::string Task::text() const {
  return variant_text(*variant) +
         (replicate == 0 ? "" : fmt::format(" (in replicate {})", replicate + 1));
}

TaskPlan::TaskPlan(const Communicator& world, const Scenario& scenario)
    : group_size_(world.size()) {
  const auto variants = variants_to_run(scenario);
  variants_ = count_of(variants);
  for (const Scenario* variant : variants) tasks_.push_back({variant, 0});
  // Tasks that can share a graph follow one another.
  const Index later = scenario.replicates - 1;
  for (Index k = 0; k < later * variants_; ++k) {
    tasks_.push_back(scenario.graph.generate ? Task{variants[k % variants_], 1 + k / variants_}
                                             : Task{variants[k / later], 1 + k % later});
  }
  if (tasks_.size() == 1 || world.size() == 1 || scenario.basis_file ||
      !knows_case_numbers(scenario))
    return;
  const double memory = memory_per_rank(world);
  double least = 1;
  for (const Scenario* variant : variants) least = std::max(least, ranks_for(*variant, memory));
  least = world.max(least);
  // Beyond those, more ranks are taken to speed a task up by their square root.
  const auto time_at = [&](int size) {
    const Index groups = world.size() / size;
    const Index turns = (count_of(tasks_) + groups - 1) / groups;
    return static_cast<double>(turns) / std::sqrt(size);
  };
  for (int size = world.size() - 1; size >= least; --size) {
    if (time_at(size) < time_at(group_size_)) group_size_ = size;
  }
  groups_ = std::min<Index>(count_of(tasks_), world.size() / group_size_);
}

std::vector<Index> TaskPlan::turn_starts() const {
  const Index count = count_of(tasks_);
  Index spare = (groups_ - count % groups_) % groups_;
  std::vector<Index> starts{0};
  while (starts.back() < count) {
    const Index idle = starts.back() >= variants_ && spare-- > 0 ? 1 : 0;
    starts.push_back(std::min(count, starts.back() + groups_ - idle));
  }
  return starts;
}

std::vector<Index> TaskPlan::tasks_of(int group) const {
  const auto starts = turn_starts();
  std::vector<Index> own;
  for (std::size_t turn = 0; turn + 1 < starts.size() && group < groups_; ++turn) {
    const Index task =
        starts[turn] < variants_ ? starts[turn] + group : starts[turn + 1] - groups_ + group;
    if (task >= starts[turn] && task < starts[turn + 1]) own.push_back(task);
  }
  return own;
}

Index TaskPlan::end_of_batch(Index first) const {
  constexpr Index kGrowth = 4;
  if (groups_ == 1 || first < variants_) return std::min(count_of(tasks_), first + groups_);
  const auto starts = turn_starts();
  const Index turn = std::ranges::lower_bound(starts, first) - starts.begin();
  return starts[std::min(kGrowth * turn, count_of(starts) - 1)];
}

Scenario replicate_of(const Scenario& variant, Index replicate) {
  Scenario later = variant;
  later.seed += replicate;
  Setting& seed = *later.document.find("seed");
  seed.text = std::to_string(later.seed);
  later.is_later_replicate = true;
  later.discs = DiscMode::off;
  if (later.graph.generate) later.basis_file.reset();
  return later;
}

}  // namespace vantage
