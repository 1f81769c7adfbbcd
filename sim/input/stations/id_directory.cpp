#include "vantage/sim/input/stations/id_directory.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "vantage/core/base/error.hpp"
#include "vantage/sim/common/strings.hpp"

namespace vantage {

std::vector<Index> IdDirectory::ask(const std::vector<std::string>& ids,
                                    const std::vector<Index>& values, const Answer& answer) const {
  std::vector<std::vector<std::string>> texts(comm_.size());
  std::vector<std::vector<Index>> numbers(comm_.size());
  std::vector<std::size_t> keepers(ids.size());
  for (std::size_t i = 0; i < ids.size(); ++i) {
    std::string key = any_case_ ? folded(ids[i]) : ids[i];
    keepers[i] = (std::hash<std::string>()(key) >> 32) % comm_.size();
    texts[keepers[i]].push_back(std::move(key));
    numbers[keepers[i]].push_back(values.empty() ? 0 : values[i]);
  }
  texts = comm_.exchange_texts(texts);
  numbers = comm_.exchange(std::move(numbers));
  for (int r = 0; r < comm_.size(); ++r)
    std::ranges::transform(texts[r], numbers[r], numbers[r].begin(), answer);
  numbers = comm_.exchange(std::move(numbers));
  std::vector<std::size_t> next(comm_.size(), 0);
  std::vector<Index> answers(ids.size());
  for (std::size_t i = 0; i < ids.size(); ++i) answers[i] = numbers[keepers[i]][next[keepers[i]]++];
  return answers;
}

std::vector<Index> IdDirectory::enter(const std::vector<std::string>& ids,
                                      const std::vector<Index>& values) {
  return ask(ids, values, [this](const std::string& id, Index value) {
    const Local number = kept_.intern(id);
    if (number == count_of(values_)) values_.push_back(value);
    return values_[number];
  });
}

std::vector<Index> IdDirectory::find(const std::vector<std::string>& ids) const {
  return ask(ids, {}, [this](const std::string& id, Index) {
    const Local number = kept_.find(id);
    return number < 0 ? -1 : values_[number];
  });
}

std::vector<Index> IdDirectory::enter(const std::vector<std::string>& ids) {
  std::vector<Index> appearances(ids.size());
  std::iota(appearances.begin(), appearances.end(), comm_.sum_before(count_of(ids)));
  return enter(ids, appearances);
}

void require_dissimilar_ids(const InputContext& context, std::string_view source,
                            const std::vector<std::string>& ids) {
  const auto& comm = context.comm;
  if (!context.options.id_case.empty()) return;
  // Only a letter that occurs in both cases can tell two such ids apart.
  std::array<Index, 256> seen{};
  for (const auto& id : ids) {
    for (const unsigned char c : id) seen[c] = 1;
  }
  comm.sum_each(seen);
  bool possible = std::any_of(seen.begin() + 128, seen.end(), std::identity());
  for (char c = 'a'; c <= 'z'; ++c) possible |= seen[c] > 0 && seen[c - 'a' + 'A'] > 0;
  if (!possible) return;
  const auto first = IdDirectory(comm, true).enter(ids);
  const Index before = comm.sum_before(count_of(ids));
  std::vector<std::string> later;
  std::vector<Index> earlier;
  for (Index k = 0; k < count_of(ids); ++k) {
    if (first[k] == before + k) continue;
    later.push_back(ids[k]);
    if (earlier.empty()) earlier.push_back(first[k]);
  }
  later = gather_some(comm, later);
  if (later.empty()) return;
  const Index twin = comm.gather(earlier).front() - before;
  const auto spelling = comm.gather(twin >= 0 && twin < count_of(ids) ? ids[twin] : std::string());
  throw error_in(source,
                 fmt::format("the ids {} and {} differ only in case or Unicode form; --id-case "
                             "ignore makes them one node, and --id-case exact keeps them apart",
                             in_quotes(spelling), in_quotes(later.front())));
}

std::vector<std::string> gather_some(const Communicator& comm, std::vector<std::string> texts) {
  constexpr std::size_t kNamed = 20;
  const Index total = comm.sum(count_of(texts));
  texts.resize(std::min(texts.size(), kNamed));
  texts = comm.gather_texts(texts);
  texts.resize(total);
  return texts;
}

}  // namespace vantage
