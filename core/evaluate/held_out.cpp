#include "vantage/core/evaluate/held_out.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "vantage/core/base/indices.hpp"
#include "vantage/core/evaluate/delivery.hpp"
#include "vantage/core/graph/subset.hpp"

namespace vantage {
namespace {

/// With more sites, earlier rows add little and cost much, so each row is estimated by itself.
Index max_filtered_sites(const Prior& prior) { return prior.dynamics.scales ? 60 : 150; }

constexpr Index kMaxReplayedSites = 1000;

Index count_flags(const std::vector<std::vector<char>>& flags) {
  Index count = 0;
  for (const auto& fold : flags) count += std::ranges::count(fold, 1);
  return count;
}

bool any_dynamics(const Training& training) {
  return std::ranges::any_of(training.variables, [](const VariableTraining& variable) {
    return variable.folds.front().prior.dynamics.remembers();
  });
}

}  // namespace

HeldOutRows::HeldOutRows(const Dataset& data, const Training& training,
                         std::vector<std::vector<Index>> scored, Index max_cells,
                         bool least_squares, std::uint64_t seed)
    : data_(data),
      training_(training),
      least_squares_(least_squares),
      seed_(seed),
      common_(common_rows(data)) {
  Index stations = 0;
  for (const auto& positions : scored) stations += count_of(positions);
  choose_rows(max_cells / stations);
  for (Index v = 0; v < count_of(scored); ++v) {
    RowMatrix& trained = trained_.emplace_back(data.nodes().owned(), count_of(folds_));
    for (Index k = 0; const Fold& fold : training.variables[v].folds) {
      const auto flags = trained_columns(data.variables[v].history.values, fold.split);
      for (Index i = 0; i < trained.rows(); ++i)
        trained(i, k) = fold.split.test.empty() ? 0 : flags[i];
      ++k;
    }
    auto& present = present_.emplace_back();
    for (const RowMatrix& values : scored_.emplace_back(columns_of(v, std::move(scored[v]))).values)
      present.emplace_back((!values.array().isNaN()).cast<double>().rowwise().sum());
  }
}

void HeldOutRows::choose_rows(Index max_rows) {
  constexpr Index kStretch = 40;
  const auto& times = common_.times;
  const Index stride =
      std::max<Index>(1, std::llround(static_cast<double>(times.size()) /
                                      static_cast<double>(std::max(max_rows, 10 * kStretch))));
  const Index settling = !any_dynamics(training_) ? 0 : stride > 1 ? kStretch / 4 : kStretch;
  std::vector<std::vector<Index>> tests(training_.blocks.folds);
  for (Index t = 0; t < count_of(times); ++t) {
    const Index stretch = t / kStretch;
    if (stretch % stride == static_cast<Index>(scramble(stretch / stride) % stride))
      tests[training_.blocks.fold_at(times[t])].push_back(t);
  }
  for (const auto& test : tests) {
    FoldRows& fold = folds_.emplace_back();
    for (const Index t : test) {
      const Index next = fold.rows.empty() ? 0 : fold.rows.back() + 1;
      for (Index row = std::max(next, t - settling); row <= t; ++row) {
        fold.rows.push_back(row);
        fold.is_test.push_back(static_cast<char>(row == t));
      }
    }
    fold.times = picked(times, fold.rows);
  }
}

Index HeldOutRows::rows() const {
  Index rows = 0;
  for (const FoldRows& fold : folds_) rows += count_of(fold.rows);
  return rows;
}

HeldOutRows::Columns HeldOutRows::columns_of(Index variable, std::vector<Index> positions) const {
  const auto own = own_indices(data_.nodes(), positions);
  const History history = common_.spread(
      variable, gather_columns(data_.comm(), data_.variables[variable].history.values, own));
  Columns columns{std::move(positions)};
  columns.trained = gather_rows(data_.nodes(), trained_[variable], columns.positions);
  for (Index k = 0; k < count_of(folds_); ++k) {
    columns.priors.push_back(training_.variables[variable].fold_prior(data_.comm(), k, own));
    RowMatrix& values = columns.values.emplace_back(history.values(folds_[k].rows, Eigen::all));
    for (Index i = 0; i < values.cols(); ++i) {
      if (columns.trained(i, k) == 0) values.col(i).setConstant(std::nan(""));
    }
  }
  return columns;
}

std::vector<HeldOutRows::Columns> HeldOutRows::gather(const std::vector<Index>& positions) const {
  std::vector<Columns> columns(scored_.size());
  for (Index v = 0; v < count_of(columns); ++v) columns[v] = columns_of(v, positions);
  return columns;
}

/// A row that holds nothing but the sites' readings tests nothing, unless there is no other
/// station.
HeldOutRows::RowFlags HeldOutRows::informative_rows(Index variable, const SiteSet& sites) const {
  const Columns& scored = scored_[variable];
  auto read = indices_in(scored.positions, sites.positions);
  std::erase(read, -1);
  if (read.size() == scored.positions.size()) read.clear();
  RowFlags flags;
  for (Index k = 0; k < count_of(folds_); ++k) {
    const Vector others =
        present_[variable][k] - (!scored.values[k](Eigen::all, read).array().isNaN())
                                    .cast<double>()
                                    .rowwise()
                                    .sum()
                                    .matrix();
    auto& fold = flags.emplace_back(folds_[k].is_test);
    for (Index t = 0; t < others.size(); ++t)
      fold[t] = static_cast<char>(fold[t] != 0 && others[t] > 0);
  }
  return flags;
}

/// Takes the sites with the longest service first, for as long as enough rows remain in which all
/// were in service. The flags are narrowed to those rows.
std::vector<Index> HeldOutRows::choose_replayed(Index variable, const SiteSet& sites,
                                                const Columns& columns, RowFlags& flags) const {
  constexpr Index kEnoughRows = 20;
  const Reporting& reporting = training_.reporting;
  const auto in_columns = indices_in(columns.positions, sites.positions);
  const auto in_service = [&](Index s, RowFlags rows) {
    const StationRecord& record = *reporting.variables[variable].find(sites.positions[s]);
    for (Index k = 0; k < count_of(rows); ++k) {
      const bool trained = columns.trained(in_columns[s], k) != 0;
      for (std::size_t t = 0; t < rows[k].size(); ++t) {
        if (!trained || !record.is_in_service(folds_[k].times[t])) rows[k][t] = 0;
      }
    }
    return rows;
  };
  const Index all = count_flags(flags);
  const Index needed = std::max({Index{1}, all / 20, std::min(kEnoughRows, 3 * all / 10)});
  std::vector<std::pair<Index, Index>> by_service;  // the rows that each site lacks
  for (Index s = 0; s < sites.size(); ++s) {
    const Index position = sites.positions[s];
    if (reporting.variables[variable].has_history(position) && !reporting.lacks(variable, position))
      by_service.emplace_back(all - count_flags(in_service(s, flags)), s);
  }
  std::ranges::sort(by_service);
  std::vector<Index> replayed;
  for (const auto& [lacking, s] : by_service) {
    if (count_of(replayed) == kMaxReplayedSites) break;
    if (lacking > 0) {
      RowFlags fewer = in_service(s, flags);
      if (count_flags(fewer) < needed) continue;
      flags = std::move(fewer);
    }
    replayed.push_back(s);
  }
  std::ranges::sort(replayed);
  return replayed;
}

HeldOutRows::Result HeldOutRows::validate(const SiteSet& sites, const std::vector<Columns>& columns,
                                          const Vector& noise, const RowMatrix& arrivals,
                                          bool tests_intervals) const {
  const Index variables = count_of(scored_);
  Result result;
  std::vector<RowFlags> flags;
  for (Index v = 0; v < variables; ++v) {
    RowFlags& own = flags.emplace_back(informative_rows(v, sites));
    result.replayed.push_back(choose_replayed(v, sites, columns[v], own));
    result.rows.push_back(static_cast<double>(count_flags(own)));
  }
  const auto variable_in = [&](Index fold, Index v) {
    const auto& replayed = result.replayed[v];
    const auto positions = picked(sites.positions, replayed);
    const auto at = indices_in(columns[v].positions, positions);
    TrialVariable variable{scored_[v].priors[fold],
                           &scored_[v].values[fold],
                           {gather_prior({}, columns[v].priors[fold], at), noise(replayed),
                            indices_in(scored_[v].positions, positions)},
                           columns[v].values[fold](Eigen::all, at),
                           flags[v][fold]};
    Sensors& sensors = variable.sensors;
    for (Index r = 0; r < count_of(replayed); ++r) {
      transmit(variable.readings.col(r), sensors.noise[r], arrivals.col(replayed[r]),
               RandomStream(seed_, Purpose::noise, positions[r], v, fold));
      sensors.noise[r] /= static_cast<double>(sites.readings[replayed[r]]);
    }
    if (least_squares_) sensors.prior = flattened(sensors.prior);
    if (count_of(replayed) > max_filtered_sites(sensors.prior)) {
      variable.nodes.dynamics = sensors.prior.dynamics = {};
    }
    return variable;
  };
  const auto trial_of = [&](Index fold, Index) {
    Trial trial{folds_[fold].times, {}, &training_.fold_correlations[fold]};
    for (Index v = 0; v < variables; ++v) {
      trial.variables.push_back(variable_in(fold, v));
      trial.sums_changes |= training_.variables[v].drift.matters() || any_dynamics(training_);
    }
    if (tests_intervals) trial.precision = Trial::Precision::rough;
    trial.tests_intervals = tests_intervals;
    return trial;
  };
  result.validation = std::move(cross_validate({}, count_of(folds_), 1, trial_of).front());
  return result;
}

double HeldOutRows::work(Index sites) const {
  constexpr double kPerCell = 60;      // scoring one, as so many multiplications in a product
  constexpr double kPerRowEntry = 10;  // likewise, for the filter's products with one vector
  constexpr double kFilterSteps = 15;
  const auto count = static_cast<double>(std::min(sites, kMaxReplayedSites));
  double work = 0;
  for (const Columns& scored : scored_) {
    const Prior& prior = scored.priors.front();
    const auto width = static_cast<double>(prior.width());
    const auto stations = static_cast<double>(scored.positions.size());
    const bool filters = prior.dynamics.remembers() && sites <= max_filtered_sites(prior);
    const double weights = count * (!filters ? 1 : prior.dynamics.scales ? 4 : 2);
    work += static_cast<double>(rows()) *
                (stations * (kPerCell + weights) + count * weights * (filters ? kPerRowEntry : 1)) +
            static_cast<double>(folds_.size()) * weights *
                (width * (width + stations) + count * weights * (filters ? 2 * kFilterSteps : 1));
  }
  return work;
}

}  // namespace vantage
