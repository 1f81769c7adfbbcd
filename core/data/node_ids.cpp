#include "vantage/core/data/node_ids.hpp"

#include "vantage/core/data/require_input.hpp"

namespace vantage {

NodeIds::NodeIds(const Communicator& comm, std::vector<std::string> own)
    : layout_(comm, count_of(own)), numbered_(false), own_(std::move(own)) {}

std::string NodeIds::own(Index row) const {
  return numbered_ ? std::to_string(layout_.begin() + row + 1) : own_[row];
}

std::vector<std::string> NodeIds::own() const {
  std::vector<std::string> ids(layout_.owned());
  for (Index row = 0; row < count_of(ids); ++row) ids[row] = own(row);
  return ids;
}

std::vector<std::string> NodeIds::at(const std::vector<Index>& positions) const {
  const Communicator& comm = layout_.comm();
  comm.agree([&] {
    for (const Index position : positions) {
      require_input(position >= 0 && position < layout_.total(), "positions: {} is outside 0..{}",
                    position, layout_.total() - 1);
    }
  });
  std::vector<std::string> ids;
  ids.reserve(positions.size());
  if (numbered_) {
    for (const Index position : positions) ids.push_back(std::to_string(position + 1));
    return ids;
  }
  std::vector<std::vector<Index>> asked(comm.size());
  for (const Index position : positions) asked[layout_.owner(position)].push_back(position);
  std::vector<std::vector<std::string>> answers;
  for (const auto& wanted : comm.exchange(std::move(asked))) {
    auto& answer = answers.emplace_back();
    for (const Index position : wanted) answer.push_back(own(position - layout_.begin()));
  }
  answers = comm.exchange_texts(answers);
  std::vector<std::size_t> next(comm.size(), 0);
  for (const Index position : positions) {
    const int owner = layout_.owner(position);
    ids.push_back(std::move(answers[owner][next[owner]++]));
  }
  return ids;
}

std::vector<std::string> NodeIds::all() const { return layout_.comm().gather_texts(own()); }

}  // namespace vantage
