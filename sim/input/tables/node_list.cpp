#include "vantage/sim/input/tables/node_list.hpp"

#include <algorithm>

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

std::vector<std::string> NodeList::all_ids() const {
  std::vector<std::string> ids(layout().owned());
  for (Index r = 0; r < count_of(ids); ++r) ids[r] = id(r);
  return layout().comm().gather_texts(ids);
}

}  // namespace vantage
