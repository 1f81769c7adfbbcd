#include "vantage/core/evaluate/set_batch.hpp"

#include <algorithm>
#include <cmath>

#include "vantage/core/base/indices.hpp"
#include "vantage/core/base/numbers.hpp"
#include "vantage/core/graph/subset.hpp"

namespace vantage {
namespace {

/// How much of a site's prior variance it has to tell, beside the other sites.
constexpr double kGapWeight = 0.3;
constexpr double kRoundingOfSums = 1e-9;
/// The normal quantile at 95%, times √2: other places differ from the stations as these do among
/// themselves.
constexpr double kHiddenQuantile = 2.33;
constexpr double kExtrapolationError = 0.3;

}  // namespace

/// What the prior expects of some of a set's sites.
struct Evaluator::SetBatch::Expected : ExpectedVariances {
  RowMatrix weights;          ///< of the sensors' nodes
  std::vector<Index> scored;  ///< each sensor's index among the scored stations, or -1

  /// `at_nodes`, with some values for the sensors.
  Vector at_scored(const Vector& of_sensors) const {
    Vector all = at_nodes;
    for (Index s = 0; s < count_of(scored); ++s) {
      if (scored[s] >= 0) all[scored[s]] = of_sensors[s];
    }
    return all;
  }
};

/// Error variances, summed with the weights of each ErrorGroup.
struct Evaluator::SetBatch::Sums {
  Vector all;
  Vector at_sites;
};

Evaluator::SetBatch::SetBatch(const Evaluator& evaluator, const std::vector<SiteSet>& sets,
                              const Vector& noise)
    : evaluator_(evaluator),
      training_(evaluator.model_.training.get()),
      positions_(union_of(sets)),
      noise_(gather_rows(evaluator.data_.nodes(), noise, positions_)) {
  constexpr Index kMaxExactSites = 600;
  constexpr Index kNextSites = 10;
  const Nodes& nodes = evaluator.data_.nodes();
  const auto own = own_indices(nodes, positions_);
  const Index largest = std::ranges::max(sets, {}, &SiteSet::size).size();
  for (Index v = 0; v < count_of(evaluator.variables_); ++v) {
    const RowMatrix& weights = evaluator.variables_[v].node_weights;
    weights_.push_back(gather_rows(nodes, weights, positions_));
    if (!evaluator.model_.kernel ||
        count_of(positions_) > std::max(kMaxExactSites, largest + kNextSites)) {
      priors_.push_back(gather_prior(nodes.comm(), evaluator.model_.variables[v].prior, own));
      continue;
    }
    const Prior exact = prior_exact_at(evaluator.model_, v, positions_);
    kriged_.emplace(nodes.comm(), exact, weights, evaluator.options_.least_squares);
    priors_.push_back(gather_prior(nodes.comm(), exact, own));
  }
  if (evaluator.held_out_) columns_ = evaluator.held_out_->gather(positions_);
  // A set's own span takes about m w (m + w) multiplications, for m sites and a width of w. In
  // the span of all u sites, its posterior takes u³ in each round.
  const auto smallest = static_cast<double>(std::ranges::min(sets, {}, &SiteSet::size).size());
  const auto width = static_cast<double>(priors_.front().width());
  const double all = std::min(width, static_cast<double>(positions_.size()));
  if (evaluator.loses() || all * all * all > smallest * width * (smallest + width)) return;
  for (Index v = 0; v < count_of(priors_); ++v) shared_spans_.push_back(span_of(v, priors_[v]));
}

std::vector<PlanningError> Evaluator::SetBatch::evaluate(const SiteSet& sites,
                                                         const RowMatrix& arrivals,
                                                         bool with_coverage) const {
  const auto& held_out = evaluator_.held_out_;
  const Vector noise = noise_(indices_in(positions_, sites.positions));
  std::optional<HeldOutRows::Result> found;
  if (held_out) found = held_out->validate(sites, columns_, noise, arrivals, false);
  std::vector<PlanningError> errors(priors_.size());
  for (Index v = 0; v < count_of(errors); ++v) errors[v] = error_of(v, sites, arrivals, found);
  if (!held_out || !with_coverage || evaluator_.options_.grows) return errors;
  const Validation tested = held_out->validate(sites, columns_, noise, arrivals, true).validation;
  for (Index v = 0; v < count_of(errors); ++v) {
    const auto totals = tested.pooled(v).totals;
    if (totals.tested > 0)
      errors[v].cross_validated.value().coverage95 = totals.covered / totals.tested;
  }
  return errors;
}

ExpectedError::Span Evaluator::SetBatch::span_of(Index v, const Prior& sites) const {
  const VariableSums& variable = evaluator_.variables_[v];
  return {kriged_ ? *kriged_ : variable.expected, sites,
          evaluator_.held_out_ ? &variable.scored : nullptr};
}

/// The sites that were not `replayed` have their gaps as a noise, since no held-out row shows
/// them.
std::optional<Evaluator::SetBatch::Expected> Evaluator::SetBatch::expected(
    Index v, const SiteSet& sites, const std::vector<Index>& chosen,
    const std::vector<Index>& replayed, const RowMatrix& arrivals) const {
  const auto positions = picked(sites.positions, chosen);
  const auto at = indices_in(positions_, positions);
  const Prior prior = gather_prior({}, priors_[v], at);
  PlannedSensors sensors{
      shared_spans_.empty() ? first_indices(count_of(at)) : at,
      noise_(at),
      {},
      arrivals(Eigen::seqN(0, std::min(arrivals.rows(), evaluator_.rounds_for(sites.size()))),
               chosen),
      weights_[v](at, Eigen::all)};
  Vector chances = Vector::Ones(count_of(at));
  for (Index s = 0; s < chances.size() && evaluator_.held_out_; ++s) {
    const VariableReporting& reporting = training_->reporting.variables[v];
    if (reporting.has_history(positions[s]) && !std::ranges::binary_search(replayed, chosen[s]) &&
        !reporting.find(positions[s])->stopped)
      chances[s] = reporting.find(positions[s])->chance;
  }
  sensors.common_noise =
      (chances.array() < 1)
          .select(dropout_variances(prior_variances(prior), chances, kGapWeight), 0);
  auto found = shared_spans_.empty() ? span_of(v, prior).of(sensors) : shared_spans_[v].of(sensors);
  if (!found) return std::nullopt;
  return Expected{*std::move(found), std::move(sensors.weights),
                  evaluator_.held_out_ ? indices_in(evaluator_.held_out_->scored(v), positions)
                                       : std::vector<Index>()};
}

/// Puts what cross-validation found in the place of what the prior expects. A scored station has
/// its own error, times the fraction of it that the sites which were not replayed leave. The
/// rest, as far as the stations' readings would remove it, has the scored stations' ratio.
Evaluator::SetBatch::Sums Evaluator::SetBatch::calibrated_sums(
    Index v, const Expected& all, const Expected& replayed, const Calibration& calibration) const {
  const VariableSums& variable = evaluator_.variables_[v];
  const auto is_scored = !calibration.errors.isNaN();
  const Eigen::ArrayXd after = all.at_scored(all.at_sensors);
  const Eigen::ArrayXd before = replayed.at_scored(replayed.at_sensors);
  const Vector own =
      is_scored.select(calibration.errors * (before > 0).select(after / before, 1), 0);
  const RowMatrix& weights = variable.scored_weights;
  const Vector rest = all.sums - weights.transpose() * is_scored.select(after, 0).matrix();
  const Vector at_sites = Vector::NullaryExpr(all.at_sensors.size(), [&](Index s) {
    const Index i = all.scored[s];
    return i >= 0 && is_scored[i] ? own[i] : calibration.ratio * all.at_sensors[s];
  });
  Sums sums{weights.transpose() * own +
                calibration.ratio *
                    (rest.array() > kRoundingOfSums * all.sums.array()).select(rest, 0).matrix(),
            all.weights.transpose() * at_sites};
  for (const ErrorGroup group : {kWeightedPlaces, kPlaces}) {
    const double removable =
        std::max(0.0, 1 - variable.all_read[group] / positive_or(replayed.sums[group]));
    const double factor = 1 + (calibration.ratio - 1) * removable;
    sums.all[group] = factor * all.sums[group];
    sums.at_sites[group] = factor * all.weights.col(group).dot(all.at_sensors);
  }
  return sums;
}

PlanningError Evaluator::SetBatch::error_of(Index v, const SiteSet& sites,
                                            const RowMatrix& arrivals,
                                            const std::optional<HeldOutRows::Result>& found) const {
  const VariableSums& variable = evaluator_.variables_[v];
  auto sensors = first_indices(sites.size());
  std::erase_if(sensors, [&](Index s) {
    return training_ != nullptr && training_->reporting.lacks(v, sites.positions[s]);
  });
  const auto& replayed = found ? found->replayed[v] : sensors;
  // Where held-out rows have met the losses at every node, the prior need not.
  const RowMatrix rounds = found && variable.totals[kPlaces] == 0 ? all_arrive(sites) : arrivals;
  const auto all = expected(v, sites, sensors, replayed, rounds);
  PlanningError error{kInfinity, kInfinity, kInfinity, evaluator_.basis_of(v)};
  if (training_ != nullptr)
    error.cross_validated = {count_of(evaluator_.data_.variables[v].history.times)};
  if (!all) return error;
  Sums totals{all->sums, all->weights.transpose() * all->at_sensors};
  Calibration calibration;
  double extrapolated = 0;  // the logarithm of the change that only the prior vouches for
  if (const auto part =
          !found || replayed == sensors ? all : expected(v, sites, replayed, replayed, rounds);
      found && part) {
    auto scored = first_indices(count_of(part->scored));
    std::erase_if(scored, [&](Index s) { return part->scored[s] < 0; });
    calibration =
        calibrate(found->validation, v, found->rows[v],
                  {picked(part->scored, scored), part->at_scored(part->in_gaps),
                   part->rises(Eigen::all, scored),
                   variable.scored.dynamics.remembers() && variable.expected.persistence() == 0},
                  variable.scored_weights.col(kWeightedStations), training_->variables[v].drift);
    if (!calibration.determined) return error;
    totals = calibrated_sums(v, *all, *part, calibration);
    extrapolated =
        std::log(positive_or(part->sums.head(2).sum()) / positive_or(all->sums.head(2).sum()));
  }
  const Vector& sums = totals.all;
  const Vector unread = (sums - totals.at_sites).cwiseMax(0);
  const Vector unread_totals = variable.totals - all->weights.colwise().sum().transpose();
  const auto root_mean = [](double sum, double total) {
    return total > 0 ? std::optional(std::sqrt(sum / total)) : std::nullopt;
  };
  auto over_area = root_mean(unread.head(2).sum(), unread_totals.head(2).sum());
  // A sensor in every cell leaves the area between them. Each cell without its own stands for it.
  if (!over_area && evaluator_.data_.grid_cells > 0)
    over_area = root_mean((all->weights.leftCols(2).transpose() * all->in_gaps).sum(),
                          variable.totals.head(2).sum());
  error.rmse = evaluator_.over_area_ && over_area
                   ? *over_area
                   : root_mean(sums.head(2).sum(), variable.totals.head(2).sum()).value_or(0);
  error.low = error.high = error.rmse;
  if (training_ == nullptr) return error;

  const HiddenStations hidden = training_->variables[v].hidden_stations.value_or(HiddenStations());
  const double kriged = std::min(
      1.0, std::min(sums[kWeightedPlaces], found ? variable.all_read[kWeightedPlaces] : kInfinity) /
               positive_or(sums.head(2).sum()));
  const double others = std::hypot(kriged * kHiddenQuantile * hidden.relative_error,
                                   std::min(kExtrapolationError * extrapolated, 1.0));
  error.low *= std::exp(-std::hypot((1 - kriged) * calibration.below, others) / 2);
  error.high *= std::exp(std::hypot((1 - kriged) * calibration.above, others) / 2);
  error.no_history_rmse = root_mean(unread[kPlaces], unread_totals[kPlaces]);
  const Index groups = evaluator_.options_.grows ? 2 : 1;
  MeasuredError& measured = error.cross_validated.value();
  measured.rmse = root_mean(sums.segment(kStations, groups).sum(),
                            variable.totals.segment(kStations, groups).sum());
  measured.rmse_unread = root_mean(unread.segment(kStations, groups).sum(),
                                   unread_totals.segment(kStations, groups).sum());
  if (evaluator_.options_.grows && measured.rmse_unread && training_->variables[v].hidden_stations)
    measured.coverage95 = hidden.coverage95;
  return error;
}

}  // namespace vantage
