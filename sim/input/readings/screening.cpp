#include "vantage/sim/input/readings/screening.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "vantage/core/base/indices.hpp"
#include "vantage/core/base/numbers.hpp"
#include "vantage/core/screen/fill_codes.hpp"

namespace vantage {

namespace {

/// A history has no row without a reading.
void drop_empty_rows(const Communicator& comm, Readings& readings) {
  History& history = readings.history;
  std::vector<Index> counts(history.times.size());
  for (Index t = 0; t < count_of(counts); ++t)
    counts[t] = (!history.values.row(t).array().isNaN()).count();
  comm.sum_each(counts);
  auto rows = first_indices(count_of(counts));
  if (std::erase_if(rows, [&](Index t) { return counts[t] == 0; }) == 0) return;
  history = {picked(history.times, rows), history.values(rows, Eigen::all)};
  readings.time_labels = picked(readings.time_labels, rows);
}

/// Whether faults that were taken out of some values are many, or have much of their variance.
/// Collective.
bool are_substantial(const Communicator& comm, const std::vector<ScreenedReading>& faults,
                     const RowMatrix& values) {
  constexpr double kFractionOfReadings = 0.005;
  constexpr double kFractionOfVariance = 0.05;
  const auto present = !values.array().isNaN();
  const auto count = static_cast<double>(comm.sum<Index>(present.count()));
  const double mean = comm.sum(present.select(values.array(), 0).sum()) / count;
  double squares = 0;
  for (const ScreenedReading& fault : faults) squares += square(fault.value - mean);
  return static_cast<double>(comm.sum(count_of(faults))) > kFractionOfReadings * count ||
         comm.sum(squares) >
             kFractionOfVariance *
                 comm.sum(present.select((values.array() - mean).square(), 0).sum());
}

}  // namespace

void screen_fill_codes(const InputContext& context, RawReadings& all) {
  if (!context.options.screens()) return;
  constexpr Index kStride = sizeof(Observation) / sizeof(double);
  const double* first = all.values.empty() ? nullptr : &all.values.front().value;
  const auto& codes = all.codes = find_fill_codes(
      context.comm, Vector::Map(first, count_of(all.values), Eigen::InnerStride<>(kStride)));
  if (codes.empty()) return;
  all.remove_values([&](const Observation& value) {
    const bool is_code = std::ranges::count(codes, value.value) > 0;
    if (is_code) all.set_aside.push_back({value, Fault::code});
    return is_code;
  });
}

void screen(const InputContext& context, const RawReadings& all, ReadingsUse use,
            Readings& readings) {
  const auto& comm = context.comm;
  const Layout columns = Layout::even(comm, comm.sum(readings.history.values.cols()));
  // Each goes to the rank that has its column, so that the list has one order at any rank count.
  std::vector<std::vector<FaultyObservation>> parcels(comm.size());
  for (const FaultyObservation& faulty : all.set_aside) {
    if (const Local column = faulty.observation.station; column >= 0)
      parcels[columns.owner(column)].push_back(faulty);
  }
  for (const auto& parcel : comm.exchange(std::move(parcels))) {
    for (const auto& [value, fault] : parcel) {
      const Stamp& stamp = all.stamps[value.stamp];
      if (!stamp.broken)
        readings.screened.push_back({value.station, stamp.time, stamp.label, value.value, fault});
    }
  }
  constexpr Index kMinLaterRows = 20;
  const auto& times = readings.history.times;
  if (context.options.screens() && !readings.circular &&
      (use != ReadingsUse::estimation ||
       (count_of(times) >= kMinLaterRows && std::ranges::is_sorted(times)))) {
    const double unit = all.time_kind == TimeKind::date ? kSecondsPerDay : 1;
    RowMatrix& values = readings.history.values;
    const auto faults = screen_readings(comm, values, context.options.screen == "keep_constant");
    // A test must not be flattered by losing its few hardest readings.
    const bool all_apply = use == ReadingsUse::history ||
                           (use == ReadingsUse::replay && are_substantial(comm, faults, values));
    for (const auto& [row, column, value, fault] : faults) {
      // In readings to estimate from, the model judges all that could be a measurement.
      const bool applies = all_apply || (use == ReadingsUse::estimation &&
                                         (fault == Fault::code || fault == Fault::outage));
      if (applies)
        readings.screened.push_back(
            {column, unit * readings.history.times[row], readings.time_labels[row], value, fault});
      if (!applies) values(row, column - columns.begin()) = value;
    }

    if (use == ReadingsUse::history) drop_empty_rows(comm, readings);
  }
  std::ranges::sort(readings.screened, {}, [](const SetAsideReading& r) {
    return std::tuple(r.column, r.time, r.value, r.fault);
  });
  std::vector<std::string> parts;
  Index total = 0;
  for (const auto& [reason, count] : count_screened(comm, readings)) {
    parts.push_back(fmt::format("{} {}", reason, count));
    total += count;
  }
  if (total == 0 || use == ReadingsUse::estimation) return;
  if (context.options.only_learns) {
    return context.log.note(
        fmt::format("{}: the model does not learn from {} that may be faulty ({})", readings.source,
                    counted(total, "reading"), fmt::join(parts, ", ")));
  }
  context.log.warn(fmt::format(
      "{}: set aside {} as faulty ({}), which screened.csv lists; --screen off keeps them",
      readings.source, counted(total, "reading"), fmt::join(parts, ", ")));
}

std::map<std::string, Index> count_screened(const Communicator& comm, const Readings& readings) {
  std::array<Index, kFaults> counts{};
  for (const SetAsideReading& reading : readings.screened)
    ++counts[static_cast<int>(reading.fault)];
  comm.sum_each(counts);
  std::map<std::string, Index> named;
  for (int k = 0; k < kFaults; ++k) {
    if (counts[k] > 0) named[std::string(name_of(static_cast<Fault>(k)))] = counts[k];
  }
  return named;
}

}  // namespace vantage
