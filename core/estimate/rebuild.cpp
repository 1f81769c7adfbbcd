#include "vantage/core/estimate/rebuild.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "vantage/core/base/indices.hpp"
#include "vantage/core/graph/subset.hpp"

namespace vantage {

namespace {

using FieldStates = std::vector<Reconstructor>;

bool step_all(FieldStates& states, const std::vector<FieldReadings>& fields, double time,
              Index row) {
  bool determined = true;
  for (std::size_t v = 0; v < fields.size(); ++v)
    determined &= states[v].step(time, fields[v].readings.row(row));
  return determined;
}

/// Filters all rows to leave a checkpoint before each block. Then, from the last block to the
/// first, it filters the block again and smooths it.
void smooth_rows(FieldStates states, const std::vector<FieldReadings>& fields,
                 const std::vector<double>& times, const std::vector<Index>& rows,
                 bool with_covariances, const RowUse& use) {
  const Index count = count_of(rows);
  const Index block = 1 + static_cast<Index>(std::sqrt(count));
  std::vector<FieldStates> checkpoints;
  for (Index k = 0; k < count; ++k) {
    if (k % block == 0) checkpoints.push_back(states);
    step_all(states, fields, times[rows[k]], rows[k]);
  }
  std::optional<FieldStates> later;
  for (; !checkpoints.empty(); checkpoints.pop_back()) {
    const Index first = block * (count_of(checkpoints) - 1);
    std::vector<FieldStates> filtered;
    for (Index k = first; k < std::min(count, first + block); ++k) {
      step_all(checkpoints.back(), fields, times[rows[k]], rows[k]);
      filtered.push_back(checkpoints.back());
    }
    for (; !filtered.empty(); filtered.pop_back()) {
      FieldStates& now = filtered.back();
      for (std::size_t v = 0; v < now.size() && later; ++v)
        now[v].smooth((*later)[v], with_covariances);
      later.emplace(now);
      use(rows[first + count_of(filtered) - 1], now);
    }
  }
}

/// The sensors' columns of the truth, on every rank, less what is lost on the way. Collective.
RowMatrix readings_sent(const Communicator& comm, const ReplayedField& field) {
  RowMatrix sent = gather_columns(comm, field.truth.values, field.sensors.indices);
  for (Index t = 0; t < sent.rows() && field.options.lose; ++t) {
    Vector readings = sent.row(t);
    field.options.lose(t, readings);
    sent.row(t) = readings;
  }
  return sent;
}

void score_row(const ReplayedField& field, const RowMatrix& sent, Index t, Reconstructor& state,
               ReplayScore& score) {
  constexpr double kQuantile = 1.959963984540054;  // of the standard normal, at 97.5%
  const ReplayOptions& options = field.options;
  const auto& indices = field.sensors.indices;
  if (options.on_row) options.on_row(t, state.estimates());
  Vector errors = field.truth.values.row(t).transpose() - state.estimates();
  for (Index s = 0; s < sent.cols(); ++s) {
    if (indices[s] < 0 || std::isnan(sent(t, s))) continue;
    errors[indices[s]] = std::numeric_limits<double>::quiet_NaN();
    ++score.cells;
  }
  const Vector* deviations = options.noise != nullptr ? &state.deviations() : nullptr;
  for (Index i = 0; i < errors.size(); ++i) {
    if (std::isnan(errors[i])) continue;
    ++score.cells;
    ++score.unread_cells;
    score.squares += square(errors[i]);
    if (deviations == nullptr || std::isnan((*deviations)[i])) continue;
    ++score.tested;
    const double miss =
        std::abs(errors[i]) / std::sqrt(square((*deviations)[i]) + (*options.noise)[i]);
    score.covered += miss <= kQuantile ? 1 : 0;
    if (options.misses != nullptr) options.misses->push_back(miss / kQuantile);
  }
}

}  // namespace

void rebuild(const std::vector<FieldReadings>& fields, const std::vector<double>& times,
             const std::vector<Index>& rows, const RebuildOptions& options, const RowUse& use) {
  FieldStates states;
  for (const FieldReadings& field : fields) {
    states.emplace_back(field.nodes, field.sensors, options.steady_state_tolerance);
    if (options.deviations_at != nullptr) states.back().limit_deviations_to(*options.deviations_at);
  }
  const CrossCorrelation none;
  const Fusion fusion(options.cross != nullptr ? *options.cross : none);
  const auto fuse_and_use = [&](Index row, std::span<Reconstructor> estimated) {
    fusion.apply(estimated, options.with_deviations);
    use(row, estimated);
  };
  const auto remembers = [](const FieldReadings& field) {
    return field.sensors.prior.dynamics.remembers() && !field.sensors.prior.is_flat();
  };
  if (options.smooths && std::ranges::any_of(fields, remembers))
    return smooth_rows(std::move(states), fields, times, rows, options.with_deviations,
                       fuse_and_use);
  for (Index k = 0; k < count_of(rows); ++k) {
    const Index row = rows[options.smooths ? count_of(rows) - 1 - k : k];
    if (step_all(states, fields, times[row], row)) {
      fuse_and_use(row, states);
    } else {
      use(row, {});
    }
  }
}

std::vector<ReplayScore> replay_together(const Communicator& comm,
                                         const std::vector<ReplayedField>& fields,
                                         const CrossCorrelation& cross) {
  const auto& times = fields.front().truth.times;
  std::vector<RowMatrix> sent(fields.size());
  std::vector<FieldReadings> readings;
  for (std::size_t v = 0; v < fields.size(); ++v) {
    sent[v] = readings_sent(comm, fields[v]);
    readings.push_back({fields[v].nodes, fields[v].sensors, sent[v]});
  }
  const auto rows = first_indices(count_of(times));
  std::vector scores(fields.size(), ReplayScore{count_of(rows)});
  const ReplayOptions& first = fields.front().options;
  double steady_state_tolerance = first.steady_state_tolerance;
  for (const ReplayedField& field : fields)
    steady_state_tolerance = std::min(steady_state_tolerance, field.options.steady_state_tolerance);
  rebuild(readings, times, rows,
          {&cross, false, first.noise != nullptr, steady_state_tolerance, first.tested_nodes},
          [&](Index t, std::span<Reconstructor> states) {
            for (std::size_t v = 0; v < fields.size(); ++v) {
              if (states.empty()) {
                ++scores[v].undetermined_rows;
              } else {
                score_row(fields[v], sent[v], t, states[v], scores[v]);
              }
            }
          });
  for (ReplayScore& score : scores) {
    for (double* sum :
         {&score.cells, &score.squares, &score.unread_cells, &score.covered, &score.tested})
      *sum = comm.sum(*sum);
  }
  return scores;
}

ReplayScore replay(const Communicator& comm, const Prior& nodes, const Sensors& sensors,
                   const History& truth, const ReplayOptions& options) {
  return replay_together(comm, {{nodes, sensors, truth, options}}, {}).front();
}

History CommonRows::spread(Index k, const RowMatrix& values) const {
  History history{times, RowMatrix::Constant(count_of(times), values.cols(), std::nan(""))};
  history.values(rows_of[k], Eigen::all) = values;
  return history;
}

CommonRows common_rows(const std::vector<const History*>& histories) {
  using Key = std::pair<double, Index>;  // a time, and how often it has come before
  std::vector<std::vector<Key>> keys;
  std::map<Key, Index> rows;
  for (const History* history : histories) {
    std::map<double, Index> seen;
    auto& own = keys.emplace_back();
    for (const double time : history->times) rows[own.emplace_back(time, seen[time]++)] = 0;
  }
  CommonRows common;
  for (auto& [key, row] : rows) {
    row = count_of(common.times);
    common.times.push_back(key.first);
  }
  for (const auto& own : keys) {
    auto& placed = common.rows_of.emplace_back(own.size());
    std::ranges::transform(own, placed.begin(), [&](const Key& key) { return rows[key]; });
  }
  return common;
}

}  // namespace vantage
