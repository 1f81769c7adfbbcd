#include "vantage/core/study/advice/error_curve.hpp"

#include <algorithm>
#include <set>

#include "vantage/core/base/indices.hpp"
#include "vantage/core/graph/subset.hpp"
#include "vantage/core/study/advice/baselines.hpp"

namespace vantage {
namespace {

/// In ratios of about 1.7, with the cases' own if they are few.
std::vector<Index> counts_to_try(const std::set<Index>& own, Index open, bool has_existing) {
  constexpr Index kMaxBeyond = 200;
  constexpr std::size_t kMaxOwn = 6;
  const Index largest = *own.rbegin();
  const Index top = std::min(open, largest + std::clamp<Index>(2 * largest, 10, kMaxBeyond));
  std::set<Index> counts = own.size() <= kMaxOwn ? own : std::set{largest};
  counts.insert({0, 1, top});
  for (Index count = 2; count < top; count = count * 5 / 3) {
    const auto next = counts.lower_bound(count);
    if (5 * *next >= 6 * count && 5 * count >= 6 * *std::prev(next)) counts.insert(count);
  }
  std::erase_if(counts, [&](Index count) { return count > top || (count == 0 && !has_existing); });
  return {counts.begin(), counts.end()};
}

/// The existing sites and the first `count` of some candidates.
SiteSet set_of(const Problem& problem, const std::vector<Index>& candidates, Index count) {
  SiteSet sites = SiteSet::of(problem.existing);
  for (Index s = 0; s < count; ++s)
    sites = sites.with(problem.candidates.sites[candidates[s]].position);
  return sites;
}

}  // namespace

std::optional<ErrorCurve> error_curve(const ProblemBuilder& builder, const Evaluator& evaluator,
                                      const Model& model, const std::vector<Case*>& cases) {
  constexpr Index kMaxNewSites = 1000;
  constexpr Index kMaxCandidates = 600;
  constexpr double kDrawsWork = 3e9;
  constexpr Index kMinDraws = 3;
  constexpr Index kMaxDraws = 20;
  std::set<Index> sizes;
  for (const Case* result : cases) sizes.insert(result->new_sites());
  if (model.variables.front().prior.is_flat() || *sizes.rbegin() > kMaxNewSites)
    return std::nullopt;

  const Nodes& nodes = builder.data().nodes();
  const Case& largest = *std::ranges::max(cases, {}, &Case::budget);
  const auto priors = priors_of(model, evaluator.weights());
  const Problem whole =
      builder.with_gaps(builder.pose(priors, largest.budget, largest.noise), priors);
  const auto& sites = whole.candidates.sites;
  const auto is_open = [&](Index i) { return !sites[i].forbidden && sites[i].existing == 0; };
  const Index open =
      nodes.comm().sum<Index>(std::ranges::count_if(first_indices(nodes.owned()), is_open));
  if (open == 0) return std::nullopt;
  ErrorCurve curve{counts_to_try(sizes, open, whole.existing.nodes.size() > 0), {}};
  auto& counts = curve.sites;
  auto candidates = local_sample(nodes, open, std::max(kMaxCandidates, 3 * counts.back()));
  std::erase_if(candidates, std::not_fn(is_open));
  const Problem problem = narrowed(whole, candidates);
  const auto greedy = nodes.comm().copy_from(0, greedy_sites(problem, counts.back()));
  // The limits can end it early.
  std::erase_if(counts, [&](Index count) { return count >= count_of(greedy); });
  counts.push_back(count_of(greedy));

  std::vector<SiteSet> chosen{SiteSet()};
  std::vector<SiteSet> others;
  double work = 0;
  for (const Index count : counts) {
    work += evaluator.work(chosen.emplace_back(set_of(problem, greedy, count)).size());
    if (nodes.space != Space::none)
      others.push_back(set_of(problem, spread_sites(problem, count), count));
  }
  const Index spread = count_of(others);
  const Index draws = std::clamp(static_cast<Index>(kDrawsWork / work), kMinDraws, kMaxDraws);
  for (Index draw = 0; draw < draws; ++draw) {
    const auto order =
        random_sites(problem, counts.back(),
                     RandomStream(builder.options().search.seed, Purpose::baselines, draw));
    for (const Index count : counts) others.push_back(set_of(problem, order, count));
  }
  const auto of_chosen = evaluator.evaluate(chosen, builder.noise(largest.noise));
  const auto of_others = evaluator.evaluate(others, builder.noise(largest.noise));
  for (std::size_t v = 0; v < priors.size(); ++v) {
    ErrorCurve::Errors& errors = curve.variables.emplace_back();
    if (!model.kernel || model.kernel->mean)
      errors.no_sensors = of_chosen.front().variables[v].rmse;
    for (Index k = 0; k < count_of(counts); ++k) {
      errors.chosen.push_back(of_chosen[k + 1].variables[v].rmse);
      if (spread > 0) errors.spread.push_back(of_others[k].variables[v].rmse);
      double squares = 0;
      for (Index at = spread + k; at < count_of(of_others); at += count_of(counts))
        squares += square(of_others[at].variables[v].rmse);
      errors.random.push_back(std::sqrt(squares / static_cast<double>(draws)));
    }
  }
  return curve;
}

}  // namespace vantage
