#include "vantage/core/learn/cross_correlation.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>

#include "vantage/core/base/numbers.hpp"
#include "vantage/core/data/reporting.hpp"
#include "vantage/core/design/objective/regularized.hpp"
#include "vantage/core/design/search/incremental_design.hpp"
#include "vantage/core/graph/subset.hpp"
#include "vantage/core/learn/trial_design.hpp"
#include "vantage/core/linalg/dense.hpp"
#include "vantage/core/linalg/tall.hpp"
#include "vantage/core/validate/cross_validation.hpp"

namespace vantage {

namespace {

constexpr std::array kStrengths{0.0, 0.25, 0.5, 0.7, 0.85, 0.95};

/// One variable at the stations of all the variables, on the rows of all of them.
struct StationVariable {
  History history;
  Prior prior;
  std::vector<Prior> folds = {};
  std::vector<History> held_out = {};
  Vector chances = {};
};

/// The posterior means of a prior's leading coefficients in some rows, in units of their
/// deviations.
Matrix leading_scores(const Prior& prior, Index width, const History& history,
                      const std::vector<Index>& rows) {
  Sensors all{prior, Vector::Zero(prior.nodes()), std::vector<Index>(prior.nodes(), -1)};
  Prior& leading = all.prior;
  leading.factor = std::make_shared<RowMatrix>(prior.factor->leftCols(width));
  leading.variance = prior.variance.head(width);
  leading.coefficient_mean = Vector::Zero(width);
  leading.residual += (weighted_squares(*prior.factor, prior.variance) -
                       weighted_squares(*leading.factor, leading.variance))
                          .cwiseMax(0);
  leading.dynamics = {};
  Reconstructor reconstructor(leading, all);
  Matrix scores(count_of(rows), width);
  for (Index k = 0; k < scores.rows(); ++k) {
    reconstructor.step(history.times[rows[k]], history.values.row(rows[k]));
    scores.row(k) = reconstructor.coefficients().cwiseQuotient(leading.variance.cwiseSqrt());
  }
  return scores;
}

class CorrelationLearner {
 public:
  /// Collective.
  CorrelationLearner(const Dataset& data, const Model& model, const Training& training) {
    // The leading coefficients show as well at a part of a large network.
    constexpr Index kMaxStations = 1000;
    const auto& all = training.reporting.stations;
    const auto positions = picked(all, even_steps(count_of(all), kMaxStations));
    const auto mine = own_indices(data.nodes(), positions);
    const CommonRows common = common_rows(data);
    times_ = common.times;
    splits_ = time_splits(training.blocks, times_, 0);
    for (Index v = 0; v < count_of(data.variables); ++v) {
      StationVariable& variable = variables_.emplace_back(StationVariable{
          common.spread(v, gather_columns(data.comm(), data.variables[v].history.values, mine)),
          gather_prior(data.comm(), model.variables[v].prior, mine)});
      for (Index k = 0; k < count_of(splits_); ++k) {
        variable.folds.push_back(training.variables[v].fold_prior(data.comm(), k, mine));
        variable.held_out.push_back(test_rows(variable.history, splits_[k]));
      }
      variable.chances = Vector::NullaryExpr(count_of(positions), [&](Index s) {
        const StationRecord* record = training.reporting.variables[v].find(positions[s]);
        return record == nullptr ? 0 : record->chance;
      });
    }
  }

  /// Without a fold, from all rows.
  CrossCorrelation correlation(std::optional<Index> fold) const {
    constexpr Index kRowsPerCoefficient = 5;
    constexpr Index kMaxInAll = 160;
    const auto rows = fold ? splits_[*fold].training : first_indices(count_of(times_));
    const Index each = std::max<Index>(
        1, std::min(count_of(times_) / kRowsPerCoefficient, kMaxInAll) / count_of(variables_));
    CrossCorrelation cross;
    Matrix scores(count_of(rows), 0);
    for (const StationVariable& variable : variables_) {
      const Prior& prior = fold ? variable.folds[*fold] : variable.prior;
      const Index width = cross.widths.emplace_back(std::min(each, prior.width()));
      const Matrix own = leading_scores(prior, width, variable.history, rows) /
                         std::sqrt(std::max<Index>(1, count_of(rows)));
      // No direction may have a variance above 1, or the whole would not be a correlation matrix.
      const auto pairs = symmetric_eigenpairs(own.transpose() * own);
      scores.conservativeResize(Eigen::NoChange, scores.cols() + width);
      scores.rightCols(width) = own * pairs.vectors *
                                pairs.values.cwiseMax(1).cwiseSqrt().cwiseInverse().asDiagonal() *
                                pairs.vectors.transpose();
    }
    cross.correlation = scores.transpose() * scores;
    Index start = 0;
    for (const Index width : cross.widths) {
      cross.correlation.block(start, start, width, width).setIdentity();
      start += width;
    }
    return cross;
  }

  /// A greedy design's trial in a fold.
  Trial trial(Index fold) const {
    const auto sites = place(fold, trial_size(variables_.front().prior.nodes()));
    Trial trial{variables_.front().held_out[fold].times, {}};
    for (const StationVariable& variable : variables_)
      trial.variables.push_back(
          exactly_read(variable.folds[fold], variable.held_out[fold].values, sites));
    return trial;
  }

 private:
  std::vector<Index> place(Index fold, Index count) const {
    const Index stations = variables_.front().prior.nodes();
    Limits limits;
    limits.budget = static_cast<double>(count);
    limits.repeats = 1;
    std::vector<Site> sites(stations, Site{.noise = 0});
    for (Index s = 0; s < stations; ++s) sites[s].position = sites[s].sequence = s;
    std::vector<WeightedPrior> priors;
    for (const StationVariable& variable : variables_) {
      const Vector variances = prior_variances(variable.folds[fold]);
      const double weight = 1 / variances.sum();
      priors.push_back({variable.folds[fold], weight, weight,
                        dropout_variances(variances, variable.chances, 1)});
    }
    const Problem problem =
        regularized(pose_problem({}, priors, std::move(sites), Criterion::A, limits)).problem;
    std::vector<Index> chosen;
    for (const Site& site : greedy_design(problem).design().nodes.sites)
      chosen.push_back(site.position);
    return chosen;
  }

  std::vector<double> times_;
  std::vector<Split> splits_;
  std::vector<StationVariable> variables_;
};

}  // namespace

LearnedCorrelation learn_cross_correlation(const Dataset& data, const Model& model,
                                           const Training& training) {
  constexpr double kMinGain = 0.005;  // of the squared error
  constexpr Index kMinRows = 2 * kFolds;
  const Index count = count_of(data.variables);
  const Index folds = training.blocks.folds;
  const CrossCorrelation none{std::vector<Index>(count, 0), Matrix(), std::vector(count, 0.0)};
  LearnedCorrelation result{none, std::vector(folds, none)};
  if (count < 2 || std::ranges::any_of(data.variables, [](const Variable& variable) {
        return count_of(variable.history.times) < kMinRows;
      }))
    return result;
  const CorrelationLearner learner(data, model, training);
  std::vector<CrossCorrelation> crosses(folds);
  for (Index k = 0; k < folds; ++k) crosses[k] = learner.correlation(k);
  Trial trial;
  const auto validations =
      cross_validate(data.comm(), folds, kStrengths.size(), [&](Index k, Index s) {
        if (s == 0) trial = learner.trial(k);
        crosses[k].strengths.assign(count, kStrengths[s]);
        trial.correlation = &crosses[k];
        return trial;
      });
  Matrix errors = Matrix::NullaryExpr(count, kStrengths.size(), [&](Index v, Index s) {
    return validations[s].pooled(v).squares().sum();
  });
  errors.col(0) *= 1 - kMinGain;
  std::vector<double> strengths;
  for (const auto& row : errors.rowwise())
    strengths.push_back(kStrengths[std::min_element(row.begin(), row.end()) - row.begin()]);
  if (strengths == none.strengths) return result;
  result = {learner.correlation(std::nullopt), std::move(crosses)};
  result.whole.strengths = strengths;
  for (CrossCorrelation& cross : result.folds) cross.strengths = strengths;
  return result;
}

}  // namespace vantage
