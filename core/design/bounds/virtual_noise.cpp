#include "vantage/core/design/bounds/virtual_noise.hpp"

#include <algorithm>
#include <cmath>

#include "vantage/core/base/indices.hpp"
#include "vantage/core/base/numbers.hpp"
#include "vantage/core/design/bounds/gain_majorant.hpp"
#include "vantage/core/design/bounds/relaxed_model.hpp"
#include "vantage/core/design/layers.hpp"
#include "vantage/core/design/objective/objective.hpp"

namespace vantage {

namespace {

double step_work(const Problem& problem) {
  const auto size = static_cast<double>(open_candidates(problem) + problem.existing.nodes.size());
  return static_cast<double>(1 + problem.layers.size()) * (1e5 + square(size) * (100 + 2 * size));
}

/// 0 if too few to be of use.
Index steps_at(const Problem& problem, double effort) {
  constexpr double kWork = 3e9;
  constexpr double kUsualSteps = 100;
  constexpr double kLeastSteps = 10;
  constexpr double kStepLimit = 1000;
  const double steps =
      std::min({effort * kWork / step_work(problem), kUsualSteps * std::sqrt(effort), kStepLimit});
  return steps < kLeastSteps ? 0 : std::llround(steps);
}

/// How much a relaxed design has of each of some sites, within the budget. The other limits are
/// cuts with prices.
class SiteShares {
 public:
  /// The problem must outlive this.
  SiteShares(const Problem& problem, std::vector<Index> indices)
      : problem_(problem),
        indices_(std::move(indices)),
        sites_{nullptr, picked(problem.candidates.sites, indices_)},
        costs_(sites_.size()),
        logits_(Vector::Zero(sites_.size())) {
    for (Index k = 0; k < sites_.size(); ++k) {
      sites_.sites[k].cap = 1;  // to the cuts, a share is that of a site
      costs_[k] = sites_.sites[k].cost;
    }
    add_cuts(minimum_cuts(problem));
    spend_budget((costs_.array() > 0).cast<double>());
    constexpr double kDearest = 5;
    prices_ = (costs_ * x_.sum() / positive_or(costs_.dot(x_), 1)).cwiseMin(kDearest);
  }

  const Vector& x() const { return x_; }
  /// The costs, over that of a usual site.
  const Vector& prices() const { return prices_; }

  Vector at_candidates(const Vector& values) const {
    Vector all = Vector::Zero(problem_.candidates.size());
    all(indices_) = values;
    return all;
  }

  /// The most that a plane reaches within the limits.
  double maximum(const GainPlane& plane) const {
    return plane.constant + multipliers_.dot(limits_) +
           knapsack_value(problem_, at_candidates(net_slopes(plane)),
                          at_candidates(Vector::Ones(x_.size())));
  }

  /// A step of mirror ascent. `scale` is a usual slope.
  void climb(const GainPlane& plane, double scale, double pace) {
    constexpr double kStep = 0.7;
    constexpr double kLeastCurvature = 0.1;  // of the scale
    constexpr double kMultiplierStep = 0.1;
    const Eigen::ArrayXd slopes = net_slopes(plane);
    const Eigen::ArrayXd curvatures = plane.curvatures.array() + kLeastCurvature * scale;
    const Eigen::ArrayXd freedom = prices_.array() * x_.array() * (1 - x_.array()) / curvatures;
    const double price =
        std::max(0.0, (freedom * slopes).sum() / positive_or((freedom * prices_.array()).sum(), 1));
    logits_.array() +=
        kStep * pace * ((slopes - price * prices_.array()) / curvatures).max(-1).min(1);
    spend_budget(prices_);
    const Vector excess =
        (coefficients_.lazyProduct(x_) - limits_).cwiseQuotient(limits_.cwiseAbs().cwiseMax(1));
    multipliers_ = (multipliers_ + kMultiplierStep * pace * scale * excess.cwiseMin(1)).cwiseMax(0);
    add_cuts(violated_cuts(problem_, sites_, x_));
  }

 private:
  Vector net_slopes(const GainPlane& plane) const {
    return plane.slopes - coefficients_.transpose().lazyProduct(multipliers_);
  }

  void add_cuts(const std::vector<Cut>& more) {
    constexpr Index kMostCuts = 300;
    const Index before = count_of(cuts_);
    for (const Cut& cut : more) {
      if (count_of(cuts_) < kMostCuts && std::ranges::find(cuts_, cut) == cuts_.end())
        cuts_.push_back(cut);
    }
    if (count_of(cuts_) == before && coefficients_.cols() > 0) return;
    coefficients_ = cut_matrix(problem_.limits, cuts_, sites_);
    multipliers_.conservativeResizeLike(Vector::Zero(count_of(cuts_)));
    limits_ = Vector::NullaryExpr(count_of(cuts_), [&](Index c) { return cuts_[c].limit; });
  }

  /// Moves the logits along a direction until the shares cost the budget, by bisection.
  void spend_budget(const Vector& direction) {
    constexpr double kLeastLogit = -9;
    constexpr double kMostLogit = 6;
    constexpr int kHalvings = 20;
    const Vector from = logits_;
    double shift = 0;
    for (int k = 0; k <= kHalvings; ++k) {
      logits_ = (from + shift * direction).cwiseMax(kLeastLogit).cwiseMin(kMostLogit);
      x_ = (1 + (-logits_.array()).exp()).inverse();
      shift += std::ldexp(costs_.dot(x_) > problem_.limits.budget ? kLeastLogit : -kLeastLogit, -k);
    }
  }

  const Problem& problem_;
  std::vector<Index> indices_;
  Candidates sites_;
  Vector costs_;
  Vector prices_;
  Vector logits_;
  Vector x_;
  std::vector<Cut> cuts_;
  Matrix coefficients_;
  Vector limits_;
  Vector multipliers_;
};

}  // namespace

std::optional<double> virtual_noise_work(const Problem& problem, double effort) {
  if (!problem.objective().is_error() || std::ranges::any_of(layers_of(problem), &Problem::is_flat))
    return std::nullopt;
  const Index steps = steps_at(problem, effort);
  if (steps == 0) return std::nullopt;
  // The readings that the budget buys, even at the dearest site.
  const double readings = problem.limits.budget / open_costs(problem).dearest;
  if (!(readings < static_cast<double>(problem.width()))) return std::nullopt;
  return static_cast<double>(steps) * step_work(problem);
}

VirtualNoiseBound virtual_noise_bound(const Problem& problem, double effort, double enough) {
  constexpr double kLastTemperature = 0.07;
  const auto indices = informative_sites(problem);
  if (indices.empty()) return {};
  SiteShares shares(problem, indices);
  const auto layers = layers_of(problem);
  std::vector<GainMajorant> fields;
  double error = 0;
  double scale = 0;
  for (const Problem* layer : layers) {
    auto space = site_space(*layer, indices);
    auto nugget = space ? largest_nugget(space->covariance) : std::nullopt;
    if (!space || !nugget) return {};
    const GainMajorant& field = fields.emplace_back(
        *std::move(space), *std::move(nugget), shares.prices(), std::llround(shares.x().sum()));
    if (!(field.marginal_gain() > 0)) return {};
    error += layer->weight * field.error();
    scale += layer->weight * field.marginal_gain();
  }

  VirtualNoiseBound best;
  const Index steps = steps_at(problem, effort);
  for (Index step = 0; step < steps && best.bound < enough; ++step) {
    const double temperature =
        std::pow(kLastTemperature, static_cast<double>(step) / static_cast<double>(steps));
    GainPlane sum{0, Vector::Zero(count_of(indices)), Vector::Zero(count_of(indices))};
    for (std::size_t v = 0; v < fields.size(); ++v) {
      const GainPlane plane = fields[v].tangent(shares.x(), temperature);
      sum.constant += layers[v]->weight * plane.constant;
      sum.slopes += layers[v]->weight * plane.slopes;
      sum.curvatures += layers[v]->weight * plane.curvatures;
    }
    if (!sum.slopes.allFinite()) break;
    if (const double bound = (1 - kRoundingSlack) * error - shares.maximum(sum); bound > best.bound)
      best = {bound, shares.at_candidates(shares.x())};
    shares.climb(sum, scale, pace_at(temperature));
  }
  return best;
}

}  // namespace vantage
