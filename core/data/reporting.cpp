#include "vantage/core/data/reporting.hpp"

#include <set>

#include "vantage/core/base/indices.hpp"

namespace vantage {
namespace {

/// The fraction of a history that counts as recent.
constexpr double kRecentFraction = 0.1;
/// A silence is unusual at this multiple of the others, so that a seasonal station's winter is not.
constexpr double kUnusualSilence = 1.5;
constexpr Index kMinSilentRows = 5;

/// One column's runs of missing rows.
struct Silences {
  Index first_row = -1;  ///< that holds a reading
  Index longest = 0;     ///< between two readings, in rows
  Index longest_end = 0;
  Index second_longest = 0;
  double longest_time = 0;
};

void settle_service(StationRecord& record, const Silences& silences,
                    const std::vector<double>& times) {
  constexpr Index kOutagesPerHistory = 20;  // a shorter silence hardly changes a score
  const Index rows = count_of(times);
  const auto is_beyond = [](Index silence, Index usual) {
    return static_cast<double>(silence) > kUnusualSilence * static_cast<double>(usual);
  };
  Index usual = silences.longest;
  if (usual >= std::max(kMinSilentRows, rows / kOutagesPerHistory) &&
      is_beyond(usual, silences.second_longest)) {
    record.before_outage = times[silences.longest_end - usual - 1];
    record.after_outage = times[silences.longest_end];
    usual = silences.second_longest;
  }
  if (is_beyond(silences.first_row, usual)) record.opened = times[silences.first_row];
  if (is_beyond(rows - 1 - record.last_row, usual)) record.ended = times[record.last_row];
}

bool has_stopped(const StationRecord& record, const Silences& silences,
                 const std::vector<double>& times, TimeKind time_kind) {
  constexpr double kLongSilenceDays = 90;
  // A station under repair can be silent for a tenth of a short series, so those need more rows.
  constexpr double kRowsOfRepair = 20;
  constexpr double kFractionOfShortHistory = 0.25;
  const auto rows = static_cast<double>(times.size());
  const Index silent_rows = count_of(times) - 1 - record.last_row;
  const double silence = times.back() - times[record.last_row];
  const bool is_long =
      (time_kind == TimeKind::date && silence >= kLongSilenceDays) ||
      static_cast<double>(silent_rows) >=
          std::max(kRecentFraction * rows, std::min(kRowsOfRepair, kFractionOfShortHistory * rows));
  return silent_rows >= kMinSilentRows && is_long &&
         silence > kUnusualSilence * silences.longest_time;
}

/// Collective.
VariableReporting judge_variable(const Nodes& nodes, const Variable& variable, bool keeps_stopped) {
  const Index rows = count_of(variable.history.times);
  if (rows == 0) return {};
  auto records = station_records(variable.history, variable.record.timeline.kind);
  const Vector chances =
      reporting_chances(variable.history, records, first_indices(rows),
                        Vector::LinSpaced(rows, static_cast<double>(rows - 1), 0));
  for (StationRecord& record : records) {
    record.chance = chances[record.position];
    record.position = nodes.positions[record.position];
  }
  std::erase_if(records, [](const StationRecord& record) { return record.readings == 0; });
  VariableReporting reporting{{}, nodes.comm().gather(records)};
  std::ranges::sort(reporting.records, {}, &StationRecord::position);
  for (const StationRecord& record : reporting.records) {
    if (record.readings >= kMinReadings) reporting.stations.push_back(record.position);
    if (record.stopped && !keeps_stopped) reporting.closed.push_back(record.position);
  }
  return reporting;
}

}  // namespace

std::vector<StationRecord> station_records(const History& history, TimeKind time_kind) {
  const auto& [times, values] = history;
  std::vector<StationRecord> records(values.cols());
  std::vector<Silences> all(values.cols());
  for (Index t = 0; t < values.rows(); ++t) {
    for (Index i = 0; i < values.cols(); ++i) {
      if (std::isnan(values(t, i))) continue;
      Silences& silences = all[i];
      const Index last = std::exchange(records[i].last_row, t);
      if (records[i].readings++ == 0) {
        silences.first_row = t;
        continue;
      }
      const Index silence = t - last - 1;
      silences.longest_time = std::max(silences.longest_time, times[t] - times[last]);
      silences.second_longest = std::clamp(silence, silences.second_longest, silences.longest);
      if (silence > std::exchange(silences.longest, std::max(silences.longest, silence)))
        silences.longest_end = t;
    }
  }
  for (Index i = 0; i < values.cols(); ++i) {
    records[i].position = i;
    if (records[i].readings == 0) continue;
    settle_service(records[i], all[i], times);
    records[i].stopped = has_stopped(records[i], all[i], times, time_kind);
  }
  return records;
}

Vector reporting_chances(const History& history, const std::vector<StationRecord>& records,
                         const std::vector<Index>& rows, const Vector& ages) {
  constexpr double kMinHalfLife = 5;  // in rows; with fewer, one gap would say too much
  const auto& [times, values] = history;
  const double half_life =
      std::max(kMinHalfLife, kRecentFraction * static_cast<double>(values.rows()));
  Eigen::ArrayXd present = Eigen::ArrayXd::Zero(values.cols());
  Eigen::ArrayXd total = present;
  for (Index k = 0; k < count_of(rows); ++k) {
    const Index t = rows[k];
    const double weight = std::exp2(-ages[k] / half_life);
    // The last rows before a station opened count against it, so that a few readings prove little.
    const double soon = times[std::min(t + kMinSilentRows, values.rows() - 1)];
    for (Index i = 0; i < values.cols(); ++i) {
      if (soon < records[i].opened || records[i].is_in_outage(times[t])) continue;
      total[i] += weight;
      present[i] += std::isnan(values(t, i)) ? 0 : weight;
    }
  }
  return (total > 0).select(present / total, 0);
}

Vector dropout_variances(const Vector& variances, const Vector& chances, double weight) {
  constexpr double kMinChance = 1e-3;  // a station at this chance is already worth nothing
  return weight * (chances.array().max(kMinChance).inverse() - 1) * variances.array();
}

const StationRecord* VariableReporting::find(Index position) const {
  const auto found = std::ranges::lower_bound(records, position, {}, &StationRecord::position);
  return found != records.end() && found->position == position ? &*found : nullptr;
}

double Reporting::chance(Index position) const {
  double best = -1;
  for (const VariableReporting& variable : variables) {
    if (const StationRecord* record = variable.find(position))
      best = std::max(best, record->chance);
  }
  return best < 0 ? 1 : best;
}

Reporting judge_reporting(const Dataset& data, bool keeps_stopped) {
  Reporting reporting;
  std::set<Index> stations;
  std::set<Index> closed;
  for (const Variable& variable : data.variables) {
    const auto& own =
        reporting.variables.emplace_back(judge_variable(data.nodes(), variable, keeps_stopped));
    stations.insert(own.stations.begin(), own.stations.end());
    closed.insert(own.closed.begin(), own.closed.end());
  }
  std::erase_if(closed, [&](Index position) {
    return std::ranges::any_of(reporting.variables,
                               [&](const auto& own) { return own.still_reports(position); });
  });
  reporting.stations.assign(stations.begin(), stations.end());
  reporting.closed.assign(closed.begin(), closed.end());
  return reporting;
}

}  // namespace vantage
