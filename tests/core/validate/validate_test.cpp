#include <catch2/catch.hpp>
#include <set>

#include "vantage/core/base/indices.hpp"
#include "vantage/core/data/reporting.hpp"
#include "vantage/core/validate/cross_validation.hpp"
#include "vantage/core/validate/persistence.hpp"
#include "vantage/tests/support/histories.hpp"

namespace vantage {

TEST_CASE("the folds test every row once, and train on none within the gap") {
  const auto rows = GENERATE(Index{3}, 11, 52, 400);
  const MadeUpNetwork network(8, rows, 0, 1);
  const Index gap = GENERATE(0, 3);
  const auto splits =
      time_splits(choose_time_blocks(network.dataset(world())), network.history.times, gap);
  std::multiset<Index> tested;
  for (const auto& [training, test] : splits) {
    tested.insert(test.begin(), test.end());
    CHECK(test.back() - test.front() + 1 == count_of(test));
    for (const Index t : training) {
      const Index kept = std::min(gap, rows / count_of(splits) / 2);
      CHECK((t < test.front() - kept || t > test.back() + kept));
    }
  }
  CHECK(std::vector(tested.begin(), tested.end()) == first_indices(rows));
}

TEST_CASE("stations that opened late have part of their record in every fold") {
  MadeUpNetwork network(10, 500, 0, 1);
  network.history.values.topLeftCorner(400, 6).setConstant(std::nan(""));
  for (const Split& split :
       time_splits(choose_time_blocks(network.dataset(world())), network.history.times, 0)) {
    const auto late = std::ranges::count_if(split.test, [](Index t) { return t >= 400; });
    CHECK(late <= 35);
  }
}

TEST_CASE(
    "a station is in service through its usual gaps, but not before it opened or in an outage") {
  History history{{}, RowMatrix::Ones(200, 3)};
  for (Index t = 0; t < 200; ++t) history.times.push_back(static_cast<double>(t));
  history.values.col(0).head(120).setConstant(std::nan(""));
  history.values.col(1).segment(50, 60).setConstant(std::nan(""));
  for (Index t = 0; t < 200; t += 4) history.values(t, 2) = std::nan("");
  const auto records = station_records(history, TimeKind::number);
  for (const double time : history.times) {
    CHECK(records[0].is_in_service(time) == (time >= 120));
    CHECK(records[1].is_in_service(time) == (time < 50 || time >= 110));
    CHECK(records[2].is_in_service(time));
  }
}

TEST_CASE("the persistence of a long history is found, and independent rows need no gap") {
  const double correlation = GENERATE(0.0, 0.7, 0.9);
  const MadeUpNetwork network(30, 200, correlation, 4);
  const auto models = fit_persistence(world(), network.history.values);
  double found = 0;
  for (const auto& [time, fraction, probability] : models)
    found += probability * fraction * std::exp(-1 / time);
  CHECK(found == Approx(correlation).margin(0.06));
  CHECK((gap_for(models) == 0) == (correlation == 0));
}

TEST_CASE(
    "a batch gives the filter's errors: exactly if no row needs another's gaps, else nearly") {
  const double persistence = GENERATE(0.0, 0.95);
  const double gaps = GENERATE(0.0, 0.3);
  RandomStream random(3, Purpose::signal);
  Prior prior = WholeProblem(random, 25, 8, true).prior;
  if (persistence > 0) prior.dynamics = constant_persistence(8, persistence);
  Trial trial;
  RowMatrix truth(600, 25);
  Vector state = random_matrix(random, 8, 1);
  for (Index t = 0; t < truth.rows(); ++t) {
    trial.times.push_back(static_cast<double>(t));
    state = persistence * state + std::sqrt(1 - square(persistence)) * random_matrix(random, 8, 1);
    truth.row(t) = prior.mean + *prior.factor * state.cwiseProduct(prior.variance.cwiseSqrt()) +
                   random_matrix(random, 25, 1).cwiseProduct(prior.residual.cwiseSqrt());
  }
  TrialVariable& variable =
      trial.variables.emplace_back(exactly_read(prior, truth, {1, 7, 8, 15, 22}));
  variable.sensors.noise.setConstant(0.05);
  for (double& reading : entries(variable.readings))
    reading = random.uniform() < gaps ? std::nan("") : reading;
  const double batch = score(trial).front().squares().sum();
  trial.precision = Trial::Precision::exact;
  const double tolerance = persistence == 0 ? 1e-9 : gaps == 0 ? 2e-3 : 0.03;
  CHECK(batch == Approx(score(trial).front().squares().sum()).epsilon(tolerance));
}

TEST_CASE("cross-validation returns each candidate's own folds on every rank") {
  const RowMatrix truth = RowMatrix::Zero(2, 3);
  RandomStream random(1, Purpose::signal);
  const Prior prior = WholeProblem(random, 3, 1, true).prior;
  const auto found = cross_validate(world(), 5, 2, [&](Index fold, Index candidate) {
    Prior shifted = prior;
    shifted.coefficient_mean.setZero();
    shifted.mean.setConstant(static_cast<double>(10 * candidate + fold));
    return Trial{{0, 1}, {exactly_read(shifted, truth, {})}};
  });
  for (Index candidate = 0; candidate < 2; ++candidate) {
    for (Index fold = 0; fold < 5; ++fold)
      CHECK(found[candidate].folds[fold][0].squares().sum() ==
            6 * square(static_cast<double>(10 * candidate + fold)));
  }
}

}  // namespace vantage
