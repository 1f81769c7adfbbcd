#include "vantage/core/learn/learn.hpp"

#include <catch2/catch.hpp>
#include <numbers>

#include "vantage/core/learn/training.hpp"
#include "vantage/tests/support/histories.hpp"

namespace vantage {
namespace {

/// With a cycle of 12 rows, and a tenth of the readings missing.
MadeUpNetwork with_cycle_and_gaps(MadeUpNetwork network, double amplitude) {
  RandomStream random(9, Purpose::noise);
  RowMatrix& values = network.history.values;
  for (Index i = 0; i < values.cols(); ++i) {
    const double phase = random.normal();
    for (Index t = 0; t < values.rows(); ++t) {
      values(t, i) += amplitude * std::sin(std::numbers::pi * static_cast<double>(t) / 6 + phase);
      if (random.uniform() < 0.1) values(t, i) = std::nan("");
    }
  }
  return network;
}

Matrix learned_covariance(const Model& model) {
  const Prior prior = gather_model(model).variables.front().prior;
  return *prior.factor * prior.variance.asDiagonal() * prior.factor->transpose() +
         Matrix(prior.residual.asDiagonal());
}

}  // namespace

TEST_CASE("each fold's prior has not seen its test rows") {
  const Dataset data = MadeUpNetwork(12, 52, 0, 9).dataset(world());
  const VariableTraining training = fit(data).training->variables.front();
  REQUIRE(training.folds.size() == 5);
  for (const Fold& fold : training.folds) {
    const auto& test = fold.split.test;
    Vector weights = Vector::Zero(52);
    for (Index t = 0; t < 52; ++t) {
      const Index age = t < test.front() ? test.front() - 1 - t : t - test.back() - 1;
      if (age >= 0)
        weights[t] =
            std::pow(0.5, training.hyperparameters.weighting.forgetting * static_cast<double>(age) /
                              static_cast<double>(52 - test.size()));
    }
    CHECK(fold.prior.mean.isApprox(
        data.variables.front().history.values.transpose() * weights / weights.sum(), 1e-9));
  }
}

TEST_CASE(
    "a long history with gaps gives back its covariance and its cycle, by either fit and at any "
    "number of ranks") {
  const MadeUpNetwork network = with_cycle_and_gaps({40, 1200, 0, 9}, 1);
  const LearnOptions options{.dense_stations = GENERATE(300, 30)};
  const Model model = fit(network.dataset(world(), TimeKind::number), options);
  const Prior& prior = model.variables.front().prior;
  CHECK(prior.period == 12);
  CHECK((learned_covariance(model) - network.covariance).norm() < 0.15 * network.covariance.norm());
  CHECK((prior.mean.array() - 20).abs().maxCoeff() < 0.15);
  CHECK(learned_covariance(fit(network.dataset({}, TimeKind::number), options))
            .isApprox(learned_covariance(model), 1e-7));
}

TEST_CASE("folds fitted on groups of ranks equal those fitted on all ranks in turn") {
  const MadeUpNetwork network = with_cycle_and_gaps({41, 200, 0, 9}, 1);
  const Dataset data = network.dataset(world(), TimeKind::number);
  const Basis band =
      band_basis(data.graph, data.components, Laplacian::combinatorial, lowest_band(8));
  LearnOptions options{.band = GENERATE(true, false) ? &band : nullptr, .dense_stations = 30};
  const Model grouped = fit(data, options);
  options.max_grouped_cells = 0;
  const Model in_turn = fit(data, options);
  CHECK(learned_covariance(grouped).isApprox(learned_covariance(in_turn), 1e-7));
  for (Index k = 0; k < kFolds; ++k) {
    const Prior& fold = grouped.training->variables.front().folds[k].prior;
    const Prior& expected = in_turn.training->variables.front().folds[k].prior;
    CHECK(prior_variances(fold).isApprox(prior_variances(expected), 1e-7));
    CHECK(fold.mean_at(3).isApprox(expected.mean_at(3), 1e-7));
  }
}

TEST_CASE("with fewer times than stations, one without history follows its neighbours") {
  const Index nodes = GENERATE(60, 900);  // with a full covariance, and with one of low rank
  MadeUpNetwork network = with_cycle_and_gaps({nodes, 20, 0, 9}, 0);
  network.history.values.col(3).setConstant(std::nan(""));
  const Model model = fit(network.dataset(world()));
  CHECK(count_of(model.training->reporting.stations) == nodes - 1);
  CHECK(model.variables.front().prior.width() <= 200);
  CHECK(gather_model(model).variables.front().prior.mean[3] == Approx(20).margin(1));
  const Matrix covariance = learned_covariance(model);
  network.covariance(3, 3) = 0;
  Index nearest = 0;
  network.covariance.col(3).maxCoeff(&nearest);
  CHECK(covariance(3, nearest) > 0.6 * std::sqrt(covariance(3, 3) * covariance(nearest, nearest)));
}

TEST_CASE(
    "a place with no history follows the edges or the coordinates, whichever the field does") {
  constexpr Index kHidden = 68;
  const Index nodes = GENERATE(120, 200);  // in one block of the likelihood, and in several
  const bool along_edges = GENERATE(true, false);
  // The edges make a path whose steps jump about among points on a line.
  const auto x_of = [&](Index i) { return static_cast<double>(i * 37 % nodes); };
  StationTable stations{{}, Space::plane};
  for (Index i = 0; i < nodes; ++i) {
    stations.ids.push_back(std::to_string(i));
    stations.coordinates.push_back({x_of(i), static_cast<double>(i % 3), 0});
    if (i > 0) stations.edges.push_back({i - 1, i, 1});
  }
  RandomStream random(1, Purpose::signal);
  VariableTable table{"", "", TimeKind::label, {}, 0.1 * random_matrix(random, 8, nodes)};
  for (Index t = 0; t < table.values.rows(); ++t) {
    table.times.push_back(static_cast<double>(t));
    const double size = 1 + 0.2 * random.normal();
    for (Index i = 0; i < nodes; ++i)
      table.values(t, i) +=
          size * 10 * std::sin((along_edges ? static_cast<double>(i) : x_of(i)) / 12);
  }
  const double truth = table.values.col(kHidden).mean();
  table.values.col(kHidden).setConstant(std::nan(""));
  const Model model = fit(make_dataset(world(), stations, {table}));
  CHECK(gather_model(model).variables.front().prior.mean[kHidden] == Approx(truth).margin(0.4));
  CHECK(model.training->variables.front().hidden_stations.value().rmse < 0.7);
}

}  // namespace vantage
