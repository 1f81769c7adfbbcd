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
                    const std::vector<double>& times, bool outages_are_usual) {
  constexpr Index kOutagesPerHistory = 20;  // a shorter silence hardly changes a score
  const Index rows = count_of(times);
  const auto is_beyond = [](Index silence, Index usual) {
    return static_cast<double>(silence) > kUnusualSilence * static_cast<double>(usual);
  };
  Index usual = silences.longest;
  if (!outages_are_usual && usual >= std::max(kMinSilentRows, rows / kOutagesPerHistory) &&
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

/// Whether so many stations have had an outage, each at another time, that more will come.
/// Collective.
bool are_outages_usual(const Communicator& comm, const std::vector<StationRecord>& records) {
  constexpr Index kMinOutages = 3;
  constexpr Index kStationsPerOutage = 4;
  std::vector<double> starts;
  Index stations = 0;
  for (const StationRecord& record : records) {
    stations += record.readings >= kMinReadings ? 1 : 0;
    if (record.after_outage > record.before_outage) starts.push_back(record.before_outage);
  }
  starts = comm.gather(starts);
  return count_of(std::set(starts.begin(), starts.end())) >=
         std::max(kMinOutages, comm.sum(stations) / kStationsPerOutage);
}

/// Collective.
VariableReporting judge_variable(const Nodes& nodes, const Variable& variable, bool keeps_stopped) {
  const Index rows = count_of(variable.history.times);
  if (rows == 0) return {};
  const TimeKind time_kind = variable.record.timeline.kind;
  auto records = station_records(variable.history, time_kind);
  if (are_outages_usual(nodes.comm(), records))
    records = station_records(variable.history, time_kind, true);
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
  // A sensor that was always stuck works no better than a silent one.
  for (const Index position : variable.stuck) {
    if (!keeps_stopped && !reporting.has_history(position)) reporting.closed.push_back(position);
  }
  std::ranges::sort(reporting.closed);
  reporting.closed.erase(std::unique(reporting.closed.begin(), reporting.closed.end()),
                         reporting.closed.end());
  return reporting;
}

}  // namespace

std::vector<StationRecord> station_records(const History& history, TimeKind time_kind,
                                           bool outages_are_usual) {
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
    settle_service(records[i], all[i], times, outages_are_usual);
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

std::vector<Index> fullest_rows(const History& history, const std::vector<StationRecord>& records) {
  constexpr Index kMinRows = 20;
  constexpr Index kMinOfEach = 10;
  const Index rows = count_of(history.times);
  std::vector<Index> absent(rows);
  std::ranges::transform(history.times, absent.begin(), [&](double time) {
    return std::ranges::count_if(
        records, [time](const auto& record) { return !record.is_in_service(time); });
  });
  auto order = first_indices(rows);
  std::ranges::stable_sort(order, {}, [&](Index t) { return absent[t]; });
  const Index max_absent =
      std::max(count_of(records) / 10,
               absent[order[std::clamp(rows / 10, std::min(kMinRows, rows), rows) - 1]]);
  Eigen::ArrayXi readings = Eigen::ArrayXi::Zero(count_of(records));
  std::vector<Index> fullest;
  for (const Index t : order) {
    const auto present = !history.values.row(t).transpose().array().isNaN();
    if (absent[t] > max_absent && !(present && readings < kMinOfEach).any()) continue;
    readings += present.cast<int>();
    fullest.push_back(t);
  }
  std::ranges::sort(fullest);
  return fullest;
}

Vector dropout_variances(const Vector& variances, const Vector& chances, double weight) {
  constexpr double kMinChance = 1e-3;  // a station at this chance is already worth nothing
  return weight * (chances.array().max(kMinChance).inverse() - 1) * variances.array();
}

const StationRecord* VariableReporting::find(Index position) const {
  const auto found = std::ranges::lower_bound(records, position, {}, &StationRecord::position);
  return found != records.end() && found->position == position ? &*found : nullptr;
}

std::vector<StationRecord> VariableReporting::at(const std::vector<Index>& positions) const {
  std::vector<StationRecord> found(positions.size());
  std::ranges::transform(positions, found.begin(), [&](Index position) { return *find(position); });
  return found;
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
