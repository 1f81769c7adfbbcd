#include "vantage/core/design/bounds/sites/site_bound.hpp"

#include <algorithm>
#include <cmath>

#include "vantage/core/design/bounds/sites/site_space.hpp"
#include "vantage/core/design/bounds/sites/site_weights.hpp"
#include "vantage/core/parallel/tasks.hpp"

namespace vantage {

namespace {

constexpr std::array kSiteRelaxations{&kVirtualNoise, &kFactorization, &kLinx};

double step_work(const Problem& problem, const SiteRelaxation& relaxation) {
  const double open = problem.comm.sum(static_cast<double>(informative_sites(problem).size()));
  double work = 0;
  for (Index v = 0; v < problem.variable_count(); ++v)
    work += relaxation.step_work(problem, v, open);
  return work;
}

/// 0 if too few to be of use.
Index steps_at(const Problem& problem, const SiteRelaxation& relaxation, double effort) {
  constexpr double kWork = 3e9;
  constexpr double kUsualSteps = 100;
  constexpr double kMinSteps = 10;
  constexpr double kStepLimit = 1000;
  const double steps = std::min({effort * kWork / step_work(problem, relaxation),
                                 kUsualSteps * std::sqrt(effort), kStepLimit});
  return steps < kMinSteps ? 0 : std::llround(steps);
}

/// The weighted sum of the variables' majorants. Each is kept by one of some ranks.
class JointMajorant final : public GainMajorant {
 public:
  /// Collective, as is tangent().
  JointMajorant(const Communicator& comm, const Problem& problem, const SiteRelaxation& relaxation,
                const OpenSites& sites)
      : comm_(comm), variables_(problem.variables), majorants_(variables_.size()) {
    using Figures = TaskResult<std::array<double, 2>, char>;
    const auto made = share_tasks(comm_, count_of(variables_), [&](Index v) {
      const auto& own = majorants_[v] = relaxation.majorant(problem, v, sites);
      return own ? Figures{{own->objective(), own->marginal_gain()}} : Figures();
    });
    for (std::size_t v = 0; v < made.size(); ++v) {
      const auto [objective, marginal_gain] = made[v].value;
      exists_ = exists_ && marginal_gain > 0;
      objective_ += variables_[v].objective_weight * objective;
      marginal_gain_ += variables_[v].objective_weight * marginal_gain;
    }
  }

  bool exists() const { return exists_; }
  double objective() const override { return objective_; }
  double marginal_gain() const override { return marginal_gain_; }

  GainPlane tangent(const Vector& x, double temperature) override {
    const auto planes = share_tasks(comm_, count_of(variables_), [&](Index v) {
      const GainPlane plane = majorants_[v]->tangent(x, temperature);
      TaskResult<double, double> sent{plane.constant};
      for (const Vector* values : {&plane.slopes, &plane.curvatures, &plane.ascent})
        sent.items.insert(sent.items.end(), values->begin(), values->end());
      return sent;
    });
    double constant = 0;
    Matrix sums = Matrix::Zero(x.size(), 3);
    for (std::size_t v = 0; v < planes.size(); ++v) {
      constant += variables_[v].objective_weight * planes[v].value;
      sums += variables_[v].objective_weight * Matrix::Map(planes[v].items.data(), x.size(), 3);
    }
    return {constant, sums.col(0), sums.col(1), sums.col(2)};
  }

 private:
  Communicator comm_;
  const std::vector<ProblemVariable>& variables_;
  std::vector<std::unique_ptr<GainMajorant>> majorants_;
  bool exists_ = true;
  double objective_ = 0;
  double marginal_gain_ = 0;
};

/// Whether further steps on a smooth majorant are not worth taking. They could add about `left` to
/// a bound that is `missing` that much of what would be enough.
bool has_settled(double left, double missing, double scale, bool from_start) {
  // A first bound is compared with others and may be the last, and a later one is only split.
  const double fraction = from_start ? 0.1 : 0.01;
  constexpr double kMinLeft = 1e-4;  // of the scale
  return left < std::max(kMinLeft * scale, std::isfinite(missing) ? fraction * missing : 0);
}

}  // namespace

double pace_at(double temperature) { return std::pow(temperature, 0.6); }

bool has_site_relaxations(Criterion criterion) {
  return std::ranges::count(kSiteRelaxations, criterion, &SiteRelaxation::criterion) > 0;
}

std::vector<const SiteRelaxation*> site_relaxations(const Problem& problem, double effort) {
  // The readings that the budget buys, even at the most expensive site.
  const double readings = problem.limits.budget / open_costs(problem).max_cost;
  const auto is_wide = [readings](const ProblemVariable& variable) {
    return readings < static_cast<double>(variable.width());
  };
  if (problem.custom_objective || std::ranges::none_of(problem.variables, is_wide) ||
      std::ranges::any_of(problem.variables, &ProblemVariable::is_flat))
    return {};
  std::vector relaxations(kSiteRelaxations.begin(), kSiteRelaxations.end());
  std::erase_if(relaxations, [&](const SiteRelaxation* relaxation) {
    return relaxation->criterion != problem.criterion ||
           steps_at(problem, *relaxation, effort) == 0;
  });
  return relaxations;
}

double site_bound_work(const Problem& problem, const SiteRelaxation& relaxation, double effort) {
  return static_cast<double>(steps_at(problem, relaxation, effort)) *
         step_work(problem, relaxation);
}

SiteBound site_bound(const Problem& problem, const SiteRelaxation& relaxation,
                     const SiteBoundOptions& options) {
  constexpr double kLastTemperature = 0.07;
  auto indices = informative_sites(problem);
  if (indices.empty()) return {};
  SiteWeights design_weights(problem, std::move(indices),
                             relaxation.smooth ? options.start : Vector());
  JointMajorant majorant(options.comm, problem, relaxation, design_weights.sites());
  const double each = step_work(problem, relaxation);
  const Index steps = majorant.exists() ? steps_at(problem, relaxation, options.effort) : 0;
  SiteBound best{.work = 2 * each};
  for (Index step = 0; step < steps && best.bound < options.enough; ++step) {
    const double temperature =
        std::pow(kLastTemperature, static_cast<double>(step) / static_cast<double>(steps));
    const GainPlane plane = majorant.tangent(design_weights.x(), temperature);
    best.work += each;
    if (!plane.slopes.allFinite() || !std::isfinite(plane.constant)) break;
    const double most = design_weights.maximum(plane);
    if (const double bound = majorant.objective() - most; bound > best.bound) {
      best = {bound, best.work, design_weights.at_candidates(design_weights.x()),
              design_weights.at_candidates(design_weights.reduced_gains(plane))};
    }
    if (relaxation.smooth &&
        has_settled(std::abs(most - plane.constant - plane.slopes.dot(design_weights.x())),
                    options.enough - best.bound, majorant.marginal_gain(),
                    options.start.size() > 0))
      break;
    design_weights.climb(plane, majorant.marginal_gain(),
                         relaxation.smooth ? std::nullopt : std::optional(pace_at(temperature)));
  }
  return best;
}

double best_site_bound(const Problem& problem, double effort, double proven) {
  auto relaxations = site_relaxations(problem, effort);
  std::erase_if(relaxations, [proven](const auto* one) { return proven >= one->useful_below; });
  if (relaxations.empty()) return -kInfinity;
  const Problem whole = narrowed(problem, informative_sites(problem));
  double best = -kInfinity;
  // The ranks divide the variables, or else the relaxations.
  if (problem.variable_count() > 1) {
    for (const SiteRelaxation* relaxation : relaxations)
      best = std::max(
          best, site_bound(whole, *relaxation, {.effort = effort, .comm = problem.comm}).bound);
    return problem.comm.min(best);
  }
  for (const auto& found : share_tasks(problem.comm, count_of(relaxations), [&](Index r) {
         return TaskResult<double, char>{site_bound(whole, *relaxations[r], {effort}).bound};
       }))
    best = std::max(best, found.value);
  return best;
}

}  // namespace vantage
