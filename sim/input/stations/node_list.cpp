#include "vantage/sim/input/stations/node_list.hpp"

#include <algorithm>
#include <numeric>

#include "vantage/sim/common/strings.hpp"

namespace vantage {

NodeList::NodeList(PointSet points, std::vector<std::string> ids, IdDirectory directory,
                   std::optional<Table> table)
    : points_(std::move(points)),
      ids_(std::make_shared<NodeIds>(points_.layout.comm(), std::move(ids))),
      table_(std::move(table)),
      directory_(std::move(directory)) {}

void NodeList::set_names(std::vector<std::string> names) {
  names_.reset();
  if (!layout().comm().any(!std::ranges::all_of(names, &std::string::empty))) return;
  names.resize(layout().owned());
  names_.emplace(layout().comm(), std::move(names));
}

void NodeList::set_attribute(const std::string& source, const std::string& name,
                             const std::vector<double>& values) {
  if (!table_) {
    table_.emplace(source, std::vector<std::string>{"id"}, 0);
    table_->facts.row_name = "node";
    for (Index r = 0; r < layout().owned(); ++r)
      table_->add_row(std::vector{id(r)}, layout().begin() + r + 1);
  }
  table_->set_numbers(name, values);
}

std::optional<std::string> NodeList::add_cells(const std::vector<Point>& centres,
                                               const std::vector<std::string>& ids) {
  const Communicator comm = layout().comm();
  std::vector<std::string> own = ids_->own();
  if (is_numbered()) {
    directory_ = IdDirectory(comm);
    directory_.enter(own);
  }
  std::vector<Index> positions(ids.size());
  std::iota(positions.begin(), positions.end(), layout().total());
  const auto entered = directory_.enter(ids, positions);
  const auto first =
      ids.begin() + (std::ranges::mismatch(positions, entered).in1 - positions.begin());
  const auto taken = comm.gather_texts({first, first == ids.end() ? first : first + 1});
  if (!taken.empty()) return taken.front();
  cells_ = comm.sum(count_of(ids));
  own.insert(own.end(), ids.begin(), ids.end());
  ids_ = std::make_shared<NodeIds>(comm, std::move(own));
  points_.coordinates.insert(points_.coordinates.end(), centres.begin(), centres.end());
  points_.layout = ids_->layout();
  if (names_) set_names(names_->own());
  return std::nullopt;
}

std::vector<Index> NodeList::positions_of(const std::vector<std::string>& ids) const {
  if (!is_numbered()) return directory_.find(ids);
  std::vector<Index> positions;
  for (const auto& text : ids) {
    const Index number = parse_whole(text).value_or(0);
    positions.push_back(number >= 1 && number <= layout().total() && std::to_string(number) == text
                            ? number - 1
                            : -1);
  }
  return positions;
}

std::vector<std::string> NodeList::names_at(const std::vector<Index>& positions) const {
  return names_ ? names_->at(positions) : std::vector<std::string>(positions.size());
}

}  // namespace vantage
