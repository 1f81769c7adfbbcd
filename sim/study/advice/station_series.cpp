#include "vantage/sim/study/advice/station_series.hpp"

#include <map>

#include "vantage/core/base/indices.hpp"
#include "vantage/core/learn/cross_validation.hpp"
#include "vantage/sim/study/advice/excerpt.hpp"

namespace vantage {

namespace {

using Source = StationSeries::Source;

/// As the files spell them.
std::vector<std::string> labels_at(const Inputs& inputs, Source source,
                                   const std::vector<double>& times) {
  std::map<double, const std::string*> labels;
  for (const Variable& variable : inputs.variables) {
    const Readings& readings =
        (source == Source::replay ? variable.replay : variable.history).value();
    for (std::size_t t = 0; t < readings.time_labels.size(); ++t)
      labels.emplace(readings.history.times[t], &readings.time_labels[t]);
  }
  std::vector<std::string> found(times.size());
  std::ranges::transform(times, found.begin(), [&](double time) { return *labels.at(time); });
  return found;
}

}  // namespace

std::optional<StationSeries> station_series(const Inputs& inputs, const FittedModel& model,
                                            const CaseResult& result,
                                            const std::vector<Index>& shown, Index cells) {
  constexpr Index kMaxRows = 120;
  const Variable& first = inputs.variables.front();
  if ((!first.replay && (!first.history || inputs.grows)) || !result.expected_error)
    return std::nullopt;
  StationSeries series;
  series.source = first.replay        ? Source::replay
                  : model.has_folds() ? Source::held_out
                                      : Source::history;
  const auto fold = series.source == Source::held_out ? std::optional(kFolds - 1) : std::nullopt;
  std::vector<const History*> histories;
  histories.reserve(inputs.variables.size());
  for (const Variable& variable : inputs.variables) {
    histories.push_back(fold
                            ? &model.variables[histories.size()].folds.back().held_out
                            : &(first.replay ? variable.replay : variable.history).value().history);
  }
  auto read = shown;
  std::erase_if(read, [&](Index i) {
    return std::ranges::all_of(histories, [i](const History* history) {
      return history->values.col(i).array().isNaN().all();
    });
  });
  series.positions = all_positions(inputs.nodes(), read);
  series.positions =
      picked(series.positions,
             even_steps(count_of(series.positions), cells / kMinSeriesRows / count_of(histories)));
  if (series.positions.empty()) return std::nullopt;
  const Index rows = std::clamp(cells / count_of(series.positions) / count_of(histories),
                                kMinSeriesRows, kMaxRows);

  auto truths = common_stretch(histories, rows, 1);
  series.times = labels_at(inputs, series.source, truths.front().times);
  // Times of another kind say nothing of the history's steps, so each row is one step on.
  for (std::size_t t = 0; t < series.times.size() && first.replays_other_times(); ++t)
    truths.front().times[t] = static_cast<double>(t) * model.prior().dynamics.step;
  const auto sites = positions_of(result.design);
  const Excerpt excerpt(inputs.nodes(), model.priors(fold), truths,
                        node_noise(inputs, result.noise), series.positions, sites);
  for (Index v = 0; v < count_of(truths); ++v) {
    const RowMatrix& truth = excerpt.truth(v);
    const RowMatrix unknown = RowMatrix::Constant(truth.rows(), truth.cols(), std::nan(""));
    series.variables.push_back({truth, unknown, unknown});
  }
  const Vector noise = excerpt.noise();
  const RebuildOptions options{fold ? &model.correlation.folds[*fold] : &model.correlation.whole,
                               false, true, fold_tolerance(model.prior())};
  excerpt.rebuild_from(sites, options, [&](Index t, std::span<Reconstructor> fields) {
    for (Index v = 0; v < count_of(fields); ++v) {
      series.variables[v].estimates.row(t) = fields[v].estimates();
      series.variables[v].deviations.row(t) =
          (fields[v].deviations().cwiseAbs2() + noise).cwiseSqrt();
    }
  });
  return series;
}

}  // namespace vantage
