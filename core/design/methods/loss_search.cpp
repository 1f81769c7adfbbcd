#include "vantage/core/design/methods/loss_search.hpp"

#include <algorithm>

#include "vantage/core/base/random.hpp"
#include "vantage/core/design/methods/incremental_design.hpp"
#include "vantage/core/design/objective/packet_loss.hpp"
#include "vantage/core/design/objective/regularized.hpp"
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

MeanGains mean_gains(const Problem& pool, const Design& design, const Candidates& places,
                     std::uint64_t seed) {
  MeanGains mean{0, Vector::Zero(places.size())};
  std::vector<SiteTerms> changes(places.size());
  const auto add_pattern = [&](const Design& arrived, double chance) {
    const OwnedGains given = pool.objective().gains(pool, *places.rows, arrived);
    mean.objective += chance * given->objective();
    mean.work += given->work();
    for (Index j = 0; j < places.size(); ++j) {
      const Site& site = places.sites[j];
      const Index k = arrived.nodes.find(site.position);
      const auto there = static_cast<double>(k < 0 ? 0 : arrived.readings[k]);
      changes[j] = site.terms_of_arrived(there + 1) - site.terms_of_arrived(there);
    }
    const Vector merits = given->merits(changes);
    for (Index j = 0; j < places.size(); ++j)
      mean.gains[j] += chance * places.sites[j].delivery * given->gain_of_merit(merits[j]);
  };
  for_each_loss_pattern(design, patterns_within(design, kMoveWork, 32, 2048), seed, add_pattern);
  return mean;
}

/// Moves one of candidate i's readings to where its mean gain over the patterns is greatest.
bool relocate_under_loss(IncrementalDesign& design, Index i, std::uint64_t seed, double& work) {
  const Problem& pool = design.problem();
  const Index width = pool.width();
  auto places =
      local_indices(design.best_places(i, std::clamp<Index>(4000 / (width * width), 16, 128)));
  places.push_back(i);
  const Candidates shortlist = pool.candidates.gather({}, places);
  auto counts = design.counts();
  --counts[i];
  const MeanGains mean = mean_gains(pool, design_of_counts(pool, counts), shortlist, seed);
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
  if (original.residual_error() > 0 && original.objective().is_error()) result.bound = -kInfinity;
  const Problem problem = regularized(original).problem;
  std::vector<Design> starts{result.design};
  if (const IncrementalDesign greedy = greedy_design(problem); greedy.standing().shortfall == 0)
    starts.push_back(greedy.design());
  const Problem pool = narrowed(problem, promising_candidates(problem, relaxation, starts));

  // Each start competes both as it is and improved, on patterns that the search has not seen.
  const auto outcomes = share_tasks(problem.comm, 2 * count_of(starts), [&](Index task) {
    IncrementalDesign design(pool, starts[task % count_of(starts)]);
    if (task >= count_of(starts)) {
      descend_under_loss(design, scramble(options.seed),
                         kDescentWork * std::max(options.effort, 0.1));
    }
    const double objective = expected_score(pool, design.design(), options.seed).objective;
    return SearchOutcome{{design.standing().shortfall, objective}, design.counts()};
  });
  Standing best;
  for (const auto& [standing, counts] : outcomes) {
    if (!improves(pool, standing, best)) continue;
    best = standing;
    result.design = design_of_counts(pool, counts);
  }
  return result;
}

}  // namespace vantage
