#pragma once

#include <functional>
#include <vector>

#include "vantage/core/parallel/communicator.hpp"

namespace vantage {

/// A task's result: a value, and a list of any length. Both travel as plain bytes.
template <class Value, class Item>
struct TaskResult {
  Value value{};
  std::vector<Item> items = {};
};

/// Tasks are dealt from the last rank down, since the first has other work of its own.
inline int rank_of_task(const Communicator& comm, Index task) {
  return comm.size() - 1 - static_cast<int>(task % comm.size());
}
/// This rank's first task. The others follow in steps of the number of ranks.
inline Index first_task(const Communicator& comm) { return rank_of_task(comm, comm.rank()); }

/// Runs tasks 0 .. count - 1, each on its rank, and returns all their TaskResults on every
/// rank. A task must not communicate. The results do not depend on the number of ranks. Collective.
template <class Task>
auto share_tasks(const Communicator& comm, Index count, const Task& task) {
  using Result = std::invoke_result_t<Task, Index>;
  struct Head {
    Index task;
    Index items;
    decltype(Result::value) value;
  };
  std::vector<Head> heads;
  decltype(Result::items) items;
  comm.agree([&] {
    for (Index t = first_task(comm); t < count; t += comm.size()) {
      const Result result = task(t);
      heads.push_back({t, count_of(result.items), result.value});
      items.insert(items.end(), result.items.begin(), result.items.end());
    }
  });
  items = comm.gather(items);
  std::vector<Result> results(count);
  auto next = items.begin();
  for (const Head& head : comm.gather(heads)) {
    results[head.task] = {head.value, {next, next + head.items}};
    next += head.items;
  }
  return results;
}

}  // namespace vantage
