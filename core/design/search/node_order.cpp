#include "vantage/core/design/search/node_order.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

namespace vantage {

NodeOrder order_by_position(const Problem& problem) {
  NodeOrder order{std::vector<Index>(problem.candidates.size()), problem.nodes};
  std::ranges::transform(problem.candidates.sites, order.keys.begin(), &Site::position);
  return order;
}

NodeOrder order_along_graph(const Problem& problem) {
  constexpr int kAxes = 3;
  constexpr int kBits = 6;  // for each axis; they are interleaved above those of the position
  constexpr double kSteps = (1 << kBits) - 2;
  NodeOrder order = order_by_position(problem);
  if (problem.limits.space != Space::none || problem.variables.empty()) {
    std::ranges::transform(problem.candidates.sites, order.keys.begin(), &Site::sequence);
    return order;
  }
  const auto shift = static_cast<int>(std::bit_width(static_cast<std::uint64_t>(problem.nodes)));
  order.end = Index{1} << (shift + kAxes * kBits);
  const RowMatrix& rows = problem.candidates.rows(0);
  for (Index k = 0, axis = kAxes - 1; k < rows.cols() && axis >= 0; ++k) {
    std::array<double, 2> ends{-HUGE_VAL, -HUGE_VAL};  // minus the least, and the greatest
    if (rows.rows() > 0) ends = {-rows.col(k).minCoeff(), rows.col(k).maxCoeff()};
    problem.comm.max_each(ends);
    const double range = ends[0] + ends[1];
    if (!(range > 1e-6 * std::abs(ends[1]))) continue;
    // Many values can be nearly 0, so that lies in the middle of a cell.
    const auto step_of = [&](double value) { return std::llround(kSteps * value / range); };
    for (Index i = 0; i < rows.rows(); ++i) {
      const Index cell = step_of(rows(i, k)) - step_of(-ends[0]);
      for (int bit = 0; bit < kBits; ++bit)
        order.keys[i] |= (cell >> bit & 1) << (shift + kAxes * bit + axis);
    }
    --axis;
  }
  return order;
}

}  // namespace vantage
