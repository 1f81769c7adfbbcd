#include "vantage/sim/study/errors.hpp"

#include <algorithm>
#include <cmath>

#include "vantage/core/design/layers.hpp"
#include "vantage/sim/acquisition/replay.hpp"
#include "vantage/sim/study/advice/excerpt.hpp"
#include "vantage/sim/study/scoring.hpp"
#include "vantage/sim/study/shown.hpp"

namespace vantage {

namespace {

/// A fold's intervals are tested at up to about this many stations, as each costs far more than its
/// estimate.
constexpr Index kMaxTestedStations = 500;

/// The variances that a design leaves at some of this rank's nodes. It must determine the field.
Vector variances_at(const Problem& problem, const Design& design, const Prior& prior,
                    const std::vector<Index>& nodes, bool least_squares) {
  const Prior some = gather_prior({}, prior, nodes);
  Candidates sites{some.factor, {}};
  for (const Index i : nodes)
    sites.sites.push_back({.position = problem.candidates.sites[i].position});
  const Vector precision = least_squares ? Vector::Zero(problem.width()) : problem.precision;
  return node_variances(some, design, locate(sites, design),
                        posterior_of(design, precision).value().inverse());
}

/// No reading exists where the error of a grown network lies, so its figures are the prior's own,
/// which hiding stations has calibrated.
ReplayFigures figures_by_hiding(double error, const HiddenStations& hidden, Index nodes,
                                Index unread, Index rows) {
  ReplayFigures figures{rows, std::sqrt(error / static_cast<double>(nodes))};
  if (unread == 0) return figures;
  figures.coverage95 = hidden.coverage95;
  figures.rmse_unread = std::sqrt(error / static_cast<double>(unread));
  return figures;
}

/// Σ weight × figure^power, to the power 1 / power; none unless every variable has the figure.
template <class Figure>
std::optional<double> power_sum(const std::vector<double>& weights, double power,
                                const Figure& figure_of) {
  double sum = 0;
  for (std::size_t v = 0; v < weights.size(); ++v) {
    const std::optional<double> figure = figure_of(v);
    if (!figure) return std::nullopt;
    sum += weights[v] * std::pow(*figure, power);
  }
  return std::pow(sum, 1 / power);
}

std::optional<ReplayFigures> replay_sum(const std::vector<ErrorFigures>& variables,
                                        const std::vector<double>& weights,
                                        std::optional<ReplayFigures> ErrorFigures::*part) {
  std::vector<ReplayFigures> parts;
  for (const ErrorFigures& variable : variables) {
    const auto& figures = variable.*part;
    if (!figures) return std::nullopt;
    parts.push_back(*figures);
  }
  const std::vector equal(weights.size(), 1 / static_cast<double>(weights.size()));
  return ReplayFigures{std::ranges::max(parts, {}, &ReplayFigures::rows).rows,
                       power_sum(weights, 2, [&](std::size_t v) { return parts[v].rmse; }),
                       power_sum(equal, 1, [&](std::size_t v) { return parts[v].coverage95; }),
                       power_sum(weights, 2, [&](std::size_t v) { return parts[v].rmse_unread; })};
}

/// The variables' trials share their random numbers, so their standard errors add up too.
std::optional<TrialResults> trials_sum(const std::vector<ErrorFigures>& variables,
                                       const std::vector<double>& weights) {
  TrialResults sum;
  for (std::size_t v = 0; v < variables.size(); ++v) {
    const auto& trials = variables[v].trials;
    if (!trials) return std::nullopt;
    sum.error.mean += weights[v] * trials->error.mean;
    sum.error.standard_error += weights[v] * trials->error.standard_error;
    sum.error_by_round.resize(trials->error_by_round.size());
    for (std::size_t r = 0; r < sum.error_by_round.size(); ++r)
      sum.error_by_round[r] += weights[v] * trials->error_by_round[r];
  }
  return sum;
}

}  // namespace

ErrorScorer::ErrorScorer(const Planner& planner, const Inputs& inputs, const FittedModel& model,
                         const TrialPlan& plan, StageClock& clock)
    : planner_(planner),
      inputs_(inputs),
      model_(model),
      plan_(plan),
      clock_(clock),
      shown_nodes_(nodes_to_show(inputs.nodes())) {
  if (model.has_folds()) tested_nodes_ = sample_of_stations(inputs, kMaxTestedStations);
  std::vector<const History*> replays;
  for (const Variable& variable : inputs.variables) {
    if (variable.replay) replays.push_back(&variable.replay->history);
  }
  replay_rows_ = common_rows(replays);
  for (const History* replay : replays) {
    truths_.push_back(replay_rows_.spread(count_of(truths_), replay->values));
    shown_rows_.push_back(fullest_row(inputs.comm(), *replay));
  }
}

ErrorFigures ErrorScorer::expected(const Problem& layer, const Design& design, const Prior& prior,
                                   const Variable& variable) const {
  ErrorFigures figures;
  figures.expected_error = expected_error(layer, design, plan_);
  if (inputs_.grows) figures.error_before = expected_error(layer, layer.existing, plan_);
  if (const auto score = score_design(layer, design, layer.precision))
    figures.target_rmse = std::sqrt(score->weighted_error / planner_.target_total());
  if (!figures.expected_error) return figures;
  figures.deviations = variances_at(layer, design, prior, shown_nodes_, plan_.least_squares)
                           .cwiseSqrt()
                           .cwiseProduct(prior.deviation_scales()(shown_nodes_));
  if (!variable.history) return figures;
  std::vector<Index> unknown;
  for (Index i = 0; i < layer.candidates.size(); ++i) {
    const Index position = layer.candidates.sites[i].position;
    if (!variable.reporting.has_history(position) &&
        (design.nodes.find(position) < 0 || inputs_.lacks(variable, position)))
      unknown.push_back(i);
  }
  if (const auto count = static_cast<double>(layer.comm.sum(count_of(unknown))); count > 0) {
    figures.no_history_rmse = std::sqrt(
        layer.comm.sum(variances_at(layer, design, prior, unknown, plan_.least_squares).sum()) /
        count);
  }
  return figures;
}

std::vector<ReplayScore> ErrorScorer::replay(const Problem& problem, const Design& design,
                                             const VariablePriors& priors,
                                             const std::vector<History>& truths,
                                             std::optional<Index> fold,
                                             std::vector<ErrorFigures>* shown) const {
  const Vector noise = reading_noise(problem);
  std::vector<Placement> placements(priors.size());
  std::vector<ReplayedField> fields;
  for (std::size_t v = 0; v < priors.size(); ++v) {
    Placement& placement = placements[v] = placement_of(
        problem, design, priors[v].prior, plan_, fold.value_or(0), count_of(truths[v].times));
    // Times of another kind say nothing of the history's steps, so each row is one step on.
    if (!fold && inputs_.variables[v].replays_other_times())
      placement.sensors.prior.dynamics.step = 0;
    ReplayOptions options{&noise, placement.lose, {}, nullptr};
    if (fold) {
      options.steady_state_tolerance = fold_tolerance(priors[v].prior);
      options.tested_nodes = &tested_nodes_;
    }
    if (shown != nullptr) {
      options.on_row = [=, at = replay_rows_.rows_of[v][shown_rows_[v]]](Index row,
                                                                         const Vector& estimates) {
        if (row == at) (*shown)[v].replayed = estimates;
      };
    }
    fields.push_back({priors[v].prior, placement.sensors, truths[v], std::move(options)});
  }
  return replay_together(problem.comm, fields,
                         fold ? model_.correlation.folds[*fold] : model_.correlation.whole);
}

std::vector<ErrorFigures> ErrorScorer::score(const Problem& problem, const Design& design,
                                             const VariablePriors& priors) const {
  const auto layers = layers_of(problem);
  const auto designs = on_layers(problem, design);
  std::vector<ErrorFigures> figures(layers.size());
  for (std::size_t v = 0; v < layers.size(); ++v)
    figures[v] = expected(*layers[v], designs[v], priors[v].prior, inputs_.variables[v]);
  clock_.enter("simulation");
  const auto rows = locate(problem.candidates, design);
  for (std::size_t v = 0; v < layers.size() && plan_.trials > 0; ++v) {
    figures[v].trials = run_trials(*layers[v], designs[v],
                                   gather_prior(problem.comm, priors[v].prior, rows), plan_);
  }
  if (truths_.empty()) return figures;
  const auto scores = replay(problem, design, priors, truths_, std::nullopt, &figures);
  for (std::size_t v = 0; v < layers.size(); ++v)
    figures[v].replay = figures_of(scores[v], count_of(replay_rows_.rows_of[v]));
  return figures;
}

/// Places the case's sites anew on each fold's priors, among the stations if they will do, and
/// rebuilds the rows that the fold did not see from the readings that arrive.
void ErrorScorer::validate_in_time(CaseResult& result) const {
  const Method& method = *result.method;
  const double effort = planner_.scenario().design.effort;
  std::vector<ReplayScore> pooled(result.variables.size());
  for (Index k = 0; k < kFolds; ++k) {
    const VariablePriors priors = model_.priors(k);
    const Problem problem =
        planner_.among_stations(planner_.pose(priors, result.budget, result.noise));
    // The search's last fraction of a percent is not worth five times its work, unless it takes
    // that to meet the limits at all.
    auto design = Placer(planner_, problem, priors, 0).place(method).design;
    if (!design && method.abilities.uses_effort && effort > 0)
      design = Placer(planner_, problem, priors, effort).place(method).design;
    if (!design) return result.fold_sites.clear();
    result.fold_sites.push_back(positions_of(*design));
    std::vector<const History*> held_out;
    held_out.reserve(model_.variables.size());
    for (const Learned& variable : model_.variables)
      held_out.push_back(&variable.folds[k].held_out);
    const auto truths = common_stretch(held_out, kNoLimit, 0);
    const auto scores = replay(problem, *design, priors, truths, k, nullptr);
    for (std::size_t v = 0; v < pooled.size(); ++v) pooled[v].add(scores[v]);
  }
  for (std::size_t v = 0; v < pooled.size(); ++v)
    result.variables[v].cross_validated = figures_of(pooled[v], inputs_.variables[v].rows());
}

void ErrorScorer::cross_validate(CaseResult& result) const {
  if (model_.has_folds()) {
    clock_.enter("learning");
    return validate_in_time(result);
  }
  for (std::size_t v = 0; v < result.variables.size() && inputs_.grows; ++v) {
    const Variable& variable = inputs_.variables[v];
    const auto& hidden = model_.variables[v].hidden_stations;
    const auto error =
        result.network ? result.network->expected.error : result.variables[v].expected_error;
    if (!hidden || !error) continue;
    const Index nodes = inputs_.nodes().total();
    const Index read = std::ranges::count_if(result.design.nodes.sites, [&](const Site& site) {
      return !inputs_.lacks(variable, site.position);
    });
    result.variables[v].cross_validated =
        figures_by_hiding(*error, *hidden, nodes, nodes - read, variable.rows());
  }
}

ErrorFigures weighted_sum(const std::vector<ErrorFigures>& variables,
                          const std::vector<double>& weights) {
  if (variables.size() == 1) return variables.front();
  const auto sum = [&](std::optional<double> ErrorFigures::*figure, double power) {
    return power_sum(weights, power, [&](std::size_t v) { return variables[v].*figure; });
  };
  return {.expected_error = sum(&ErrorFigures::expected_error, 1),
          .error_before = sum(&ErrorFigures::error_before, 1),
          .target_rmse = sum(&ErrorFigures::target_rmse, 2),
          .no_history_rmse = sum(&ErrorFigures::no_history_rmse, 2),
          .trials = trials_sum(variables, weights),
          .cross_validated = replay_sum(variables, weights, &ErrorFigures::cross_validated),
          .replay = replay_sum(variables, weights, &ErrorFigures::replay)};
}

}  // namespace vantage
