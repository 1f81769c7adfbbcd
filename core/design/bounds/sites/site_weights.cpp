#include "vantage/core/design/bounds/sites/site_weights.hpp"

#include <algorithm>
#include <cmath>

#include "vantage/core/base/indices.hpp"
#include "vantage/core/base/numbers.hpp"
#include "vantage/core/design/bounds/relaxed_model.hpp"

namespace vantage {

SiteWeights::SiteWeights(const Problem& problem, std::vector<Index> indices, const Vector& start)
    : problem_(problem),
      open_{std::move(indices), {}},
      sites_{picked(problem.candidates.sites, open_.indices)},
      costs_(sites_.size()),
      logits_(Vector::Zero(sites_.size())),
      paces_(Eigen::ArrayXd::Ones(sites_.size())),
      last_step_(Eigen::ArrayXd::Zero(sites_.size())) {
  constexpr double kMaxPrice = 5;
  constexpr double kMinStart =
      0.02;  // a design weight that starts nearer to 0 or 1 is slow to leave it
  for (Index k = 0; k < sites_.size(); ++k) {
    sites_.sites[k].cap = 1;  // to the cuts, a design weight is that of a site
    costs_[k] = sites_.sites[k].cost;
  }
  if (start.size() > 0) {
    const Eigen::ArrayXd x = start(open_.indices).cwiseMax(kMinStart).cwiseMin(1 - kMinStart);
    logits_ = (x / (1 - x)).log();
  }
  add_cuts(minimum_cuts(problem));
  spend_budget((costs_.array() > 0).cast<double>());
  open_.prices = (costs_ * x_.sum() / positive_or(costs_.dot(x_), 1)).cwiseMin(kMaxPrice);
  open_.usual = std::llround(x_.sum());
  open_.max_count = max_new_sites(problem, at_candidates(Vector::Ones(x_.size())));
}

Vector SiteWeights::at_candidates(const Vector& values) const {
  Vector all = Vector::Zero(problem_.candidates.size());
  all(open_.indices) = values;
  return all;
}

double SiteWeights::maximum(const GainPlane& plane) const {
  return plane.constant + multipliers_.dot(limits_) +
         knapsack_value(problem_, at_candidates(net_of_cuts(plane.slopes)),
                        at_candidates(Vector::Ones(x_.size())));
}

/// The budget's price is the worth of the first site that the knapsack does not take whole.
Vector SiteWeights::reduced_gains(const GainPlane& plane) const {
  Vector slopes = net_of_cuts(plane.slopes);
  auto order = first_indices(slopes.size());
  std::erase_if(order, [&](Index k) { return costs_[k] == 0 || slopes[k] <= 0; });
  std::ranges::sort(order, std::greater(), [&](Index k) { return slopes[k] / costs_[k]; });
  double left = problem_.limits.budget;
  for (const Index k : order) {
    left -= costs_[k];
    if (left < 0) return slopes - slopes[k] / costs_[k] * costs_;
  }
  return slopes;
}

void SiteWeights::climb(const GainPlane& plane, double scale, std::optional<double> pace) {
  constexpr double kStep = 0.7;
  constexpr double kMinCurvature = 0.1;  // of the scale
  constexpr double kMultiplierStep = 0.1;
  constexpr double kQuickening = 1.2;
  constexpr double kMaxPace = 1.7;
  const Eigen::ArrayXd prices = open_.prices;
  const Eigen::ArrayXd slopes = net_of_cuts(plane.ascent);
  const Eigen::ArrayXd curvatures = plane.curvatures.array() + kMinCurvature * scale;
  const Eigen::ArrayXd freedom = paces_ * prices * x_.array() * (1 - x_.array()) / curvatures;
  const double price =
      std::max(0.0, (freedom * slopes).sum() / positive_or((freedom * prices).sum(), 1));
  const Eigen::ArrayXd step = ((slopes - price * prices) / curvatures).max(-1).min(1);
  if (!pace)
    paces_ = (step * last_step_ < 0).select(paces_ / 2, (kQuickening * paces_).min(kMaxPace));
  last_step_ = step;
  logits_.array() += kStep * pace.value_or(1) * paces_ * step;
  spend_budget(open_.prices);
  const Vector excess =
      (coefficients_.lazyProduct(x_) - limits_).cwiseQuotient(limits_.cwiseAbs().cwiseMax(1));
  multipliers_ =
      (multipliers_ + kMultiplierStep * pace.value_or(1) * scale * excess.cwiseMin(1)).cwiseMax(0);
  add_cuts(violated_cuts(problem_, sites_, x_));
}

Vector SiteWeights::net_of_cuts(const Vector& slopes) const {
  return slopes - coefficients_.transpose().lazyProduct(multipliers_);
}

void SiteWeights::add_cuts(const std::vector<Cut>& more) {
  constexpr Index kMaxCuts = 300;
  const Index before = count_of(cuts_);
  for (const Cut& cut : more) {
    if (count_of(cuts_) < kMaxCuts && std::ranges::find(cuts_, cut) == cuts_.end())
      cuts_.push_back(cut);
  }
  if (count_of(cuts_) == before && coefficients_.cols() > 0) return;
  coefficients_ = cut_matrix(problem_.limits, cuts_, sites_);
  multipliers_.conservativeResizeLike(Vector::Zero(count_of(cuts_)));
  limits_ = Vector::NullaryExpr(count_of(cuts_), [&](Index c) { return cuts_[c].limit; });
}

/// Moves the logits along a direction until the design weights cost the budget, by bisection.
void SiteWeights::spend_budget(const Vector& direction) {
  constexpr double kMinLogit = -9;
  constexpr double kMaxLogit = 6;
  constexpr int kHalvings = 20;
  const Vector from = logits_;
  double shift = 0;
  for (int k = 0; k <= kHalvings; ++k) {
    logits_ = (from + shift * direction).cwiseMax(kMinLogit).cwiseMin(kMaxLogit);
    x_ = (1 + (-logits_.array()).exp()).inverse();
    shift += std::ldexp(costs_.dot(x_) > problem_.limits.budget ? kMinLogit : -kMinLogit, -k);
  }
}

}  // namespace vantage
