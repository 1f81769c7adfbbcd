#include "vantage/sim/run/kept_stages.hpp"

#include "vantage/sim/output/stores/basis_store.hpp"
#include "vantage/sim/study/cases.hpp"
#include "vantage/sim/study/forecast.hpp"

namespace vantage {

const Inputs& KeptStages::read(const Scenario& scenario, bool last, double times) {
  if (!loader_.has_graph_of(scenario)) {
    basis_.reset();
    model_.reset();
    ++made_.graphs;
    const double forecast = Forecast::reading(
        scenario.files, scenario.graph.generate ? scenario.graph.generate->nodes : 0, comm_.size());
    if (made_.graphs == 1) log_.progress().plan(times * forecast);
    log_.progress().begin("reading the inputs and building the graph", forecast);
  }
  return loader_.load(scenario, last);
}

const Inputs& KeptStages::read_and_check(const Scenario& scenario, bool last, double times) {
  const Inputs& inputs = read(scenario, last, times);
  log_.print_notes();
  check_limits(scenario, inputs, log_);
  return inputs;
}

Basis KeptStages::find_basis(const Scenario& scenario, const Inputs& inputs,
                             const std::vector<Index>& band) {
  ++made_.bases;
  const auto& file = scenario.basis_file;
  if (!file) return solve_band(scenario, inputs, band, log_);
  const std::uint64_t key = basis_key(inputs.graph, scenario.graph.laplacian, band);
  auto stored = load_basis(*file, inputs.nodes(), band, key, log_);
  made_.basis_from_file = stored.has_value();
  if (stored) return *std::move(stored);
  Basis basis = solve_band(scenario, inputs, band, log_);
  store_basis(*file, inputs.nodes(), basis, key, log_);
  return basis;
}

const FittedModel& KeptStages::fit(const Scenario& scenario, const Inputs& inputs,
                                   StageClock& clock) {
  const std::string settings = prior_fingerprint(scenario, inputs);
  if (model_ && settings == settings_) {
    set_noise(scenario, inputs, *model_);
    return *model_;
  }
  clock.enter("spectrum");
  model_.reset();
  const auto band = inputs.solved_band();
  if (basis_ && basis_->band != band) basis_.reset();
  if (!basis_ && !band.empty()) basis_ = find_basis(scenario, inputs, band);
  if (inputs.has_history()) clock.enter("learning");
  settings_ = settings;
  ++made_.priors;
  return model_.emplace(fit_model(scenario, inputs, basis_, log_));
}

}  // namespace vantage
