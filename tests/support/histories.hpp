#pragma once

#include "vantage/core/data/dataset.hpp"
#include "vantage/core/linalg/dense.hpp"
#include "vantage/tests/support/support.hpp"

namespace vantage {

/// Stations in the unit square, and a history of a Gaussian field about 20 whose covariance is
/// known.
struct MadeUpNetwork {
  MadeUpNetwork(Index count, Index rows, double persistence, std::uint64_t seed) {
    RandomStream random(seed, Purpose::signal);
    stations.space = Space::plane;
    for (Index i = 0; i < count; ++i) {
      stations.ids.push_back("s" + std::to_string(i));
      stations.coordinates.push_back({random.uniform(), random.uniform(), 0});
    }
    covariance = Matrix::NullaryExpr(count, count, [&](Index i, Index j) {
      return std::exp(
                 -std::sqrt(squared_distance(stations.coordinates[i], stations.coordinates[j]))) +
             (i == j ? 0.02 : 0);
    });
    history.values = random_matrix(random, rows, count) *
                     Cholesky::of_nearly_definite(covariance).lower().transpose();
    for (Index t = 0; t < rows; ++t) {
      history.times.push_back(static_cast<double>(t));
      if (t > 0)
        history.values.row(t) = persistence * history.values.row(t - 1) +
                                std::sqrt(1 - square(persistence)) * history.values.row(t);
    }
    history.values.array() += 20;
  }

  Dataset dataset(const Communicator& comm, TimeKind kind = TimeKind::label) const {
    return make_dataset(comm, stations, {{"", "", kind, history.times, history.values}});
  }

  StationTable stations;
  Matrix covariance;
  History history;
};

}  // namespace vantage
