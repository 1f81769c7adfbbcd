#include "vantage/core/learn/all_stations.hpp"

#include "vantage/core/learn/fit/subspace.hpp"
#include "vantage/core/learn/fit/time_scales.hpp"
#include "vantage/core/model/low_rank.hpp"
#include "vantage/core/parallel/tasks.hpp"

namespace vantage {

namespace {

/// What a rank holds of the stations as a member of its group.
struct StationPart {
  std::optional<History> history;  ///< none if there is one group, and nothing has moved
  std::shared_ptr<const RowMatrix> modes;
  std::optional<StationBand> band;
  ClimatePrior climate;
};

StationPart part_of(const RankGroups& groups, const Stations& stations, const History& history,
                    const Climate& climate) {
  StationPart part{std::nullopt, stations.modes, stations.band,
                   climate.prior_of(history.values, stations.points)};
  if (groups.count() == 1) return part;
  part.climate.means = groups.distribute(part.climate.means);
  part.history = {history.times, groups.distribute(history.values.transpose()).transpose()};
  if (part.modes) part.modes = std::make_shared<RowMatrix>(groups.distribute(*part.modes));
  if (part.band) {
    part.band = {std::make_shared<RowMatrix>(groups.distribute(*part.band->rows)),
                 groups.distribute(part.band->projection)};
  }
  return part;
}

/// The most groups among which the fits divide evenly, and whose copies are small enough.
Index group_count(const Communicator& comm, Index fits, Index cells, Index max_cells) {
  Index groups = std::min<Index>(fits, comm.size());
  while (groups > 1 && (fits % groups != 0 || cells > max_cells * (comm.size() / groups))) --groups;
  return groups;
}

}  // namespace

std::vector<Prior> priors_of_all(SampleFits& fits, const Stations& stations, const History& history,
                                 const Hyperparameters& chosen, const LearnOptions& options) {
  const auto& comm = fits.comm();
  const Index count = fits.folds() + 1;
  const auto found = share_tasks(comm, count, [&](Index number) {
    const Vector& weights = fits.fit(number).row_weights(chosen);
    return TaskResult<KernelTarget, double>{fits.fit(number).kernel_target(chosen),
                                            {weights.begin(), weights.end()}};
  });
  std::vector<std::optional<Matrix>> kernels(count);
  if (std::optional<KernelOnModes> kernel = stations.kernel) {
    for (Index number = 0; number < count; ++number)
      kernels[number] = kernel->of(comm, found[number].value);
  }
  const auto series = fits.share([&](Index, SampleFit& fit) {
    if (!chosen.subspace) return std::vector<double>();
    const auto values = entries(fit.spanning_series());
    return std::vector(values.begin(), values.end());
  });
  const Index cells = comm.sum<Index>(history.values.size());
  const RankGroups groups(comm, group_count(comm, count, cells, options.max_grouped_cells),
                          history.values.cols());
  const StationPart part = part_of(groups, stations, history, fits.scale().climate);
  const auto fit = [&](Index number) {
    const Communicator& group = groups.own();
    const Split& split = fits.split(number);
    History seen = rows_of(part.history ? *part.history : history, split.training);
    seen.values = fits.scale().transform.forward(std::move(seen.values));
    if (chosen.subspace && !series[number].empty()) {
      const Index rows = seen.values.rows();
      return fit_subspace(
          group, seen, Matrix::Map(series[number].data(), rows, count_of(series[number]) / rows));
    }
    Anomalies anomalies(complete_by_components(group, std::move(seen.values), part.climate),
                        seen.times, split.ages(), chosen);
    anomalies.weights = Vector::Map(found[number].items.data(), anomalies.rows());
    const Index width = number < fits.folds() ? fold_width(options.max_sites) : kMaxCoefficients;
    const Prior prior = with_mean(
        part.band
            ? fit_band(group, anomalies, *part.band)
            : fit_low_rank(group, anomalies, *part.modes, kernels[number], chosen.shrinkage, width),
        anomalies, seen.times, chosen.seasons);
    return chosen.memory == Memory::none
               ? prior
               : with_separate_memory(group, prior, anomalies, seen.times,
                                      part.band ? part.band->projection : *prior.factor);
  };
  std::vector<Prior> priors(count);
  for (Index first = 0; first < count; first += groups.count()) {
    const Index end = first + groups.count();
    comm.agree([&] {
      for (Index number = first; number < end; ++number) {
        if (groups.has_task(number)) priors[number] = fit(number);
      }
    });
    for (Index number = first; number < end; ++number)
      priors[number] = collect_prior(comm, groups, number, std::move(priors[number]));
    options.report(static_cast<double>(end) / static_cast<double>(count));
  }
  return priors;
}

}  // namespace vantage
