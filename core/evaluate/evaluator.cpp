#include "vantage/core/evaluate/evaluator.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "vantage/core/base/error.hpp"
#include "vantage/core/base/indices.hpp"
#include "vantage/core/base/numbers.hpp"
#include "vantage/core/evaluate/set_batch.hpp"
#include "vantage/core/graph/subset.hpp"
#include "vantage/core/parallel/tasks.hpp"

namespace vantage {
namespace {

constexpr Index kMaxRounds = 1000;

/// An even sample of the stations, and one of those among them whose error counts.
std::vector<Index> stations_to_score(const Nodes& nodes, const RowMatrix& weights, Index most) {
  std::set<Index> scored;
  for (const ErrorGroup group : {kWeightedStations, kStations}) {
    auto own = first_indices(nodes.owned());
    std::erase_if(own, [&](Index i) { return weights(i, group) == 0; });
    std::ranges::copy(spread_sample(nodes, own, most), std::inserter(scored, scored.end()));
  }
  return {scored.begin(), scored.end()};
}

}  // namespace

std::vector<double> error_weights(const Dataset& data, const Model& model) {
  if (model.variables.size() < 2) return {1};
  double total = 0;
  for (const Variable& variable : data.variables) total += variable.weight;
  std::vector<double> weights;
  for (const VariableModel& variable : model.variables) {
    const double variance =
        variable.prior.variance.sum() + data.comm().sum(variable.prior.residual.sum());
    weights.push_back(data.variables[weights.size()].weight / total *
                      static_cast<double>(data.nodes().total()) / variance);
  }
  return weights;
}

Prior prior_exact_at(const Model& model, Index variable, const std::vector<Index>& positions) {
  const Prior& prior = model.variables[variable].prior;
  if (!model.kernel) return prior;
  const Nodes& nodes = model.nodes;
  return with_settings_of(prior, kriging_prior(nodes.comm(), *model.kernel, nodes.space,
                                               nodes.coordinates, gather_points(nodes, positions)));
}

Evaluator::Evaluator(const Dataset& data, const Model& model, EvaluationOptions options)
    : data_(data),
      model_(model),
      options_(std::move(options)),
      weights_(error_weights(data, model)),
      over_area_(!data.comm().any(!options_.targets.empty()) &&
                 (options_.grows || data.grid_cells > 0)) {
  for (Index v = 0; v < count_of(model.variables); ++v) {
    RowMatrix weights = node_weights(v);
    Vector totals = weights.colwise().sum();
    data.comm().sum_each(entries(totals));
    ExpectedError expected(data.comm(), model.variables[v].prior, weights, options_.least_squares);
    variables_.push_back({std::move(weights), std::move(totals), std::move(expected)});
  }
  if (!model.training) return;
  // In a network that grows, only stations that have stopped are left to test on.
  bool tests = !options_.grows;
  for (Index v = 0; v < count_of(variables_); ++v) {
    for (Index i = 0; i < data.nodes().owned(); ++i) {
      tests |= variables_[v].node_weights(i, kWeightedStations) > 0 &&
               model.training->reporting.variables[v].is_closed(data.nodes().positions[i]);
    }
  }
  if (data.comm().any(tests)) prepare_cross_validation();
}

RowMatrix Evaluator::node_weights(Index variable) const {
  const Nodes& nodes = data_.nodes();
  RowMatrix weights = RowMatrix::Zero(nodes.owned(), kGroups);
  for (Index i = 0; i < nodes.owned(); ++i) {
    const Index position = nodes.positions[i];
    const bool is_station =
        model_.training && model_.training->reporting.variables[variable].has_history(position);
    const bool counts = data_.grid_cells == 0 || position >= nodes.total() - data_.grid_cells;
    weights(i, is_station ? kStations : kPlaces) = 1;
    weights(i, is_station ? kWeightedStations : kWeightedPlaces) =
        options_.targets.empty() ? static_cast<double>(counts) : options_.targets[i];
  }
  return weights;
}

void Evaluator::prepare_cross_validation() {
  constexpr Index kMaxReadStations = 2000;
  const Nodes& nodes = data_.nodes();
  std::vector<std::vector<Index>> all;
  for (Index v = 0; v < count_of(variables_); ++v) {
    VariableSums& variable = variables_[v];
    const Prior& prior = model_.variables[v].prior;
    const auto& scored = all.emplace_back(
        stations_to_score(nodes, variable.node_weights, options_.max_scored_stations));
    variable.scored = gather_prior(nodes.comm(), prior, own_indices(nodes, scored));
    variable.scored_weights = gather_rows(nodes, variable.node_weights, scored);
    variable.all_read.setZero(kGroups);
    if (variable.totals[kPlaces] == 0) continue;
    const auto read = stations_to_score(nodes, variable.node_weights, kMaxReadStations);
    const Vector zeros = Vector::Zero(count_of(read));
    const ExpectedError::Span span(variable.expected,
                                   gather_prior(nodes.comm(), prior, own_indices(nodes, read)));
    const auto found =
        span.of({first_indices(zeros.size()), zeros, zeros, RowMatrix::Ones(1, zeros.size()),
                 gather_rows(nodes, variable.node_weights, read)});
    if (found) variable.all_read = found->sums;
  }
  held_out_.emplace(data_, *model_.training, std::move(all), options_.max_scored_cells,
                    options_.least_squares, options_.seed);
}

bool Evaluator::is_in_closed_form() const {
  return !model_.training && !model_.kernel && !over_area_ &&
         !model_.variables.front().prior.dynamics.remembers();
}

ErrorBasis Evaluator::basis_of(Index variable) const {
  if (!model_.training) return options_.assumed ? ErrorBasis::assumed : ErrorBasis::prior;
  const Vector& totals = variables_[variable].totals;
  const bool kriges =
      totals[kWeightedPlaces] > 0 && (over_area_ || !held_out_ || totals[kWeightedStations] == 0);
  return kriges ? ErrorBasis::hidden_stations : ErrorBasis::cross_validated;
}

Index Evaluator::rounds_for(Index sites) const {
  constexpr double kWork = 2e8;
  constexpr Index kMinRounds = 16;
  const auto rank =
      static_cast<double>(std::clamp<Index>(sites, 1, model_.variables.front().prior.width()));
  return std::clamp(
      static_cast<Index>(kWork / square(rank) / (3 * rank + static_cast<double>(sites))),
      kMinRounds, kMaxRounds);
}

std::vector<Evaluation> Evaluator::evaluate(const std::vector<SiteSet>& sets, const Vector& noise,
                                            bool with_coverage) const {
  if (sets.empty()) return {};
  const SetBatch batch(*this, sets, noise);
  std::vector<RowMatrix> arrivals;
  arrivals.reserve(sets.size());
  for (const SiteSet& sites : sets) {
    arrivals.push_back(
        loses() && sites.size() > 0
            ? options_.delivery->sample(sites, held_out_ ? kMaxRounds : rounds_for(sites.size()))
            : all_arrive(sites));
  }
  std::vector<Evaluation> evaluations;
  for (auto& result : share_tasks(data_.comm(), count_of(sets), [&](Index k) {
         return TaskResult<char, PlanningError>{
             0, batch.evaluate(sets[k], arrivals[k], with_coverage)};
       }))
    evaluations.push_back(combined(std::move(result.items), weights_));
  return evaluations;
}

double Evaluator::work(Index sites) const {
  constexpr double kLossyWork = 4e8;  // of simulating the rounds, and of their posteriors
  double work = (held_out_ ? held_out_->work(sites) : 0) + (loses() ? kLossyWork : 0);
  for (const VariableModel& variable : model_.variables) {
    const auto width = static_cast<double>(variable.prior.width());
    const double rank = std::min(width, static_cast<double>(sites));
    work += width * rank * (2 * width + 6 * static_cast<double>(sites));
  }
  return work;
}

}  // namespace vantage
