#include "vantage/core/design/problem/arguments.hpp"

#include <cmath>

#include "vantage/core/base/arguments.hpp"
#include "vantage/core/base/error.hpp"

namespace vantage {

namespace {

void require_valid_site(const Problem& problem, Index i) {
  const Site& site = problem.candidates.sites[i];
  const auto member = [i](std::string_view name) { return Argument{"sites", i, name}; };
  require_between(member("position"), site.position, 0, problem.nodes - 1);
  require_between(member("sequence"), site.sequence, 0, problem.nodes - 1);
  for (const double coordinate : site.coordinates)
    require_finite(member("coordinates"), coordinate);
  require_non_negative(member("noise"), site.noise);
  require_non_negative(member("target"), site.target);
  require_non_negative(member("cost"), site.cost);
  require_that(problem.limits.priced || site.cost == 1, member("cost"), site.cost,
               "1 unless limits.priced is set");
  require_that(site.delivery >= 0 && site.delivery <= 1, member("delivery"), site.delivery,
               "from 0 to 1");
  require_at_least(member("existing"), site.existing, 0);
  require_between(member("region"), site.region, -1, problem.limits.regions - 1);
  for (const VariableAtNodes& variable : problem.candidates.variables) {
    require_non_negative({"common_noise", i}, variable.common_noise[i]);
    require_that(site.noise + variable.common_noise[i] + variable.residuals[i] > 0, member("noise"),
                 site.noise, "above 0 where the prior has no residual variance");
  }
}

}  // namespace

void require_valid(const Limits& limits) {
  require_non_negative({"limits.budget"}, limits.budget);
  require_that(limits.priced || limits.budget == std::floor(limits.budget), {"limits.budget"},
               limits.budget, "a whole number of readings unless limits.priced is set");
  require_at_least({"limits.repeats"}, limits.repeats, 1);
  require_non_negative({"limits.spacing"}, limits.spacing);
  require_that(limits.spacing == 0 || limits.space != Space::none, {"limits.spacing"},
               limits.spacing, "0 while limits.space is none");
  require_at_least({"limits.regions"}, limits.regions, 0);
  require_at_least({"limits.min_per_region"}, limits.min_per_region, 0);
  require_at_least({"limits.max_per_region"}, limits.max_per_region, 0);
  require_at_least({"limits.max_new_readings"}, limits.max_new_readings, 0);
}

void require_valid(const WeightedPrior& variable, Index sites) {
  const Prior& prior = variable.prior;
  if (!prior.factor) throw InputError("prior.factor is null");
  require_length("sites", sites, prior.nodes(), "row of the prior on this rank");
  require_at_least({"the width of prior.factor"}, prior.width(), 1);
  // A sum is several times as quick as allFinite().
  if (!std::isfinite(prior.factor->sum()))
    throw InputError("prior.factor has an entry that is not finite");
  require_length("prior.variance", prior.variance.size(), prior.width(), "column of prior.factor");
  require_each("prior.variance", prior.variance, [](const Argument& entry, double variance) {
    require_that(variance > 0, entry, variance, "above 0");
  });
  require_length("prior.residual", prior.residual.size(), sites, "site");
  require_each("prior.residual", prior.residual, require_non_negative);
  require_non_negative({"objective_weight"}, variable.objective_weight);
  require_non_negative({"error_weight"}, variable.error_weight);
  if (variable.common_noise.size() > 0)
    require_length("common_noise", variable.common_noise.size(), sites, "site");
}

void require_valid_candidates(const Problem& problem) {
  for (Index i = 0; i < problem.candidates.size(); ++i) require_valid_site(problem, i);
}

void require_valid(const Design& design, Index nodes) {
  const auto& sites = design.nodes.sites;
  require_length("design.readings", count_of(design.readings), count_of(sites),
                 "node of the design");
  for (Index k = 0; k < count_of(sites); ++k) {
    require_between({"design.nodes.sites", k, "position"}, sites[k].position,
                    k == 0 ? 0 : sites[k - 1].position + 1, nodes - 1);
    require_at_least({"design.readings", k}, design.readings[k], 0);
  }
}

void require_fits(const Problem& problem, const Design& design) {
  require_valid(design, problem.nodes);
  const Candidates& nodes = design.nodes;
  require_length("design.nodes.variables", count_of(nodes.variables), problem.variable_count(),
                 "variable of the problem");
  for (Index v = 0; v < problem.variable_count(); ++v) {
    require_length("a row of design.nodes", nodes.rows(v).cols(), problem.variables[v].width(),
                   "coefficient of the problem's prior");
  }
}

}  // namespace vantage
