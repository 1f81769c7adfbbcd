#include "vantage/core/design/bounds/sites/site_bound.hpp"

#include <algorithm>
#include <cmath>

#include "vantage/core/design/bounds/sites/site_shares.hpp"
#include "vantage/core/design/bounds/sites/site_space.hpp"
#include "vantage/core/design/layers.hpp"
#include "vantage/core/parallel/tasks.hpp"

namespace vantage {

namespace {

constexpr std::array kSiteRelaxations{&kVirtualNoise, &kFactorization, &kLinx};

double step_work(const Problem& problem, const SiteRelaxation& relaxation) {
  return static_cast<double>(1 + problem.layers.size()) *
         relaxation.step_work(
             problem, problem.comm.sum(static_cast<double>(informative_sites(problem).size())));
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

/// The weighted sum of the layers' majorants. Each is kept by one of some ranks.
class JointMajorant final : public GainMajorant {
 public:
  /// Collective, as is tangent().
  JointMajorant(const Communicator& comm, const Problem& problem, const SiteRelaxation& relaxation,
                const OpenSites& sites)
      : comm_(comm), layers_(layers_of(problem)), fields_(layers_.size()) {
    using Figures = TaskResult<std::array<double, 2>, char>;
    const auto made = share_tasks(comm_, count_of(layers_), [&](Index v) {
      const auto& field = fields_[v] = relaxation.majorant(*layers_[v], sites);
      return field ? Figures{{field->objective(), field->marginal_gain()}} : Figures();
    });
    for (std::size_t v = 0; v < made.size(); ++v) {
      const auto [objective, marginal_gain] = made[v].value;
      exists_ = exists_ && marginal_gain > 0;
      objective_ += layers_[v]->weight * objective;
      marginal_gain_ += layers_[v]->weight * marginal_gain;
    }
  }

  bool exists() const { return exists_; }
  double objective() const override { return objective_; }
  double marginal_gain() const override { return marginal_gain_; }

  GainPlane tangent(const Vector& x, double temperature) override {
    const auto planes = share_tasks(comm_, count_of(layers_), [&](Index v) {
      const GainPlane plane = fields_[v]->tangent(x, temperature);
      TaskResult<double, double> sent{plane.constant};
      for (const Vector* values : {&plane.slopes, &plane.curvatures, &plane.ascent})
        sent.items.insert(sent.items.end(), values->begin(), values->end());
      return sent;
    });
    double constant = 0;
    Matrix sums = Matrix::Zero(x.size(), 3);
    for (std::size_t v = 0; v < planes.size(); ++v) {
      constant += layers_[v]->weight * planes[v].value;
      sums += layers_[v]->weight * Matrix::Map(planes[v].items.data(), x.size(), 3);
    }
    return {constant, sums.col(0), sums.col(1), sums.col(2)};
  }

 private:
  Communicator comm_;
  std::vector<const Problem*> layers_;
  std::vector<std::unique_ptr<GainMajorant>> fields_;
  bool exists_ = true;
  double objective_ = 0;
  double marginal_gain_ = 0;
};

/// Whether further steps on a smooth majorant are not worth taking. They could add about `left` to
/// a bound that is `missing` that much of what would be enough.
bool has_settled(double left, double missing, double scale, bool from_start) {
  // A first bound is compared with others and may be the last, and a later one is only split.
  const double share = from_start ? 0.1 : 0.01;
  constexpr double kMinLeft = 1e-4;  // of the scale
  return left < std::max(kMinLeft * scale, std::isfinite(missing) ? share * missing : 0);
}

}  // namespace

double pace_at(double temperature) { return std::pow(temperature, 0.6); }

bool has_site_relaxations(Criterion criterion) {
  return std::ranges::count(kSiteRelaxations, criterion, &SiteRelaxation::criterion) > 0;
}

std::vector<const SiteRelaxation*> site_relaxations(const Problem& problem, double effort) {
  // The readings that the budget buys, even at the dearest site.
  const double readings = problem.limits.budget / open_costs(problem).dearest;
  if (!(readings < static_cast<double>(problem.width())) ||
      std::ranges::any_of(layers_of(problem), &Problem::is_flat))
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
  SiteShares shares(problem, std::move(indices), relaxation.smooth ? options.start : Vector());
  JointMajorant majorant(options.comm, problem, relaxation, shares.sites());
  const double each = step_work(problem, relaxation);
  const Index steps = majorant.exists() ? steps_at(problem, relaxation, options.effort) : 0;
  SiteBound best{.work = 2 * each};
  for (Index step = 0; step < steps && best.bound < options.enough; ++step) {
    const double temperature =
        std::pow(kLastTemperature, static_cast<double>(step) / static_cast<double>(steps));
    const GainPlane plane = majorant.tangent(shares.x(), temperature);
    best.work += each;
    if (!plane.slopes.allFinite() || !std::isfinite(plane.constant)) break;
    const double most = shares.maximum(plane);
    if (const double bound = majorant.objective() - most; bound > best.bound) {
      best = {bound, best.work, shares.at_candidates(shares.x()),
              shares.at_candidates(shares.reduced_gains(plane))};
    }
    if (relaxation.smooth &&
        has_settled(std::abs(most - plane.constant - plane.slopes.dot(shares.x())),
                    options.enough - best.bound, majorant.marginal_gain(),
                    options.start.size() > 0))
      break;
    shares.climb(plane, majorant.marginal_gain(),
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
  if (!problem.layers.empty()) {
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
