#include "vantage/core/design/objective/packet_loss.hpp"

#include <algorithm>
#include <cmath>

#include "vantage/core/base/random.hpp"
#include "vantage/core/design/objective/objective.hpp"

namespace vantage {

namespace {

double binomial_chance(Index sent, Index arrived, double p) {
  const auto n = static_cast<double>(sent);
  const auto k = static_cast<double>(arrived);
  return std::exp(std::lgamma(n + 1) - std::lgamma(k + 1) - std::lgamma(n - k + 1) +
                  k * std::log(p) + (n - k) * std::log1p(-p));
}

/// Counts through the arrivals at the uncertain sites as an odometer does, from none at all.
void visit_all(const Design& design, const std::vector<Index>& uncertain, Design& arrived,
               const PatternVisitor& visit) {
  while (true) {
    double chance = 1;
    for (const Index k : uncertain) {
      chance *=
          binomial_chance(design.readings[k], arrived.readings[k], design.nodes.sites[k].delivery);
    }
    if (chance > 0) visit(arrived, chance);
    auto wheel = uncertain.rbegin();
    for (; wheel != uncertain.rend() && arrived.readings[*wheel] == design.readings[*wheel];
         ++wheel)
      arrived.readings[*wheel] = 0;
    if (wheel == uncertain.rend()) return;
    ++arrived.readings[*wheel];
  }
}

}  // namespace

bool has_packet_loss(const Problem& problem) {
  return problem.comm.any(std::ranges::any_of(problem.candidates.sites,
                                              [](const Site& site) { return site.delivery < 1; }));
}

bool for_each_loss_pattern(const Design& design, Index max_patterns, std::uint64_t seed,
                           const PatternVisitor& visit) {
  Design arrived = design;
  std::vector<Index> uncertain;
  double patterns = 1;
  for (Index k = 0; k < design.nodes.size(); ++k) {
    const double delivery = std::exchange(arrived.nodes.sites[k].delivery, 1);
    if (delivery < 1) arrived.readings[k] = 0;
    if (delivery <= 0 || delivery >= 1) continue;
    uncertain.push_back(k);
    patterns *= static_cast<double>(design.readings[k] + 1);
  }
  if (patterns <= static_cast<double>(max_patterns)) {
    visit_all(design, uncertain, arrived, visit);
    return true;
  }
  for (Index pattern = 0; pattern < max_patterns; ++pattern) {
    for (const Index k : uncertain) {
      const Site& site = design.nodes.sites[k];
      RandomStream random(seed, Purpose::loss_patterns, pattern, site.position);
      arrived.readings[k] = 0;
      for (Index m = 0; m < design.readings[k]; ++m)
        arrived.readings[k] += random.uniform() < site.delivery ? 1 : 0;
    }
    visit(arrived, 1 / static_cast<double>(max_patterns));
  }
  return false;
}

Index patterns_within(const Design& design, double work, Index min_patterns, Index max_patterns) {
  Index each = design.total_readings() * 50;
  for (const VariableAtNodes& variable : design.nodes.variables) {
    const Index width = variable.rows->cols();
    each += (design.nodes.size() + 3 * width) * width * width;
  }
  return std::clamp(static_cast<Index>(work / static_cast<double>(std::max<Index>(each, 1))),
                    min_patterns, max_patterns);
}

ExpectedScore pattern_score(const Problem& problem, const Design& arrived) {
  ExpectedScore sum;
  for (Index v = 0; v < problem.variable_count(); ++v) {
    const auto score = score_variable(problem, arrived, v);
    if (!score) return {kInfinity, kInfinity};
    const ProblemVariable& variable = problem.variables[v];
    sum.objective +=
        variable.objective_weight * objective_of(problem.criterion).variable_value(*score);
    sum.error += variable.error_weight * score->error;
  }
  if (problem.custom_objective) sum.objective = problem.custom_objective->value(problem, arrived);
  return sum;
}

ExpectedScore expected_score(const Problem& problem, const Design& design, std::uint64_t seed) {
  constexpr double kWork = 1e9;
  ExpectedScore expected;
  expected.exact = for_each_loss_pattern(design, patterns_within(design, kWork, 64, 8192), seed,
                                         [&](const Design& arrived, double chance) {
                                           const ExpectedScore score =
                                               pattern_score(problem, arrived);
                                           expected.objective += chance * score.objective;
                                           expected.error += chance * score.error;
                                         });
  return expected;
}

}  // namespace vantage
