#include <catch2/catch.hpp>

#include "vantage/core/base/indices.hpp"
#include "vantage/core/model/covariance.hpp"
#include "vantage/core/study/fill.hpp"
#include "vantage/core/study/study.hpp"
#include "vantage/tests/support/histories.hpp"

namespace vantage {
namespace {

/// Each node's error variance in the steady state, by Riccati's recursion on the nodes' covariance.
/// The part `lasting` of it has that persistence.
Vector steady_variances(const Matrix& covariance, const Matrix& lasting, double persistence,
                        const SiteSet& sites, double noise) {
  const auto& at = sites.positions;
  // What earlier rounds tell of the lasting part.
  Matrix known = Matrix::Zero(covariance.rows(), covariance.cols());
  Matrix posterior;
  for (int round = 0; round < 3000; ++round) {
    const Matrix predicted = covariance - known;
    Matrix among = predicted(at, at);
    for (Index s = 0; s < sites.size(); ++s)
      among(s, s) += noise / static_cast<double>(sites.readings[s]);
    const Matrix precision = among.inverse();
    posterior = predicted - predicted(Eigen::all, at) * precision * predicted(at, Eigen::all);
    const Matrix cross = (lasting - known)(Eigen::all, at);
    const Matrix now = known + cross * precision * cross.transpose();
    known = square(persistence) * (now + now.transpose()) / 2;  // any asymmetry would grow
  }
  return posterior.diagonal();
}

}  // namespace

TEST_CASE("under a stated prior the planning error is Riccati's, with targets, noise and repeats") {
  const MadeUpNetwork network(14, 3, 0, 2);
  const Dataset data = make_dataset(world(), network.stations);
  const double persistence = GENERATE(0.0, 0.9, 0.99);
  const SiteSet sites = GENERATE(SiteSet{{2, 5, 11}, {1, 4, 2}},
                                 SiteSet{first_indices(14), std::vector<Index>(14, 1)});
  Prior prior = covariance_prior(data.nodes(), network.covariance, Residuals::equal);
  if (persistence > 0) prior.dynamics = constant_persistence(prior.width(), persistence);
  const Matrix lasting =
      network.covariance - Matrix(whole_rows(data.nodes(), prior.residual).asDiagonal());
  const std::vector<double> targets{1, 0, 3, 1, 1, 0, 2, 1, 1, 1, 0.5, 1, 1, 4};
  const Evaluation found =
      evaluate(data, stated_model(data, prior), sites,
               {.noise = {0.7}, .sites = {.targets = own_values(data, targets)}});
  const Vector weights = Vector::Map(targets.data(), 14);
  CHECK(square(found.rmse) ==
        Approx(weights.dot(steady_variances(network.covariance, lasting, persistence, sites, 0.7)) /
               weights.sum())
            .epsilon(1e-7));
  CHECK(found.basis == ErrorBasis::prior);
}

TEST_CASE("a long history's planning error is that of kriging with the true covariance") {
  const MadeUpNetwork network(24, 1500, 0, 5);
  const double noise = GENERATE(0.0, 0.5);
  const Dataset data = network.dataset(world());
  const Placement study =
      place(data, {.design = {.budgets = {5}, .noise = {noise}, .search = {1, 0}}});
  const Case& result = study.cases.front();
  const auto truth = [&](const SiteSet& sites) {
    return std::sqrt(
        steady_variances(network.covariance, network.covariance, 0, sites, noise).mean());
  };
  const SiteSet sites = SiteSet::of(result.design);
  CHECK(result.evaluation.rmse == Approx(truth(sites)).epsilon(0.03));
  CHECK(result.evaluation.high < 1.1 * result.evaluation.low);
  CHECK(result.evaluation.basis == ErrorBasis::cross_validated);
  CHECK(result.site_advice[2].rmse_if_lost == Approx(truth(sites.without(2))).epsilon(0.03));
  CHECK(result.site_advice[2].rmse_if_lost ==
        Approx(evaluate(data, study.model, sites.without(2), {.noise = {noise}}).rmse)
            .epsilon(1e-12));
  const Dataset alone = network.dataset({});
  CHECK(evaluate(alone, fit(alone), sites, {.noise = {noise}}).rmse ==
        Approx(result.evaluation.rmse).epsilon(1e-9));
}

TEST_CASE("each node's own noise counts unasked, and is refused beside one for all") {
  const Dataset data = MadeUpNetwork(9, 30, 0, 5).dataset(world());
  const Model model = fit(data);
  const SiteSet sites{{1, 4}, {1, 1}};
  const SiteAttributes noisy{.noise = own_values(data, std::vector(9, 5.0))};
  CHECK(evaluate(data, model, sites, {.sites = noisy}).rmse ==
        evaluate(data, model, sites, {.noise = {5.0}}).rmse);
  CHECK_THROWS_AS(evaluate(data, model, sites, {.noise = {1.0}, .sites = noisy}), InputError);
}

TEST_CASE("a study refuses arguments that do not fit its dataset") {
  const MadeUpNetwork network(9, 30, 0, 5);
  const Dataset data = network.dataset(world());
  const Model model = fit(data);
  CHECK_THROWS_AS(evaluate(data, model, {{1, 9}, {1, 1}}), InputError);
  CHECK_THROWS_AS(evaluate(data, model, {{4, 1}, {1, 1}}), InputError);
  CHECK_THROWS_AS(evaluate(data, model, {{1, 4}, {1}}), InputError);
  CHECK_THROWS_AS(evaluate(data, model, {{1}, {1}}, {.noise = {-1.0}}), InputError);
  CHECK_THROWS_AS(choose_design(data, model, {}), InputError);
  CHECK_THROWS_AS(choose_design(data, model, {.budgets = {10}}), InputError);
  CHECK_THROWS_AS(
      choose_design(data, model, {.budgets = {2}, .sites = {.costs = std::vector(10, 1.0)}}),
      InputError);
  CHECK_THROWS_AS(
      choose_design(data, fit(MadeUpNetwork(8, 30, 0, 5).dataset(world())), {.budgets = {2}}),
      InputError);
  CHECK_THROWS_WITH(evaluate(MadeUpNetwork(9, 30, 0, 6).dataset(world()), model, {{1}, {1}}),
                    Catch::StartsWith("model: it"));
  MadeUpNetwork doubled = network;
  doubled.history.values *= 2;
  CHECK_THROWS_WITH(evaluate(doubled.dataset(world()), model, {{1}, {1}}),
                    Catch::Contains("another history"));
  CHECK_THROWS_WITH(choose_design(data, model, {.budgets = {2.5}}), Catch::StartsWith("budgets"));
  CHECK_THROWS_AS(stated_model(data, Prior()), InputError);
  CHECK_THROWS_AS((SiteSet{{1}, {1}}.without(1)), InputError);
  CHECK_THROWS_AS(own_values(data, {1, 2}), InputError);
  Model stored = model;
  stored.training.reset();
  CHECK_THROWS_AS(evaluate(data, stored, {{1}, {1}}), InputError);
}

TEST_CASE("the library fills a gap between two waves, on any number of ranks") {
  const StationTable stations{{"a", "b", "c"}, Space::plane, {{0, 0}, {1, 0}, {0, 2}}};
  VariableTable table{""};
  RandomStream random(1, Purpose::noise);
  table.values = RowMatrix::NullaryExpr(300, 3, [&](Index t, Index i) {
    return std::sin(0.13 * static_cast<double>(t) + static_cast<double>(i)) +
           0.01 * random.normal();
  });
  for (Index t = 0; t < 300; ++t) table.times.push_back(static_cast<double>(t));
  const RowMatrix truth = table.values;
  table.values.row(100).setConstant(std::nan(""));
  table.values.col(1).segment(200, 5).setConstant(std::nan(""));
  const FilledTable filled = fill(world(), stations, table);
  CHECK((filled.values - truth).cwiseAbs().maxCoeff() < 0.1);
  CHECK(((filled.upper - filled.lower).array() > 0).count() == 8);
  CHECK(filled.error.mae < 0.1);
}

}  // namespace vantage
