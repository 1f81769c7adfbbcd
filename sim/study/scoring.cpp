#include "vantage/sim/study/scoring.hpp"

#include <algorithm>
#include <cmath>

#include "vantage/core/base/random.hpp"
#include "vantage/core/design/methods/rounding.hpp"
#include "vantage/sim/acquisition/replay.hpp"

namespace vantage {

namespace {

ReplayFigures figures_of(const ReplayScore& score) {
  ReplayFigures figures{score.rows};
  if (score.undetermined_rows > 0) return figures;
  if (score.cells > 0) figures.rmse = score.rmse();
  if (score.unread_cells > 0) {
    figures.coverage95 = score.covered / score.unread_cells;
    figures.rmse_unread = std::sqrt(score.squares / score.unread_cells);
  }
  return figures;
}

NetworkFigures expected_traffic(const Network& network, const Design& design) {
  NetworkFigures figures;
  for (const auto& [position, joules] : network.radio_joules(design))
    figures.radio_joules_per_round += joules;
  const auto motes = static_cast<double>(network.tree->nodes() - network.tree->sinks());
  figures.joules_per_round = figures.radio_joules_per_round + motes * network.mote.idle_joules();
  double delivered = 0;
  double hops = 0;
  for (Index k = 0; k < design.nodes.size(); ++k) {
    const Site& site = design.nodes.sites[k];
    const double arriving = static_cast<double>(design.readings[k]) * site.delivery;
    delivered += arriving;
    hops += arriving * static_cast<double>(network.tree->route(site.position).size());
  }
  figures.mean_hops = hops / delivered;
  figures.delivered_share = delivered / static_cast<double>(design.total_readings());
  return figures;
}

NetworkFigures measured_traffic(const TrialResults& trials, const TrialPlan& plan) {
  const RadioTotals& totals = trials.radio;
  const double rounds = static_cast<double>(plan.trials) * static_cast<double>(plan.rounds);
  NetworkFigures figures;
  figures.delivered_share = totals.delivered / totals.sent;
  figures.mean_hops = totals.hops / totals.delivered;
  figures.joules_per_round = (totals.radio_joules + totals.idle_joules) / rounds;
  figures.radio_joules_per_round = totals.radio_joules / rounds;
  if (trials.trials_with_death > 0)
    figures.first_death_round = totals.first_death / trials.trials_with_death;
  figures.deaths = totals.deaths / static_cast<double>(plan.trials);
  return figures;
}

}  // namespace

std::optional<double> expected_error(const Problem& problem, const Design& design,
                                     const TrialPlan& plan) {
  const auto score = score_design(
      problem, design, plan.least_squares ? Vector::Zero(problem.width()) : problem.precision);
  return score ? std::optional(score->error) : std::nullopt;
}

Estimate error_over_draws(const Problem& problem, const Vector& expected, Index draws,
                          const TrialPlan& plan) {
  const auto& comm = problem.comm;
  const Rounding rounding(problem, expected);
  Tally tally;
  // The ranks gather one design each, and then score them at the same time.
  for (Index first = 0; first < draws; first += comm.size()) {
    std::optional<Design> mine;
    for (Index draw = first; draw < std::min<Index>(first + comm.size(), draws); ++draw) {
      Design design = design_of(problem, rounding.draw(plan.seed, draw));
      if (draw - first == comm.rank()) mine = std::move(design);
    }
    if (mine) tally.add(expected_error(problem, *mine, plan).value_or(std::nan("")));
  }
  return tally.estimate(comm);
}

std::optional<Certificate> certificate_of(const Problem& problem, double objective, double bound) {
  // A proof works on updated values, whose last digits may differ from a fresh score's. Where
  // exact readings remove nearly all of the residuals' error, those are digits of that error.
  if (efficiency(problem, objective, bound) > 1 + kOptimalityGap &&
      bound - objective > kRoundingSlack * problem.residual_error())
    return std::nullopt;
  bound = std::min(bound, objective);
  return Certificate{bound, efficiency(problem, objective, bound)};
}

NetworkFigures network_figures(const Problem& lossy, const Design& design, double bound,
                               const TrialPlan& plan, const std::optional<TrialResults>& trials) {
  const Design sent = transferred(lossy, design);
  NetworkFigures figures =
      trials ? measured_traffic(*trials, plan) : expected_traffic(*plan.network, sent);
  figures.lifetime_rounds = plan.network->lifetime(sent);
  figures.expected = expected_score(lossy, sent, plan.seed);
  figures.bound = bound;
  return figures;
}

Vector variances_at(const Problem& problem, const Design& design, const Prior& prior,
                    const std::vector<Index>& nodes, const TrialPlan& plan) {
  const Prior some = gather_prior({}, prior, nodes);
  Candidates sites{some.factor, {}};
  for (const Index i : nodes)
    sites.sites.push_back({.position = problem.candidates.sites[i].position});
  const Vector precision = plan.least_squares ? Vector::Zero(problem.width()) : problem.precision;
  return node_variances(some, design, locate(sites, design),
                        posterior_of(design, precision).value().inverse());
}

std::optional<double> no_history_rmse(const Problem& problem, const Design& design,
                                      const Prior& prior, const std::vector<Index>& stations,
                                      const TrialPlan& plan) {
  std::vector<Index> nodes;
  for (Index i = 0; i < problem.candidates.size(); ++i) {
    const Index position = problem.candidates.sites[i].position;
    if (!std::ranges::binary_search(stations, position) && design.nodes.find(position) < 0)
      nodes.push_back(i);
  }
  const auto count = static_cast<double>(problem.comm.sum(count_of(nodes)));
  if (count == 0) return std::nullopt;
  return std::sqrt(problem.comm.sum(variances_at(problem, design, prior, nodes, plan).sum()) /
                   count);
}

ReplayFigures figures_by_hiding(const CaseResult& result, const HiddenStations& hidden, Index nodes,
                                Index rows) {
  ReplayFigures figures{rows};
  if (!result.expected_error) return figures;
  const double error = result.network ? result.network->expected.error : *result.expected_error;
  figures.rmse = std::sqrt(error / static_cast<double>(nodes));
  if (const Index unread = nodes - result.design.nodes.size(); unread > 0) {
    figures.coverage95 = hidden.coverage95;
    figures.rmse_unread = std::sqrt(error / static_cast<double>(unread));
  }
  return figures;
}

std::optional<ReplayFigures> cross_validate(const Planner& planner, const std::vector<Fold>& folds,
                                            const CaseResult& result, const TrialPlan& plan) {
  const Method& method = *result.method;
  const double effort = planner.scenario().design.effort;
  const auto test_of = [&](Index k) {
    const Fold& fold = folds[k];
    const Problem problem =
        planner.among_stations(planner.pose(fold.prior, result.budget, result.noise));
    // The search's last fraction of a percent is not worth five times its work, unless it takes
    // that to meet the limits at all.
    auto design = Placer(planner, problem, fold.dropout_variance, 0).place(method).design;
    if (!design && method.abilities.uses_effort && effort > 0)
      design = Placer(planner, problem, fold.dropout_variance, effort).place(method).design;
    FoldTest test{fold.prior, &fold.held_out, {}, reading_noise(problem)};
    if (design) {
      test.placements.push_back(
          placement_of(problem, *design, fold.prior, plan, k, count_of(fold.held_out.times)));
    }
    return test;
  };
  const auto validations =
      CrossValidator(planner.comm(), CrossValidator::Sharing::nodes).validate(test_of);
  return validations.empty() ? std::nullopt
                             : std::optional(figures_of(validations.front().pooled()));
}

std::vector<Index> shown_nodes(const Nodes& nodes) {
  constexpr Index kMostShown = 4000;
  const Index stride = (nodes.total() + kMostShown - 1) / kMostShown;
  std::vector<Index> shown;
  for (Index i = 0; i < nodes.owned(); ++i) {
    const Index sequence = nodes.sequence(i);
    if (sequence % stride == static_cast<Index>(scramble(sequence / stride) % stride))
      shown.push_back(i);
  }
  return shown;
}

Index shown_row(const History& replay) {
  const Vector gaps = replay.values.array().isNaN().cast<double>().rowwise().sum().reverse();
  return gaps.size() - 1 - (std::min_element(gaps.begin(), gaps.end()) - gaps.begin());
}

Replayed replay_design(const Problem& problem, const Design& design, const Prior& prior,
                       const History& truth, Index shown_row, const TrialPlan& plan) {
  const Placement placement = placement_of(problem, design, prior, plan, 0, count_of(truth.times));
  const Vector noise = reading_noise(problem);
  Replayed replayed;
  const auto keep_shown = [&](Index row, const Vector& estimates) {
    if (row == shown_row) replayed.shown = estimates;
  };
  replayed.figures = figures_of(replay(problem.comm, prior, placement.sensors, truth,
                                       {&noise, placement.lose, keep_shown, nullptr}));
  return replayed;
}

}  // namespace vantage
