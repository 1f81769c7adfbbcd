#include "vantage/core/screen/screening.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "vantage/core/base/indices.hpp"
#include "vantage/core/base/interrupt.hpp"
#include "vantage/core/graph/subset.hpp"
#include "vantage/core/screen/fill_codes.hpp"
#include "vantage/core/screen/outages.hpp"
#include "vantage/core/screen/spikes.hpp"

namespace vantage {
namespace {

class Screening {
 public:
  Screening(const Communicator& comm, RowMatrix& values)
      : comm_(comm), values_(values), before_(comm.sum_before(values.cols())) {}

  std::vector<ScreenedReading> run(bool keeps_constant) && {
    for (const double code : find_fill_codes(comm_, Vector::Map(values_.data(), values_.size())))
      set_aside_all(code, Fault::code);
    const std::vector<Index> columns = panel_columns();
    if (!columns.empty()) {
      std::vector<Index> own;
      own.reserve(columns.size());
      for (const Index column : columns)
        own.push_back(column >= before_ && column < before_ + values_.cols() ? column - before_
                                                                             : -1);
      Matrix readings = gather_columns(comm_, values_, own);
      for (const double floor : {-1.0, 0.0}) {
        if (!marks_outages(readings, floor)) continue;
        set_aside_all(floor, Fault::code);
        readings = (readings.array() == floor).select(std::nan(""), readings);
      }
      test_stations(Panel(std::move(readings), columns, comm_.sum(values_.cols())), keeps_constant);
    }
    std::ranges::sort(found_, {},
                      [](const ScreenedReading& r) { return std::pair(r.column, r.row); });
    return std::move(found_);
  }

 private:
  void set_aside(Index row, Index column, Fault fault) {
    const double value = std::exchange(values_(row, column), std::nan(""));
    found_.push_back({row, before_ + column, value, value == 0 ? Fault::outage : fault});
  }

  void set_aside_all(double value, Fault fault) {
    for (Index t = 0; t < values_.rows(); ++t) {
      for (Index i = 0; i < values_.cols(); ++i) {
        if (values_(t, i) == value) set_aside(t, i, fault);
      }
    }
  }

  /// At even steps among the stations that have enough readings.
  std::vector<Index> panel_columns() const {
    constexpr Index kMaxCells = 10'000'000;
    Eigen::ArrayXd counts = Eigen::ArrayXd::Zero(values_.cols());
    for (const auto row : values_.rowwise()) counts += (!row.array().isNaN()).cast<double>();
    std::vector<Index> all;
    for (Index i = 0; i < counts.size(); ++i) {
      if (counts[i] >= kMinScreenedReadings) all.push_back(before_ + i);
    }
    all = comm_.gather(all);
    const Index most = std::clamp<Index>(kMaxCells / std::max<Index>(1, values_.rows()), 8, 256);
    std::vector<Index> columns(std::min(most, count_of(all)));
    for (Index k = 0; k < count_of(columns); ++k)
      columns[k] = all[k * count_of(all) / count_of(columns)];
    return columns;
  }

  void test_stations(const Panel& panel, bool keeps_constant) {
    constexpr Index kColumnsAtOnce = 8;  // a cache line of each row
    const SpikeTest spikes(panel);
    std::vector<FarReading> far;
    for (Index first = 0; first < values_.cols(); first += kColumnsAtOnce) {
      check_interrupt();
      const Matrix block =
          values_.middleCols(first, std::min(kColumnsAtOnce, values_.cols() - first));
      for (Index i = first; i < first + block.cols(); ++i) {
        Vector readings = block.col(i - first);
        auto series = SeriesWithNeighbours::of(panel, before_ + i, readings);
        auto stuck =
            series ? stuck_runs(panel, *series) : stuck_throughout(panel, before_ + i, readings);
        if (keeps_constant && (!series || count_of(series->runs) < kMinScreenedReadings))
          stuck.clear();
        remove_runs(i, stuck, readings);
        if (!stuck.empty()) series = SeriesWithNeighbours::of(panel, before_ + i, readings);
        if (series) spikes.add_far_readings(*series, readings, far);
      }
    }
    keep_lone_spikes(comm_, values_.rows(), far);
    for (const FarReading& spike : far) set_aside(spike.row, spike.column - before_, Fault::spike);
  }

  void remove_runs(Index column, const std::vector<ValueRun>& runs, Vector& readings) {
    for (const ValueRun& run : runs) {
      for (Index t = run.first; t <= run.last; ++t) {
        if (!std::isnan(std::exchange(readings[t], std::nan(""))))
          set_aside(t, column, Fault::stuck);
      }
    }
  }

  const Communicator& comm_;
  RowMatrix& values_;
  Index before_;  ///< the columns of the ranks before this one
  std::vector<ScreenedReading> found_;
};

}  // namespace

std::string_view name_of(Fault fault) {
  constexpr std::array kNames{"code",  "flagged", "outage",  "spike",
                              "stuck", "shifted", "swapped", "erratic"};
  return kNames[static_cast<int>(fault)];
}

std::vector<ScreenedReading> screen_readings(const Communicator& comm, RowMatrix& values,
                                             bool keeps_constant) {
  return Screening(comm, values).run(keeps_constant);
}

}  // namespace vantage
