#include "vantage/core/design/search/loss_search.hpp"

#include <algorithm>

#include "vantage/core/base/random.hpp"
#include "vantage/core/design/objective/packet_loss.hpp"
#include "vantage/core/design/objective/regularized.hpp"
#include "vantage/core/design/search/incremental_design.hpp"
#include "vantage/core/design/search/local_search.hpp"
#include "vantage/core/parallel/select.hpp"

namespace vantage {

namespace {

/// Multiplications at effort 1 for one descent, and for the patterns that judge one move.
constexpr double kDescentWork = 4e9;
constexpr double kMoveWork = 5e7;

/// A design's objective, and what one more reading at each of some candidates would gain, as means
/// over the patterns of loss.
struct MeanGains {
  double objective = 0;
  Vector gains;
  double work = 0;
};

/// `few` is the problem on the candidates in question.
MeanGains mean_gains(Problem few, const Design& design, std::uint64_t seed) {
  MeanGains mean{0, Vector::Zero(few.candidates.size())};
  std::vector<double> deliveries;
  deliveries.reserve(few.candidates.size());
  for (Site& site : few.candidates.sites) deliveries.push_back(std::exchange(site.delivery, 1));
  const auto add_pattern = [&](const Design& arrived, double chance) {
    const auto given = objective_of(few).gains(few, arrived);
    const Vector priorities = given->priorities();
    for (Index j = 0; j < priorities.size(); ++j)
      mean.gains[j] += chance * deliveries[j] * given->gain_of(priorities[j]);
    mean.objective += chance * given->objective();
    mean.work += given->work();
  };
  for_each_loss_pattern(design, patterns_within(design, kMoveWork, 32, 2048), seed, add_pattern);
  return mean;
}

/// Moves one of candidate i's readings to where its mean gain over the patterns is greatest.
bool relocate_under_loss(IncrementalDesign& design, Index i, std::uint64_t seed, double& work) {
  const Problem& pool = design.problem();
  Index squares = 1;
  for (const ProblemVariable& variable : pool.variables)
    squares = std::max(squares, variable.width() * variable.width());
  auto places = local_indices(design.best_places(i, std::clamp<Index>(4000 / squares, 16, 128)));
  places.push_back(i);
  const Candidates shortlist = pool.candidates.gather({}, places);
  Problem few = pool;
  few.candidates = shortlist;
  auto counts = design.counts();
  --counts[i];
  const MeanGains mean = mean_gains(std::move(few), design_of_counts(pool, counts), seed);
  work -= mean.work;
  const auto standing_at = [&](Index j) { return Standing{0, mean.objective - mean.gains[j]}; };
  const Index staying = shortlist.find(design.site(i).position);
  Index best = staying;
  for (Index j = 0; j < shortlist.size(); ++j) {
    if (improves(pool, standing_at(j), standing_at(best))) best = j;
  }
  if (best == staying) return false;
  design.remove(i);
  design.add(pool.candidates.find(shortlist.sites[best].position));
  design.fill(1, {});
  return true;
}

void descend_under_loss(IncrementalDesign& design, std::uint64_t seed, double work) {
  const Index candidates = count_of(design.counts());
  for (Index i = 0, quiet = 0; quiet < candidates && work > 0; i = (i + 1) % candidates, ++quiet) {
    if (design.counts()[i] > 0 && relocate_under_loss(design, i, seed, work)) quiet = 0;
  }
}

}  // namespace

SearchResult search_under_loss(const Problem& original, const Relaxation& relaxation,
                               const SearchOptions& options) {
  auto result = search_best(original, relaxation, options);
  if (!result.feasible) return result;
  // The searched objective is below the expected one, by Jensen's inequality, unless residuals
  // count.
  const double residual_error =
      objective_sum(original, [&](Index v) { return original.variables[v].residual_error; });
  if (original.custom_objective ||
      (residual_error > 0 && objective_of(original.criterion).is_error()))
    result.bound = -kInfinity;
  const Problem problem = regularized(original).problem;
  std::vector<Design> starts{transferred(problem, result.design)};
  if (const IncrementalDesign greedy = greedy_design(problem); greedy.standing().shortfall == 0)
    starts.push_back(greedy.design());
  const Problem pool = narrowed(problem, promising_candidates(problem, relaxation, starts));

  // Each start competes both as it is and improved, on patterns that the search has not seen.
  const auto outcomes = share_tasks(problem.comm, 2 * count_of(starts), [&](Index task) {
    IncrementalDesign design(pool, starts[task % count_of(starts)]);
    if (task >= count_of(starts)) {
      descend_under_loss(
          design, scramble(options.seed),
          kDescentWork * std::max(options.effort, 0.1) * work_scale(pool, design.design()));
    }
    const double objective = expected_score(pool, design.design(), options.seed).objective;
    return SearchOutcome{{design.standing().shortfall, objective}, design.counts()};
  });
  Standing best;
  for (const auto& [standing, counts] : outcomes) {
    if (!improves(pool, standing, best)) continue;
    best = standing;
    result.design = transferred(original, design_of_counts(pool, counts));
  }
  return result;
}

}  // namespace vantage
