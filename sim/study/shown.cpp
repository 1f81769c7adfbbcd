#include "vantage/sim/study/shown.hpp"

#include <algorithm>

#include "vantage/core/base/random.hpp"

namespace vantage {

std::vector<Index> sample_of(const Nodes& nodes, Index among, Index most) {
  const Index stride = std::max<Index>(1, (among + most - 1) / most);
  std::vector<Index> sample;
  for (Index i = 0; i < nodes.owned(); ++i) {
    const Index sequence = nodes.sequence(i);
    if (sequence % stride == static_cast<Index>(scramble(sequence / stride) % stride))
      sample.push_back(i);
  }
  return sample;
}

std::vector<Index> sample_of_stations(const Inputs& inputs, Index most) {
  auto sample = sample_of(inputs.nodes(), count_of(inputs.reporting.stations), most);
  std::erase_if(
      sample, [&](Index i) { return !inputs.reporting.has_history(inputs.nodes().positions[i]); });
  return sample;
}

std::vector<Index> nodes_to_show(const Nodes& nodes) {
  constexpr Index kMaxShown = 4000;
  return sample_of(nodes, nodes.total(), kMaxShown);
}

Index fullest_row(const Communicator& comm, const History& replay) {
  Vector gaps = replay.values.array().isNaN().cast<double>().rowwise().sum().reverse();
  comm.sum_each(entries(gaps));
  return gaps.size() - 1 - (std::min_element(gaps.begin(), gaps.end()) - gaps.begin());
}

}  // namespace vantage
