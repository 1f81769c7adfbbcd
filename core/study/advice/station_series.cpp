#include "vantage/core/study/advice/station_series.hpp"

#include <algorithm>

#include "vantage/core/base/indices.hpp"
#include "vantage/core/graph/subset.hpp"
#include "vantage/core/study/cases/solver.hpp"

namespace vantage {
namespace {

constexpr Index kMinSeriesRows = 12;
constexpr Index kMaxSeriesRows = 120;

/// The rows to show, at this rank's nodes, and a model that has not seen them.
struct SeriesSource {
  StationSeries::Source source;
  std::vector<Prior> priors;
  const CrossCorrelation* correlation;
  std::vector<History> truths;
};

History last_rows(const History& history, Index most) {
  const Index rows = std::min(most, count_of(history.times));
  return {{history.times.end() - rows, history.times.end()}, history.values.bottomRows(rows)};
}

SeriesSource replay_source(const Model& model, const Replay& replay, const Study& study) {
  SeriesSource source{StationSeries::Source::replay,
                      replay.priors_for(priors_of(model, study.error_weights)),
                      &model.correlation,
                      {}};
  for (const History& truth : replay.truths())
    source.truths.push_back(last_rows(truth, kMaxSeriesRows));
  return source;
}

SeriesSource history_source(const Dataset& data, const Model& model, const Study& study) {
  const TimeBlocks& blocks = model.training->blocks;
  const Index fold = blocks.fold_at(blocks.starts.back());
  SeriesSource source{
      StationSeries::Source::held_out, {}, &model.training->fold_correlations[fold], {}};
  for (VariablePrior& variable : priors_of(model, study.error_weights, fold))
    source.priors.push_back(std::move(variable.prior));
  std::vector<History> ends;
  for (const Variable& variable : data.variables) {
    const auto& times = variable.history.times;
    ends.push_back(
        last_rows(variable.history,
                  std::min(kMaxSeriesRows,
                           times.end() - std::ranges::lower_bound(times, blocks.starts.back()))));
  }
  std::vector<const History*> histories(ends.size());
  std::ranges::transform(ends, histories.begin(), [](const History& end) { return &end; });
  const CommonRows common = common_rows(histories);
  for (const History& end : ends)
    source.truths.push_back(common.spread(count_of(source.truths), end.values));
  return source;
}

/// With as many rows as give about that many `cells`, at fewer stations if need be.
std::optional<StationSeries> series_of(const ProblemBuilder& builder, const SeriesSource& source,
                                       const Case& result, std::vector<Index> shown, Index cells) {
  const Nodes& nodes = builder.data().nodes();
  std::erase_if(shown, [&](Index i) {
    return std::ranges::all_of(source.truths, [i](const History& truth) {
      return truth.values.col(i).array().isNaN().all();
    });
  });
  cells /= count_of(source.truths);
  StationSeries series{source.source, {}, spread_sample(nodes, shown, cells / kMinSeriesRows), {}};
  if (series.positions.empty() || !result.expected_error) return std::nullopt;
  std::vector<History> truths;
  truths.reserve(source.truths.size());
  for (const History& truth : source.truths)
    truths.push_back(last_rows(
        truth, std::clamp(cells / count_of(series.positions), kMinSeriesRows, kMaxSeriesRows)));
  Trial trial = sensors_on(builder, source.priors, result, truths);
  series.times = trial.times;
  const auto own = own_indices(nodes, series.positions);
  series.variables.resize(truths.size());
  for (std::size_t v = 0; v < truths.size(); ++v) {
    StationSeries::Values& values = series.variables[v];
    values.readings = gather_columns(nodes.comm(), truths[v].values, own);
    values.estimates = values.deviations =
        RowMatrix::Constant(values.readings.rows(), values.readings.cols(), std::nan(""));
    TrialVariable& variable = trial.variables[v];
    variable.nodes = gather_prior(nodes.comm(), source.priors[v], own);
    variable.truth = &values.readings;
    variable.sensors.indices = indices_in(series.positions, SiteSet::of(result.design).positions);
    variable.truth_noise = gather_rows(
        nodes, builder.noise(variable.nodes.residual.any() ? 0 : result.noise), series.positions);
  }
  trial.correlation = source.correlation;
  trial.precision = Trial::Precision::rough;
  trial.on_row = [&](Index t, std::span<Reconstructor> states) {
    for (std::size_t v = 0; v < states.size(); ++v) {
      series.variables[v].estimates.row(t) = states[v].estimates();
      series.variables[v].deviations.row(t) =
          (states[v].deviations().cwiseAbs2() + trial.variables[v].truth_noise).cwiseSqrt();
    }
  };
  score(trial);
  return series;
}

}  // namespace

void add_station_series(const ProblemBuilder& builder, const Model& model, const Replay* replay,
                        Study& study) {
  constexpr Index kMaxSeries = 8;
  constexpr Index kCells = 80'000;
  if (replay == nullptr && (!model.training || study.grows)) return;
  const SeriesSource source = replay != nullptr ? replay_source(model, *replay, study)
                                                : history_source(builder.data(), model, study);
  std::vector<Case*> foremost;
  foremost.reserve(study.cases.size());
  for (Case& result : study.cases) foremost.push_back(&result);
  std::stable_partition(foremost.begin(), foremost.end(),
                        [](const Case* result) { return result->method->abilities.recommended; });
  const Index min_cells = kMinSeriesRows * count_of(model.variables) *
                          builder.data().comm().sum(count_of(study.shown_nodes));
  foremost.resize(
      std::min(count_of(foremost), std::clamp<Index>(kCells / min_cells, 1, kMaxSeries)));
  for (Case* result : foremost)
    result->series =
        series_of(builder, source, *result, study.shown_nodes, kCells / count_of(foremost));
}

}  // namespace vantage
