#include "vantage/core/design/objective/objective.hpp"

namespace vantage {

std::span<const Objective* const> objectives() {
  static const std::array kObjectives{&a_optimality(), &d_optimality(), &e_optimality()};
  return kObjectives;
}

const Objective& objective_of(Criterion criterion) {
  return *objectives()[static_cast<std::size_t>(criterion)];
}

}  // namespace vantage
