#include "vantage/core/model/model.hpp"

#include <Eigen/LU>
#include <catch2/catch.hpp>
#include <cmath>

#include "vantage/core/data/dataset.hpp"
#include "vantage/core/estimate/reconstruct_model.hpp"
#include "vantage/core/store/model_store.hpp"
#include "vantage/tests/support/support.hpp"

namespace vantage {

namespace {

constexpr Index kModelNodes = 7;

/// Variables with two coefficients each, in which a node's values follow from its position.
Model small_model(const Communicator& comm, Index variables = 1) {
  StationTable stations{{}, Space::plane};
  for (Index i = 0; i < kModelNodes; ++i) {
    stations.ids.push_back("n\"" + std::to_string(i));
    stations.coordinates.push_back({static_cast<double>(i * 3 % kModelNodes), 1, 0});
  }
  const Dataset data = make_dataset(comm, stations, {{"any"}});
  const Index owned = data.nodes().owned();
  const Vector position = Vector::NullaryExpr(
      owned, [&](Index i) { return static_cast<double>(data.nodes().positions[i]); });
  auto factor = std::make_shared<RowMatrix>(owned, 2);
  factor->col(0) = position.array().cos();
  factor->col(1) = position.array().sin();
  Model model{data.nodes(), data.ids};
  for (Index v = 0; v < variables; ++v) {
    const Prior prior{factor,
                      Eigen::Vector2d(4, 1),
                      Vector::Zero(2),
                      position.array() + 10 * static_cast<double>(v),
                      Vector::Constant(owned, 0.25),
                      RowMatrix(owned, 0),
                      0,
                      {}};
    model.variables.push_back(
        {"v" + std::to_string(v), prior, 0.1 * position, {{TimeKind::date}, "ppb"}});
  }
  model.reading_settings = "input: {}\n";
  return model;
}

void check_small_model(const Model& whole, Index variables) {
  REQUIRE(whole.is_whole());
  REQUIRE(count_of(whole.variables) == variables);
  CHECK(whole.reading_settings == "input: {}\n");
  const VariableModel& last = whole.variables.back();
  CHECK(last.name == "v" + std::to_string(variables - 1));
  CHECK(last.record.unit == "ppb");
  CHECK(last.record.timeline.kind == TimeKind::date);
  CHECK(last.prior.variance == Eigen::Vector2d(4, 1));
  for (Index i = 0; i < kModelNodes; ++i) {
    CHECK(whole.ids->own(i) == "n\"" + std::to_string(i));
    CHECK(whole.nodes.coordinates[i][0] == static_cast<double>(i * 3 % kModelNodes));
    CHECK(last.prior.mean[i] == static_cast<double>(i + 10 * (variables - 1)));
    CHECK((*last.prior.factor)(i, 1) == Approx(std::sin(static_cast<double>(i))));
    CHECK(last.noise[i] == Approx(0.1 * static_cast<double>(i)));
  }
}

}  // namespace

TEST_CASE("a model is whole and in the order of position once gathered, or saved and loaded") {
  const Index variables = GENERATE(1, 2);
  const Model model = small_model(world(), variables);
  check_small_model(gather_model(model), variables);

  const Scratch scratch;
  save_model(model, scratch / "model");
  check_small_model(load_model(scratch / "model"), variables);

  FileContents files;
  MemorySink sink(world(), files);
  write_model(sink, model, "kept/");
  const FilesInMemory in_memory({files.begin(), files.end()});
  check_small_model(load_model("kept"), variables);
}

TEST_CASE("save_model replaces an earlier model, and nothing else") {
  const Scratch scratch;
  const Path folder = scratch / ".";
  const Path notes = scratch.write("notes.txt", "mine");
  save_model(small_model(world(), 2), folder);
  save_model(small_model(world(), 1), folder);
  check_small_model(load_model(folder), 1);
  CHECK(!exists(folder / "variable2.mean.npy"));
  CHECK(read_range(notes, 0, 4) == "mine");

  const Path taken = scratch.write("correlation.npy", "mine");
  CHECK_THROWS_AS(save_model(small_model(world(), 2), folder), InputError);
  CHECK(read_range(taken, 0, 4) == "mine");
  Model broken = small_model(world());
  if (world().is_root()) broken.variables[0].noise.resize(0);
  CHECK_THROWS_WITH(save_model(broken, folder), Catch::Contains("noise"));
  check_small_model(load_model(folder), 1);

  const Scratch other;
  other.write("model.json", "{}");
  CHECK_THROWS_AS(save_model(small_model(world()), other / "."), InputError);
}

TEST_CASE("a model's estimates are those of Gaussian conditioning, on the union of the times") {
  const Model model = gather_model(small_model(world(), 2));
  const std::vector<Index> sensors{5, 2};
  const RowMatrix row = Eigen::RowVector2d(7, 1);
  const RowMatrix gap = Eigen::RowVector2d(12, std::nan(""));
  const ModelEstimates found = reconstruct_model(model, {{sensors, {9}, row}, {sensors, {3}, gap}});
  REQUIRE(found.times == std::vector<double>{3, 9});

  const Prior& prior = model.variables[0].prior;
  const Matrix covariance =
      *prior.factor * prior.variance.asDiagonal() * prior.factor->transpose() +
      Matrix(prior.residual.asDiagonal());
  const Matrix cross = covariance(Eigen::all, sensors);
  const Matrix gain = cross * (Matrix(covariance(sensors, sensors)) +
                               Matrix(Eigen::Vector2d(0.5, 0.2).asDiagonal()))
                                  .inverse();
  CHECK(found.estimates[0].row(0).transpose().isApprox(prior.mean));
  CHECK(found.estimates[0].row(1).transpose().isApprox(prior.mean + gain * Eigen::Vector2d(2, -1),
                                                       1e-9));
  CHECK(found.deviations[0].row(1).transpose().isApprox(
      (covariance - gain * cross.transpose()).diagonal().cwiseSqrt(), 1e-9));
  CHECK(found.estimates[1](0, 0) ==
        Approx(10 + covariance(0, 5) / (covariance(5, 5) + 0.5) * (12 - 15)));

  const ModelEstimates alone = reconstruct_model(
      model, {{}, {sensors, {9, 3}, RowMatrix::Ones(2, 2)}}, {.with_deviations = false});
  CHECK(alone.times == std::vector<double>{9, 3});
  CHECK(alone.deviations.empty());
}

TEST_CASE("reconstruct_model names the argument that is wrong") {
  const Model model = gather_model(small_model(world()));
  const auto refuses = [&](const std::string& argument,
                           const std::vector<SensorReadings>& readings) {
    CHECK_THROWS_AS(reconstruct_model(model, readings), InputError);
    CHECK_THROWS_WITH(reconstruct_model(model, readings), Catch::StartsWith(argument));
  };
  const RowMatrix row = RowMatrix::Ones(1, 2);
  refuses("readings has", {});
  refuses("readings[0].positions", {{{0, kModelNodes}, {0}, row}});
  refuses("readings[0].positions", {{{1, 1}, {0}, row}});
  refuses("readings[0].values", {{{1}, {0}, row}});
  refuses("readings[0].values", {{{0, 1}, {0, 1}, row}});
  refuses("readings[0].values", {{{0, 1}, {0}, HUGE_VAL * row}});
  refuses("readings[0].times", {{{0, 1}, {std::nan("")}, row}});
}

TEST_CASE("a model in parts gives the estimates of the whole one") {
  const Model parts = small_model(world());
  const SensorReadings readings{{0, 1}, {0}, RowMatrix::Ones(1, 2)};
  CHECK(reconstruct_model(parts, {readings}).estimates[0] ==
        reconstruct_model(gather_model(parts), {readings}).estimates[0]);
}

}  // namespace vantage
