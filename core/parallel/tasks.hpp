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

/// Runs tasks 0 .. count - 1, task t on rank t mod size, and returns all their TaskResults on every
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
    for (Index t = comm.rank(); t < count; t += comm.size()) {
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
