#include "vantage/core/design/layers.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "vantage/core/base/numbers.hpp"
#include "vantage/core/design/methods/incremental_design.hpp"
#include "vantage/core/design/objective/regularized.hpp"

namespace vantage {

namespace {

void set_weights(Problem& problem, const std::vector<double>& weights) {
  problem.weight = weights.front();
  for (std::size_t v = 1; v < weights.size(); ++v) problem.layers[v - 1].weight = weights[v];
}

/// Each layer's weighted error under a greedy design. Collective.
std::vector<double> greedy_errors(const Problem& problem) {
  const Problem tame = regularized(problem).problem;
  const auto designs = on_layers(problem, greedy_design(tame).design());
  std::vector<double> errors;
  for (const Problem* layer : layers_of(problem)) {
    const auto score = score_design(*layer, designs[errors.size()], layer->precision);
    errors.push_back(score.value().weighted_error);
  }
  problem.comm.max_each(errors);
  return errors;
}

}  // namespace

Problem layered(std::vector<Problem> fields, const std::vector<double>& weights) {
  Problem problem = std::move(fields.front());
  problem.layers.assign(std::make_move_iterator(fields.begin() + 1),
                        std::make_move_iterator(fields.end()));
  set_weights(problem, weights);
  return problem;
}

std::vector<const Problem*> layers_of(const Problem& problem) {
  std::vector<const Problem*> layers{&problem};
  for (const Problem& layer : problem.layers) layers.push_back(&layer);
  return layers;
}

std::vector<Problem> separated(const Problem& problem) {
  std::vector<Problem> fields;
  for (const Problem* layer : layers_of(problem)) {
    Problem& field = fields.emplace_back(*layer);
    field.layers.clear();
    field.weight = 1;
  }
  return fields;
}

std::vector<Design> on_layers(const Problem& problem, const Design& design) {
  std::vector<Design> designs{design};
  for (const Problem& layer : problem.layers) designs.push_back(transferred(layer, design));
  return designs;
}

std::optional<Score> joint_score(const Problem& problem, const Design& design) {
  if (problem.layers.empty()) return score_design(problem, design, problem.precision);
  const auto designs = on_layers(problem, design);
  const auto layers = layers_of(problem);
  Score sum;
  for (std::size_t v = 0; v < layers.size(); ++v) {
    const auto score = score_design(*layers[v], designs[v], layers[v]->precision);
    if (!score) return std::nullopt;
    sum.error += layers[v]->weight * score->error;
    sum.weighted_error += layers[v]->weight * score->weighted_error;
    sum.logdet += layers[v]->weight * score->logdet;
  }
  return sum;
}

Problem balanced(Problem problem, const std::vector<double>& shares,
                 const std::vector<double>& goals) {
  constexpr int kRounds = 3;
  // A field that is known to within this share of its variance is not worth more sites.
  constexpr double kMinErrorShare = 1e-3;
  const auto layers = layers_of(problem);
  std::vector<double> weights(layers.size());
  for (std::size_t v = 0; v < goals.size(); ++v) weights[v] = 1 / goals[v];
  if (!goals.empty()) set_weights(problem, weights);
  for (int round = 0; round < kRounds; ++round) {
    const auto errors = greedy_errors(problem);
    for (std::size_t v = 0; v < layers.size(); ++v) {
      const Problem& layer = *layers[v];
      const double before = layer.target_gram().diagonal().cwiseQuotient(layer.precision).sum() +
                            layer.residual_error();
      const double error = positive_or(std::max(errors[v], kMinErrorShare * before));
      weights[v] = goals.empty() ? shares[v] / error : weights[v] * square(error / goals[v]);
    }
    const double total = std::inner_product(weights.begin(), weights.end(), errors.begin(), 0.0);
    for (double& weight : weights) weight /= positive_or(total, 1);
    set_weights(problem, weights);
  }
  return problem;
}

}  // namespace vantage
