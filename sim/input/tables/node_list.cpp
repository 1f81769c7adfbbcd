#include "vantage/sim/input/tables/node_list.hpp"

#include <algorithm>
#include <numeric>

#include "vantage/sim/common/strings.hpp"

namespace vantage {

NodeList::NodeList(PointSet points, std::vector<std::string> ids, IdDirectory directory,
                   std::optional<Table> table)
    : points_(std::move(points)),
      numbered_(false),
      ids_(std::move(ids)),
      table_(std::move(table)),
      directory_(std::move(directory)) {}

void NodeList::set_names(std::vector<std::string> names) {
  named_ = layout().comm().any(!std::ranges::all_of(names, &std::string::empty));
  names.resize(named_ ? layout().owned() : 0);
  names_ = std::move(names);
}

std::optional<std::string> NodeList::add_cells(const std::vector<Point>& centres,
                                               const std::vector<std::string>& ids) {
  const Communicator comm = layout().comm();
  if (numbered_) {
    for (Index r = 0; r < layout().owned(); ++r) ids_.push_back(id(r));
    directory_ = IdDirectory(comm);
    directory_.enter(ids_);
    numbered_ = false;
  }
  std::vector<Index> positions(ids.size());
  std::iota(positions.begin(), positions.end(), layout().total());
  const auto entered = directory_.enter(ids, positions);
  const auto first =
      ids.begin() + (std::ranges::mismatch(positions, entered).in1 - positions.begin());
  const auto taken = comm.gather_texts({first, first == ids.end() ? first : first + 1});
  if (!taken.empty()) return taken.front();
  cells_ = comm.sum(count_of(ids));
  ids_.insert(ids_.end(), ids.begin(), ids.end());
  points_.coordinates.insert(points_.coordinates.end(), centres.begin(), centres.end());
  points_.layout = Layout(comm, count_of(ids_));
  if (named_) names_.resize(ids_.size());
  return std::nullopt;
}

std::vector<Index> NodeList::positions_of(const std::vector<std::string>& ids) const {
  if (!numbered_) return directory_.find(ids);
  std::vector<Index> positions;
  for (const auto& text : ids) {
    const Index number = parse_whole(text).value_or(0);
    positions.push_back(number >= 1 && number <= layout().total() && std::to_string(number) == text
                            ? number - 1
                            : -1);
  }
  return positions;
}

std::vector<std::string> NodeList::texts_at(const std::vector<Index>& positions,
                                            const std::function<std::string(Index)>& text) const {
  std::vector<Index> slots;
  std::vector<std::string> texts;
  for (Index k = 0; k < count_of(positions); ++k) {
    if (!layout().owns(positions[k])) continue;
    slots.push_back(k);
    texts.push_back(text(positions[k] - layout().begin()));
  }
  slots = layout().comm().gather(slots);
  texts = layout().comm().gather_texts(texts);
  std::vector<std::string> placed(positions.size());
  for (std::size_t k = 0; k < slots.size(); ++k) placed[slots[k]] = std::move(texts[k]);
  return placed;
}

std::vector<std::string> NodeList::ids_at(const std::vector<Index>& positions) const {
  return texts_at(positions, [this](Index row) { return id(row); });
}

std::vector<std::string> NodeList::names_at(const std::vector<Index>& positions) const {
  if (!named_) return std::vector<std::string>(positions.size());
  return texts_at(positions, [this](Index row) { return names_[row]; });
}

std::vector<std::string> NodeList::ids_of(const std::vector<Index>& positions) const {
  const Communicator& comm = layout().comm();
  std::vector<std::string> ids;
  ids.reserve(positions.size());
  if (numbered_) {
    for (const Index position : positions) ids.push_back(std::to_string(position + 1));
    return ids;
  }
  std::vector<std::vector<Index>> asked(comm.size());
  for (const Index position : positions) asked[layout().owner(position)].push_back(position);
  std::vector<std::vector<std::string>> answers;
  for (const auto& wanted : comm.exchange(std::move(asked))) {
    auto& answer = answers.emplace_back();
    for (const Index position : wanted) answer.push_back(id(position - layout().begin()));
  }
  answers = comm.exchange_texts(answers);
  std::vector<std::size_t> next(comm.size(), 0);
  for (const Index position : positions) {
    const int owner = layout().owner(position);
    ids.push_back(std::move(answers[owner][next[owner]++]));
  }
  return ids;
}

std::vector<std::string> NodeList::all_ids() const {
  std::vector<std::string> ids(layout().owned());
  for (Index r = 0; r < count_of(ids); ++r) ids[r] = id(r);
  return layout().comm().gather_texts(ids);
}

}  // namespace vantage
