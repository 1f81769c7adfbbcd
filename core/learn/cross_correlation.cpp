#include "vantage/core/learn/cross_correlation.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>

#include "vantage/core/base/numbers.hpp"
#include "vantage/core/design/layers.hpp"
#include "vantage/core/design/methods/incremental_design.hpp"
#include "vantage/core/design/objective/regularized.hpp"
#include "vantage/core/estimate/rebuild.hpp"
#include "vantage/core/graph/subset.hpp"
#include "vantage/core/learn/cross_validation.hpp"
#include "vantage/core/learn/reporting.hpp"
#include "vantage/core/linalg/dense.hpp"
#include "vantage/core/linalg/tall.hpp"

namespace vantage {

namespace {

constexpr std::array kStrengths{0.0, 0.25, 0.5, 0.7, 0.85, 0.95};

/// One field at the stations of all the fields, on the rows of all of them.
struct StationField {
  RowMatrix values;
  std::vector<Index> rows;  ///< of its own history
  Prior prior;
  std::vector<Prior> folds;
  std::vector<Vector> dropout_variances;  ///< in each fold; vast at a station that lacks the field
};

/// The posterior means of a prior's leading coefficients in some rows, in units of their
/// deviations.
Matrix leading_scores(const Prior& prior, Index width, const StationField& field,
                      const std::vector<double>& times, const std::vector<Index>& rows) {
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
    reconstructor.step(times[rows[k]], field.values.row(rows[k]));
    scores.row(k) = reconstructor.coefficients().cwiseQuotient(leading.variance.cwiseSqrt());
  }
  return scores;
}

class CorrelationLearner {
 public:
  /// Collective.
  CorrelationLearner(const Nodes& nodes, const std::vector<LearnedField>& fields) {
    std::set<Index> stations;
    std::vector<const History*> histories;
    for (const auto& [learned, history] : fields) {
      std::ranges::copy(stations_of(nodes, history), std::inserter(stations, stations.end()));
      histories.push_back(&history);
    }
    // The leading coefficients show as well at a part of a large network.
    constexpr Index kMaxStations = 1000;
    const std::vector<Index> all(stations.begin(), stations.end());
    const auto positions = picked(all, even_steps(count_of(all), kMaxStations));
    const auto mine = own_indices(nodes, positions);
    const CommonRows common = common_rows(histories);
    times_ = common.times;
    for (const auto& [learned, history] : fields) {
      const Index v = count_of(fields_);
      const RowMatrix values = gather_columns(nodes.comm(), history.values, mine);
      StationField field{common.spread(v, values).values,
                         common.rows_of[v],
                         gather_prior(nodes.comm(), learned.prior, mine),
                         {},
                         {}};
      for (const Fold& fold : learned.folds) {
        const auto [first, end] = held_out_rows(count_of(field.folds), values.rows());
        const Prior& prior = field.folds.emplace_back(gather_prior(nodes.comm(), fold.prior, mine));
        field.dropout_variances.push_back(
            dropout_variances(prior_variances(prior), reporting_chances(values, first, end), 1));
      }
      fields_.push_back(std::move(field));
    }
  }

  /// Without a fold, from all rows.
  CrossCorrelation correlation(std::optional<Index> fold) const {
    constexpr Index kRowsPerCoefficient = 5;
    constexpr Index kMaxInAll = 160;
    const auto rows = rows_of(fold, false);
    const Index each = std::max<Index>(
        1, std::min(count_of(times_) / kRowsPerCoefficient, kMaxInAll) / count_of(fields_));
    CrossCorrelation cross;
    Matrix scores(count_of(rows), 0);
    for (const StationField& field : fields_) {
      const Prior& prior = fold ? field.folds[*fold] : field.prior;
      const Index width = cross.widths.emplace_back(std::min(each, prior.width()));
      const Matrix own = leading_scores(prior, width, field, times_, rows) /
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

  /// The squared errors in a fold's held-out rows, with a row for each field and a column for each
  /// strength.
  Matrix errors(Index fold, const CrossCorrelation& cross, Index sites) const {
    const auto chosen = place(fold, sites);
    const Index count = count_of(fields_);
    std::vector<Sensors> sensors(count);
    std::vector<RowMatrix> readings(count);
    std::vector<FieldReadings> read;
    for (Index v = 0; v < count; ++v) {
      const Prior& prior = fields_[v].folds[fold];
      sensors[v] = {gather_prior({}, prior, chosen), Vector::Zero(count_of(chosen)), chosen};
      readings[v] = fields_[v].values(Eigen::all, chosen);
      read.push_back({prior, sensors[v], readings[v]});
    }
    std::vector crosses(kStrengths.size(), cross);
    std::vector<Fusion> fusions;
    for (CrossCorrelation& tried : crosses) {
      tried.strengths.assign(count, kStrengths[fusions.size()]);
      fusions.emplace_back(tried);
    }
    Matrix squares = Matrix::Zero(count, count_of(fusions));
    rebuild(read, times_, rows_of(fold, true), {}, [&](Index t, std::span<Reconstructor> states) {
      for (Index s = 0; s < squares.cols(); ++s) {
        std::vector<Reconstructor> fused(states.begin(), states.end());
        fusions[s].apply(fused, false);
        for (Index v = 0; v < count_of(fused) && holds_out(fields_[v], fold, t); ++v) {
          const Eigen::ArrayXd misses = fields_[v].values.row(t).transpose() - fused[v].estimates();
          squares(v, s) += misses.isNaN().select(0, misses.square()).sum();
        }
      }
    });
    return squares;
  }

 private:
  static bool holds_out(const StationField& field, Index fold, Index row) {
    const auto [first, end] = held_out_rows(fold, count_of(field.rows));
    return row >= field.rows[first] && row <= field.rows[end - 1];
  }

  /// The rows that some field holds out in a fold, or the others.
  std::vector<Index> rows_of(std::optional<Index> fold, bool held_out) const {
    std::vector<Index> rows;
    for (Index t = 0; t < count_of(times_); ++t) {
      const auto holds = [&](const StationField& field) {
        return fold && holds_out(field, *fold, t);
      };
      if (std::ranges::any_of(fields_, holds) == held_out) rows.push_back(t);
    }
    return rows;
  }

  std::vector<Index> place(Index fold, Index count) const {
    const Index stations = fields_.front().prior.nodes();
    Limits limits;
    limits.budget =
        static_cast<double>(std::clamp<Index>(count, 1, std::max<Index>(1, 3 * stations / 4)));
    limits.repeats = 1;
    std::vector<Problem> problems;
    std::vector<double> weights;
    for (const StationField& field : fields_) {
      std::vector<Site> sites(stations, Site{.noise = 0});
      for (Index s = 0; s < stations; ++s) {
        sites[s].position = sites[s].sequence = s;
        sites[s].common_noise = field.dropout_variances[fold][s];
      }
      problems.push_back(
          pose_problem({}, field.folds[fold], std::move(sites), Criterion::A, limits));
      weights.push_back(1 / prior_variances(field.folds[fold]).sum());
    }
    const Problem problem = regularized(layered(std::move(problems), weights)).problem;
    std::vector<Index> chosen;
    for (const Site& site : greedy_design(problem).design().nodes.sites)
      chosen.push_back(site.position);
    return chosen;
  }

  std::vector<double> times_;
  std::vector<StationField> fields_;
};

}  // namespace

LearnedCorrelation learn_cross_correlation(const Nodes& nodes,
                                           const std::vector<LearnedField>& fields, Index sites) {
  constexpr double kMinGain = 0.005;  // of the squared error
  const Index count = count_of(fields);
  const CrossCorrelation none{std::vector<Index>(count, 0), Matrix(), std::vector(count, 0.0)};
  LearnedCorrelation result{none, std::vector(kFolds, none)};
  if (count < 2 ||
      std::ranges::any_of(fields, [](const auto& field) { return field.learned.folds.empty(); }))
    return result;

  const CorrelationLearner learner(nodes, fields);
  const auto& comm = nodes.comm();
  std::vector<CrossCorrelation> crosses;
  Matrix errors = Matrix::Zero(count, kStrengths.size());
  for (Index k = 0; k < kFolds; ++k) {
    crosses.push_back(learner.correlation(k));
    if (k % comm.size() == comm.rank()) errors += learner.errors(k, crosses.back(), sites);
  }
  comm.sum_each(entries(errors));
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
