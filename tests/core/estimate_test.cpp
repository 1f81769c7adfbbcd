#include <catch2/catch.hpp>
#include <numbers>

#include "vantage/core/graph/curve.hpp"
#include "vantage/core/graph/generate.hpp"
#include "vantage/core/learn/learn.hpp"
#include "vantage/core/linalg/dense.hpp"
#include "vantage/tests/support/support.hpp"

namespace vantage {

namespace {

/// Rows from a smooth field with a level of 20 and a cycle of 12 rows, of which a tenth are
/// missing.
History synthetic_history(const Graph& graph, Index rows, double cycle,
                          Matrix* covariance = nullptr) {
  RandomStream random(9, Purpose::signal);
  const Index nodes = graph.nodes.total();
  Matrix places(graph.nodes.owned(), 2);
  for (Index i = 0; i < places.rows(); ++i)
    places.row(i) << graph.nodes.coordinates[i][0], graph.nodes.coordinates[i][1];
  places = whole_rows(graph.nodes, places);
  const Matrix kernel = Matrix::NullaryExpr(nodes, nodes, [&](Index i, Index j) {
    return std::exp(-(places.row(i) - places.row(j)).norm()) + (i == j ? 0.02 : 0);
  });
  if (covariance != nullptr) *covariance = kernel;
  History history{{},
                  (random_matrix(random, rows, nodes) *
                   Cholesky::of_nearly_definite(kernel).lower().transpose())
                          .array() +
                      20};
  const Vector phases = random_matrix(random, nodes, 1);
  for (Index t = 0; t < rows; ++t) {
    history.times.push_back(static_cast<double>(t));
    for (Index i = 0; i < nodes; ++i) {
      history.values(t, i) += cycle * std::sin(std::numbers::pi * history.times[t] / 6 + phases[i]);
      if (random.uniform() < 0.1) history.values(t, i) = std::nan("");
    }
  }
  return history;
}

Graph station_graph(const Communicator& comm, Index nodes) {
  return connect_points(partition_along_curve(generate_points(comm, Pattern::uniform, nodes, 2, 6)),
                        {6, 0}, {});
}

Matrix covariance_of(const Nodes& nodes, const Prior& prior) {
  const Matrix factor = whole_rows(nodes, *prior.factor);
  return factor * prior.variance.asDiagonal() * factor.transpose() +
         Matrix(whole_rows(nodes, prior.residual).asDiagonal());
}

}  // namespace

TEST_CASE("the filter equals conditioning the joint Gaussian on all rows so far, for any gaps") {
  constexpr Index kNodes = 7;
  constexpr Index kRows = 40;
  RandomStream random(1, Purpose::signal);
  Prior prior = WholeProblem(random, kNodes, 3, true).prior;
  prior.mean = random_matrix(random, kNodes, 1);
  prior.dynamics = {Vector::Constant(3, 0.6), (Matrix(2, 2) << 0.5, 0.3, -0.2, 0.4).finished(), 1};
  Matrix step = 0.6 * Matrix::Identity(3, 3);
  step.topLeftCorner(2, 2) = prior.dynamics.coupling;
  const Matrix loadings = *prior.factor * prior.variance.cwiseSqrt().asDiagonal();
  Matrix joint(kNodes * kRows, kNodes * kRows);
  for (Index s = 0; s < kRows; ++s) {
    Matrix power = Matrix::Identity(3, 3);
    for (Index t = s; t < kRows; ++t, power = step * power) {
      joint.block(t * kNodes, s * kNodes, kNodes, kNodes) = loadings * power * loadings.transpose();
      joint.block(s * kNodes, t * kNodes, kNodes, kNodes) =
          loadings * power.transpose() * loadings.transpose();
    }
  }
  joint.diagonal() += prior.residual.replicate(kRows, 1);
  Vector mean = prior.mean.replicate(kRows, 1);

  const Sensors sensors{prior, Vector::Constant(kNodes, 0.05), {0, 1, 2, 3, 4, 5, 6}};
  Reconstructor reconstructor(prior, sensors);
  for (Index t = 0; t < kRows; ++t) {
    if (t == 5 || t == 36) continue;  // rows that the table lacks
    Vector readings = random_matrix(random, kNodes, 1);
    for (Index i = 0; i < kNodes; ++i) {
      // Random gaps, then an empty row, then a steady pattern.
      if (t < 12 ? random.uniform() < 0.5 : t == 12 || i > 1) {
        readings[i] = std::nan("");
        continue;
      }
      const Vector cross = joint.col(t * kNodes + i);
      mean += cross * (readings[i] - mean[t * kNodes + i]) / (cross[t * kNodes + i] + 0.05);
      joint -= cross * cross.transpose() / (cross[t * kNodes + i] + 0.05);
    }
    CHECK(reconstructor.step(static_cast<double>(t), readings));
    CHECK(reconstructor.estimates().isApprox(mean.segment(t * kNodes, kNodes), 1e-6));
    CHECK(reconstructor.deviations().isApprox(
        joint.diagonal().segment(t * kNodes, kNodes).cwiseSqrt(), 1e-6));
  }
}

TEST_CASE("readings taken in two calls give the posterior of one, and so do two steps of time") {
  RandomStream random(2, Purpose::signal);
  Prior prior = WholeProblem(random, 6, 3, false).prior;
  prior.dynamics = constant_persistence(3, 0.7);
  const Observations some{{0, 2}, {4, 9}, {1, -2}};
  const RowMatrix rows = (*prior.factor)(some.rows, Eigen::all);
  const Matrix weighted = rows.transpose() * Eigen::Vector2d(4, 9).asDiagonal();
  const Matrix before = prior.variance.asDiagonal();
  Matrix covariance = before;
  Vector mean = Vector::Zero(3);
  KalmanFilter filter(prior);
  for (const char action : std::string_view("ooaoaaoaooaoaoao")) {
    if (action == 'a') {
      filter.advance(1);
      mean *= 0.7;
      covariance = 0.49 * covariance + 0.51 * before;
    } else {
      CHECK(filter.observe(some));
      const Matrix precision = Cholesky::of(covariance).value().inverse();
      covariance = Cholesky::of(precision + weighted * rows).value().inverse();
      mean = covariance * (precision * mean + weighted * Eigen::Vector2d(1, -2));
    }
    CHECK(filter.mean().isApprox(mean, 1e-9));
    CHECK(filter.covariance().isApprox(covariance, 1e-9));
  }
}

TEST_CASE("each fold holds out one block of rows, and its prior has not seen them") {
  const Graph graph = station_graph(world(), 12);
  History history = synthetic_history(graph, 52, 0);
  history.values = history.values.array().isNaN().select(20, history.values);
  const Learned learned =
      learn_prior(graph, find_components(graph), history, {TimeKind::label, 3, nullptr});
  const History own = own_columns(graph.nodes, history);
  Index first = 0;
  for (const Fold& fold : learned.folds) {
    const Index rows = fold.held_out.values.rows();
    CHECK((rows == 10 || rows == 11));
    CHECK(fold.held_out.values == own.values.middleRows(first, rows));
    Vector weights = Vector::Zero(52);
    for (Index t = 0; t < 52; ++t) {
      const Index age = t < first ? first - 1 - t : t - first - rows;
      if (age >= 0)
        weights[t] = std::pow(0.5, learned.recipe.weighting.forgetting * static_cast<double>(age) /
                                       static_cast<double>(52 - rows));
    }
    CHECK(fold.prior.mean.isApprox(own.values.transpose() * weights / weights.sum(), 1e-9));
    first += rows;
  }
  CHECK(first == 52);
}

TEST_CASE(
    "a long history with gaps gives back its covariance and its cycle, at any number of ranks") {
  const Graph graph = station_graph(world(), 20);
  Matrix truth;
  const History history = synthetic_history(graph, 1200, 1, &truth);
  const Learned learned =
      learn_prior(graph, find_components(graph), history, {TimeKind::number, 4, nullptr});
  CHECK(learned.prior.period == 12);
  CHECK((covariance_of(graph.nodes, learned.prior) - truth).norm() < 0.15 * truth.norm());
  CHECK((learned.prior.mean.array() - 20).abs().maxCoeff() < 0.15);
  const Graph alone = station_graph({}, 20);
  CHECK(
      covariance_of(
          alone.nodes,
          learn_prior(alone, find_components(alone), history, {TimeKind::number, 4, nullptr}).prior)
          .isApprox(covariance_of(graph.nodes, learned.prior), 1e-9));
}

TEST_CASE("with fewer times than stations, one without history follows its neighbours") {
  for (const Index nodes : {60, 900}) {  // with a full covariance, and with one of low rank
    const Graph graph = station_graph(world(), nodes);
    History history = synthetic_history(graph, 20, 0);
    history.values.col(3).setConstant(std::nan(""));
    const Learned learned =
        learn_prior(graph, find_components(graph), history, {TimeKind::label, 5, nullptr});
    CHECK(learned.stations == nodes - 1);
    CHECK(learned.prior.width() <= 200);
    CHECK(whole_rows(graph.nodes, learned.prior.mean)(3, 0) == Approx(20).margin(1));
    const Matrix covariance = covariance_of(graph.nodes, learned.prior);
    Index neighbour = 0;
    dense_laplacian(graph).col(3).minCoeff(&neighbour);
    CHECK(covariance(3, neighbour) >
          0.6 * std::sqrt(covariance(3, 3) * covariance(neighbour, neighbour)));
  }
}

TEST_CASE(
    "a place with no history follows the edges or the coordinates, whichever the field does") {
  constexpr Index kHidden = 68;
  const Index nodes = GENERATE(120, 200);  // in one block of the likelihood, and in several
  const bool along_edges = GENERATE(true, false);
  // The edges make a path whose steps jump about among points on a line.
  const auto x_of = [&](Index i) { return static_cast<double>(i * 37 % nodes); };
  PointSet points{Layout::even(world(), nodes), Space::plane, {}};
  Buffer<Edge> edges;
  for (Index i = points.layout.begin(); i < points.layout.end(); ++i) {
    points.coordinates.push_back({x_of(i), static_cast<double>(i % 3), 0});
    if (i > 0) edges.push_back({i - 1, i, 1});
  }
  const Graph graph = graph_from_edges(points, std::move(edges));
  RandomStream random(1, Purpose::signal);
  const auto level = [&](Index i) {
    return 10 * std::sin((along_edges ? static_cast<double>(i) : x_of(i)) / 12);
  };
  History history{{}, 0.1 * random_matrix(random, 8, nodes)};
  for (Index t = 0; t < history.values.rows(); ++t) {
    history.times.push_back(static_cast<double>(t));
    const double size = 1 + 0.2 * random.normal();
    for (Index i = 0; i < nodes; ++i) history.values(t, i) += size * level(i);
  }
  const double truth = history.values.col(kHidden).mean();
  history.values.col(kHidden).setConstant(std::nan(""));
  const Learned learned =
      learn_prior(graph, find_components(graph), history,
                  {.time_kind = TimeKind::label, .sites = 5, .has_own_edges = true});
  CHECK(whole_rows(graph.nodes, learned.prior.mean)(kHidden, 0) == Approx(truth).margin(0.4));
  CHECK(learned.hidden_stations.value().rmse < 0.7);
}

}  // namespace vantage
