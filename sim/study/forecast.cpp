// The constants are rough seconds for one unit of each step's work. Only their ratios matter
// for long, since Progress corrects the pace as the run goes.
#include "vantage/sim/study/forecast.hpp"

#include <cmath>

#include "vantage/core/learn/stations.hpp"
#include "vantage/core/model/low_rank.hpp"
#include "vantage/core/study/case_discs.hpp"

namespace vantage {

namespace {

constexpr double kPerMultiplication = 2.5e-11;  // in a matrix product
constexpr double kPerEntryPassed = 3e-10;       // of a matrix that does not fit the cache

/// About that of the priors, over all variables.
Index width_of(const Scenario& scenario, const Inputs& inputs) {
  const Index nodes = inputs.nodes().total();
  if (!scenario.signal.has_prior()) return 0;
  if (scenario.signal.covariance) return nodes;
  return count_of(inputs.variables) *
         (inputs.band.empty() ? std::min(nodes, kMaxCoefficients) : count_of(inputs.band));
}

}  // namespace

Forecast::Forecast(const Scenario& scenario, const Inputs& inputs)
    : scenario_(scenario),
      inputs_(inputs),
      ranks_(inputs.comm().size()),
      nodes_(static_cast<double>(inputs.nodes().total())),
      width_(static_cast<double>(width_of(scenario, inputs))),
      sites_(static_cast<double>(inputs.typical_sites)) {}

double Forecast::reading(const std::vector<Path>& files, Index nodes, int ranks) {
  constexpr double kPerByte = 3e-8;
  constexpr double kPerNode = 2e-6;
  double bytes = 0;
  for (const Path& file : files) {
    std::error_code unknown;
    const auto size = file_size(file, unknown);
    bytes += unknown ? 0 : static_cast<double>(size);
  }
  return (kPerByte * bytes + kPerNode * static_cast<double>(nodes)) / ranks;
}

double Forecast::eigenvectors() const {
  constexpr double kPerEntry = 1.1e-7;
  if (inputs_.band.empty()) return 0;
  return kPerEntry * nodes_ * static_cast<double>(block_width(std::ranges::max(inputs_.band))) /
         ranks_;
}

double Forecast::learning() const {
  constexpr double kSampleProducts = 300;  // of the sample's size, in choosing the hyperparameters
  constexpr double kPerReading = 2.5e-7;
  constexpr double kKrigingFit = 3;
  constexpr double kPerPlace = 2e-4;

  const auto stations = static_cast<double>(inputs_.reporting.stations.size());
  const auto rows = static_cast<double>(inputs_.variables.front().history.times.size());
  const double sampled =
      std::min(stations, static_cast<double>(sample_size({.max_sites = inputs_.max_sites})));
  const double kriging = stations < nodes_ ? kKrigingFit + kPerPlace * (nodes_ - stations) : 0;
  const double each =
      (kSampleProducts * kPerMultiplication * square(sampled) * (rows + 2 * sampled) + kriging) /
          std::min<double>(ranks_, kFolds) +
      kPerReading * stations * rows / ranks_;
  return inputs_.has_history() ? each * static_cast<double>(inputs_.variables.size()) : 0;
}

double Forecast::discs() const {
  const bool exact = wants_exact(scenario_.discs, inputs_.nodes().total());
  return nodes_ * width_ * (exact ? kPerMultiplication * nodes_ : kPerEntryPassed) / ranks_;
}

double Forecast::design(const Method& method) const {
  constexpr double kSearch = 3;
  constexpr double kRelaxationPasses = 60;
  constexpr double kBudgetsToTarget = 6;
  constexpr double kPerAlignedNode = 1e-5;
  constexpr double kPerProxyEntry = 1e-5;  // for each node and site
  if (method.name == "disc_alignment") return kPerAlignedNode * nodes_ / ranks_;
  if (method.name == "spectral_proxies") return kPerProxyEntry * nodes_ * sites_;
  const double passes = method.relaxes            ? kRelaxationPasses
                        : method.abilities.rounds ? 5
                                                  : 2 * sites_;
  const double search = method.abilities.uses_effort ? kSearch * scenario_.design.effort : 0;
  return (scenario_.design.seeks_target() ? kBudgetsToTarget : 1) *
         (search + kPerEntryPassed * passes * nodes_ * width_) / ranks_;
}

double Forecast::simulation() const {
  constexpr double kPerDraw = 5e-8;
  const double rounds = static_cast<double>(scenario_.simulation.trials) *
                        static_cast<double>(scenario_.simulation.rounds);
  double replayed = 0;
  for (const VariableFiles& variable : inputs_.files)
    replayed += variable.replay ? static_cast<double>(variable.replay->time_labels.size()) : 0;
  constexpr double kPerSmoothedNode = 3e-7;
  if (!scenario_.signal.has_prior())
    return kPerSmoothedNode * nodes_ * (rounds + replayed) / ranks_;
  // A route has about as many hops as a tenth of the side of the network has motes.
  const double per_hop = !inputs_.network ? 0 : inputs_.network->mote().contends() ? 1.5e-6 : 2e-8;
  const double hops = sites_ * (1 + std::sqrt(nodes_) / 10);
  return (rounds *
              (per_hop * hops + kPerDraw * (width_ + sites_) + kPerEntryPassed * width_ * sites_) +
          replayed * kPerEntryPassed * nodes_ * width_) /
         ranks_;
}

double Forecast::validation() const {
  if (!inputs_.has_history() || scenario_.design.adds) return 0;
  const auto rows = static_cast<double>(inputs_.variables.front().history.times.size());
  return kPerEntryPassed * width_ * (nodes_ * (rows + kFolds * sites_) / ranks_ + rows * width_);
}

double Forecast::advice() const {
  constexpr double kWideCurve = 0.5;
  const bool curve = scenario_.is_placement() && scenario_.error_curve;
  return curve ? kWideCurve * std::min(1.0, width_ / kMaxCoefficients) / ranks_ : 0;
}

double Forecast::writing() const {
  constexpr double kPerByte = 1e-9;
  constexpr double kBytesOfText = 200;
  return kPerByte * nodes_ * (kBytesOfText + (scenario_.store_model ? sizeof(double) * width_ : 0));
}

double Forecast::cases() const {
  double sum = discs() + advice() + writing();
  const auto& methods = scenario_.design.methods;
  const double groups =
      static_cast<double>(scenario_.cases()) / static_cast<double>(methods.size());
  for (const Method* method : methods)
    sum += groups * (design(*method) + simulation() + validation());
  return sum;
}

}  // namespace vantage
