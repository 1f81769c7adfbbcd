#include "vantage/core/study/scoring/replay.hpp"

#include <algorithm>

#include "vantage/core/graph/subset.hpp"
#include "vantage/core/validate/splits.hpp"

namespace vantage {

Index fullest_row(const Communicator& comm, const History& history) {
  Vector gaps = history.values.array().isNaN().cast<double>().rowwise().sum().reverse();
  comm.sum_each(entries(gaps));
  return gaps.size() - 1 - (std::min_element(gaps.begin(), gaps.end()) - gaps.begin());
}

std::vector<char> testing_rows(const Nodes& nodes, const History& later, const Design& design) {
  Vector others = Vector::Zero(later.values.rows());
  bool reads_site = design.nodes.size() == 0;
  for (Index i = 0; i < nodes.owned(); ++i) {
    const auto present = !later.values.col(i).array().isNaN();
    const bool is_site = design.nodes.find(nodes.positions[i]) >= 0;
    reads_site |= is_site && present.any();
    if (!is_site || design.nodes.size() == nodes.total()) others += present.cast<double>().matrix();
  }
  nodes.comm().sum_each(entries(others));
  std::vector<char> flags(others.size());
  if (nodes.comm().any(reads_site))
    std::ranges::transform(others, flags.begin(), [](double count) { return count > 0; });
  return flags;
}

MeasuredError measured_error(const Communicator& comm, const ErrorSums& sums, Index rows) {
  const ErrorSums::Totals& own = sums.totals;
  std::array all{sums.cells().sum(), sums.squares().sum(), own.read_cells,
                 own.read_squares,   own.tested,           own.covered};
  comm.sum_each(all);
  const auto [cells, squares, read_cells, read_squares, tested, covered] = all;
  MeasuredError error{rows};
  if (own.undetermined_rows > 0) return error;
  if (cells > 0) error.rmse = std::sqrt(squares / cells);
  if (tested > 0) error.coverage95 = covered / tested;
  if (cells > read_cells)
    error.rmse_unread = std::sqrt(std::max(0.0, squares - read_squares) / (cells - read_cells));
  return error;
}

Trial sensors_on(const ProblemBuilder& builder, const std::vector<Prior>& priors,
                 const Case& result, const std::vector<History>& truths) {
  const DesignOptions& options = builder.options();
  const Communicator& comm = builder.data().comm();
  const SiteSet sites = SiteSet::of(result.design);
  const auto own = own_indices(builder.data().nodes(), sites.positions);
  Trial trial{truths.front().times, {}};
  trial.precision = Trial::Precision::exact;
  const RowMatrix arrivals = options.delivery != nullptr
                                 ? options.delivery->run(sites, count_of(trial.times))
                                 : all_arrive(sites);
  for (Index v = 0; v < count_of(priors); ++v) {
    TrialVariable& variable = trial.variables.emplace_back();
    variable.sensors = {gather_prior(comm, priors[v], own), Vector(sites.size()), own};
    variable.readings = gather_columns(comm, truths[v].values, own);
    Sensors& sensors = variable.sensors;
    const bool adds_noise = comm.any(priors[v].residual.any());
    if (!adds_noise) variable.truth_noise = builder.noise(result.noise);
    for (Index s = 0; s < sites.size(); ++s) {
      const double noise = result.design.nodes.sites[s].noise;
      transmit(variable.readings.col(s), adds_noise ? noise : 0, arrivals.col(s),
               RandomStream(options.search.seed, Purpose::noise, sites.positions[s], v, kFolds));
      sensors.noise[s] = noise / static_cast<double>(sites.readings[s]);
    }
    if (options.least_squares) sensors.prior = flattened(sensors.prior);
  }
  return trial;
}

Replay::Replay(const ProblemBuilder& builder, const Model& model,
               const std::vector<Variable>& later, const StudyFacts& facts)
    : builder_(builder), model_(model), later_(later), facts_(facts) {
  std::vector<const History*> histories;
  histories.reserve(later.size());
  for (const Variable& variable : later) histories.push_back(&variable.history);
  rows_ = common_rows(histories);
  for (const History* history : histories)
    truths_.push_back(rows_.spread(count_of(truths_), history->values));
}

std::vector<Prior> Replay::priors_for(const std::vector<VariablePrior>& priors) const {
  std::vector<Prior> adapted;
  for (const VariablePrior& variable : priors) {
    const std::size_t v = adapted.size();
    Prior& prior =
        adapted.emplace_back(admitting(variable.prior, model_.nodes.comm(), truths_[v].values));
    if (!model_.training ||
        later_[v].record.timeline.kind == model_.variables[v].record.timeline.kind)
      continue;
    if (prior.seasonal.cols() > 0) {
      throw OptionError("simulation.replay",
                        "must give its times as signal.history does, as dates or as numbers, "
                        "since the prior has seasons");
    }
    prior.dynamics.step = 0;
  }
  return adapted;
}

void Replay::score(const std::vector<VariablePrior>& priors, Case& result) const {
  const auto adapted = priors_for(priors);
  Trial trial = sensors_on(builder_, adapted, result, truths_);
  for (std::size_t v = 0; v < adapted.size(); ++v) {
    trial.variables[v].nodes = adapted[v];
    trial.variables[v].truth = &truths_[v].values;
    trial.variables[v].scored_rows =
        testing_rows(builder_.data().nodes(), truths_[v], result.design);
  }
  trial.correlation = &model_.correlation;
  trial.tests_intervals = true;
  trial.on_row = [&](Index row, std::span<Reconstructor> states) {
    for (std::size_t v = 0; v < states.size(); ++v) {
      if (row == rows_.rows_of[v][facts_.shown_rows[v]])
        result.variables[v].replayed = states[v].estimates()(facts_.shown_nodes);
    }
  };
  const auto sums = vantage::score(trial);
  for (std::size_t v = 0; v < sums.size(); ++v)
    result.variables[v].replay = measured_error(
        builder_.data().comm(), sums[v], std::ranges::count(trial.variables[v].scored_rows, 1));
}

}  // namespace vantage
