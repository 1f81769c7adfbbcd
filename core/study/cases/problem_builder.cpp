#include "vantage/core/study/cases/problem_builder.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "vantage/core/base/arguments.hpp"
#include "vantage/core/design/balance.hpp"
#include "vantage/core/design/objective/objective.hpp"
#include "vantage/core/design/problem/counting.hpp"

namespace vantage {

ProblemBuilder::ProblemBuilder(const Dataset& data, const Reporting& reporting,
                               const DesignOptions& options)
    : data_(data), reporting_(reporting), options_(options), budgets_(options.budgets) {
  data.comm().agree([&] { check_options(); });
  const Nodes& nodes = data.nodes();
  for (Index i = 0; i < nodes.owned(); ++i) {
    target_total_ += attribute_or(options.sites.targets, i, 1);
    if (attribute_or(options.sites.existing, i, 0) > 0) existing_.push_back(nodes.positions[i]);
  }
  target_total_ = data.comm().sum(target_total_);
  require_positive({"the sum of sites.targets"}, target_total_);
  existing_ = data.comm().gather(existing_);
  std::ranges::sort(existing_);
  const auto stays = [&](Index position) {
    return std::ranges::binary_search(existing_, position) || reporting.is_closed(position);
  };
  grows_ = options.adds || (data.has_history() && count_of(reporting.stations) < nodes.total() &&
                            std::ranges::all_of(reporting.stations, stays));
  if (!budgets_.empty() || options.seeks_target()) return;
  std::set<double> costs;
  for (const GivenDesign& given : options.given) costs.insert(cost_of(given));
  budgets_.assign(costs.begin(), costs.end());
}

void ProblemBuilder::check_options() const {
  const SiteAttributes& sites = options_.sites;
  const auto check = [&](std::string_view name, const std::vector<double>& values,
                         bool may_be_negative) {
    if (!values.empty()) require_length(name, count_of(values), data_.nodes().owned(), "node");
    require_each(name, Vector::Map(values.data(), count_of(values)),
                 may_be_negative ? require_finite : require_non_negative);
  };
  check("sites.noise", sites.noise, false);
  check("sites.costs", sites.costs, false);
  check("sites.targets", sites.targets, false);
  check("sites.existing", sites.existing, false);
  check("sites.forbidden", sites.forbidden, false);
  check("sites.regions", sites.regions, true);
  for (const GivenDesign& given : options_.given) check("given.readings", given.readings, false);
  for (const NoiseLevel& level : options_.noise) {
    require_non_negative({"noise"}, level.value_or(0));
    if (level && !sites.noise.empty())
      throw InputError("noise and sites.noise cannot both be given");
  }
  for (const double budget : options_.budgets) {
    require_non_negative({"budgets"}, budget);
    require_that(options_.priced || budget == std::floor(budget), {"budgets"}, budget,
                 "a whole number of readings unless priced is set");
  }
  if (!options_.priced && std::ranges::count(sites.costs, 1) < count_of(sites.costs))
    throw InputError("sites.costs are given, so priced must be set");
  for (const double region : sites.regions)
    require_that(region < static_cast<double>(sites.region_count), {"sites.regions"}, region,
                 "below sites.region_count");
  require_at_least({"repeats"}, options_.repeats, 1);
  require_non_negative({"spacing"}, options_.spacing);
  require_non_negative({"search.effort"}, options_.search.effort);
  if (options_.seeks_target())
    require_length("target_rmse", count_of(options_.target_rmse),
                   std::max<Index>(1, count_of(data_.variables)), "variable");
  for (const double rmse : options_.target_rmse)
    require_that(rmse > 0, {"target_rmse"}, rmse, "above 0");
  if (options_.noise.empty()) throw InputError("noise must have at least one level");
  if (std::ranges::count(options_.methods, nullptr) > 0)
    throw InputError("methods holds a null pointer");
}

bool ProblemBuilder::certifies() const {
  constexpr Index kMaxCertifiedNodes = 50'000;
  return options_.certify.value_or(data_.nodes().total() <= kMaxCertifiedNodes) ||
         std::ranges::any_of(options_.methods, &Method::relaxes);
}

Limits ProblemBuilder::limits_for(double budget) const {
  return {.budget = budget,
          .priced = options_.priced,
          .repeats = options_.repeats,
          .spacing = options_.spacing,
          .space = data_.nodes().space,
          .regions = options_.sites.region_count,
          .min_per_region = options_.min_per_region,
          .max_per_region = options_.max_per_region,
          .loads = loads()};
}

/// Beside a budget of money, the count of new sites is one more resource that they use up.
Loads ProblemBuilder::loads() const {
  Loads batteries = options_.delivery != nullptr ? options_.delivery->loads() : Loads();
  if (options_.max_added == kNoLimit || !options_.priced) return batteries;
  return {
      [this, batteries, fraction = 1 / static_cast<double>(options_.max_added)](Index position) {
        auto uses = batteries.uses ? batteries.uses(position) : std::vector<Loads::Use>();
        if (!std::ranges::binary_search(existing_, position)) uses.push_back({kNewSites, fraction});
        return uses;
      }};
}

std::vector<Site> ProblemBuilder::sites(const Vector& noise, bool admits_closed) const {
  const SiteAttributes& attributes = options_.sites;
  auto sites = default_sites(data_.nodes(), 0);
  for (Index i = 0; i < count_of(sites); ++i) {
    Site& site = sites[i];
    site.noise = noise[i];
    site.target = attribute_or(attributes.targets, i, 1);
    site.cost = attribute_or(attributes.costs, i, 1);
    site.existing = static_cast<Index>(attribute_or(attributes.existing, i, 0));
    site.region = static_cast<Local>(attribute_or(attributes.regions, i, -1));
    const bool closed = !admits_closed && bars_closed() && reporting_.is_closed(site.position) &&
                        std::ranges::none_of(options_.given, [i](const GivenDesign& given) {
                          return attribute_or(given.readings, i, 0) > 0;
                        });
    site.forbidden = closed || attribute_or(attributes.forbidden, i, 0) > 0;
  }
  return sites;
}

bool ProblemBuilder::needs_closed(double budget) const {
  const auto is_infeasible = [&](bool admits_closed) {
    return plainly_infeasible(
        pose_constraints(data_.comm(), sites(noise(1), admits_closed), limits_for(budget)));
  };
  return bars_closed() && is_infeasible(false) && !is_infeasible(true);
}

Problem ProblemBuilder::pose(const std::vector<VariablePrior>& priors, double budget,
                             NoiseLevel level) const {
  constexpr double kUselessNoise = 1e12;  // times the variance
  auto all = sites(noise(priors.empty() ? 1 : level), needs_closed(budget));
  if (priors.empty()) return pose_constraints(data_.comm(), std::move(all), limits_for(budget));
  if (priors.size() == 1)
    return pose_problem(data_.comm(), priors.front().prior, std::move(all), options_.criterion,
                        limits_for(budget));
  double mean_weight = 0;
  for (const Variable& variable : data_.variables)
    mean_weight += variable.weight / static_cast<double>(priors.size());
  std::vector<WeightedPrior> variables;
  for (const auto& [prior, dropout_variance, error_weight] : priors) {
    const Index v = count_of(variables);
    const double weight = data_.variables[v].weight / mean_weight;
    const double useless = kUselessNoise * weight / error_weight;
    // Information has no unit.
    variables.push_back({prior, objective_of(options_.criterion).is_error() ? error_weight : weight,
                         error_weight, Vector::NullaryExpr(count_of(all), [&](Index i) {
                           return reporting_.lacks(v, all[i].position) ? useless : 0;
                         })});
  }
  return pose_problem(data_.comm(), variables, std::move(all), options_.criterion,
                      limits_for(budget));
}

Problem ProblemBuilder::with_gaps(Problem problem, const std::vector<VariablePrior>& priors) const {
  for (Index v = 0; v < count_of(priors); ++v) {
    if (!data_.comm().any(priors[v].dropout_variance.any())) continue;
    Vector noise = problem.candidates.variables[v].common_noise + priors[v].dropout_variance;
    problem = with_common_noise(std::move(problem), v, std::move(noise));
  }
  if (priors.size() < 2) return problem;
  std::vector<double> weights(priors.size());
  std::ranges::transform(data_.variables, weights.begin(), &Variable::weight);
  std::vector<double> goals = options_.target_rmse;
  for (double& goal : goals) goal *= goal * target_total_;
  return balanced(std::move(problem), weights, goals);
}

Problem ProblemBuilder::under_loss(Problem problem) const {
  const auto& chances = options_.delivery->chances();
  return with_sites(std::move(problem),
                    [&](Index, Site& site) { site.delivery = chances[site.position]; });
}

DesignContext ProblemBuilder::context_for(const Problem& problem, double effort) const {
  GraphOptions graph = options_.graph;
  graph.graph = &data_.graph;
  return {problem,
          {options_.search.seed, effort, options_.search.rounding},
          std::nullopt,
          std::move(graph)};
}

std::vector<Index> ProblemBuilder::new_readings_of(const GivenDesign& given) const {
  std::vector<Index> counts(data_.nodes().owned());
  for (Index i = 0; i < count_of(counts); ++i) {
    counts[i] = std::max(0LL, std::llround(attribute_or(given.readings, i, 0) -
                                           attribute_or(options_.sites.existing, i, 0)));
  }
  return counts;
}

double ProblemBuilder::cost_of(const GivenDesign& given) const {
  double cost = 0;
  for (Index i = 0; const Index count : new_readings_of(given))
    cost += static_cast<double>(count) * attribute_or(options_.sites.costs, i++, 1);
  return data_.comm().sum(cost);
}

Design ProblemBuilder::design_of(const GivenDesign& given, const Problem& problem) const {
  return design_of_counts(problem, new_readings_of(given));
}

}  // namespace vantage
