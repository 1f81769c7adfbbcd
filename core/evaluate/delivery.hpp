#pragma once

#include <functional>
#include <optional>

#include "vantage/core/base/random.hpp"
#include "vantage/core/design/problem/problem.hpp"
#include "vantage/core/evaluate/site_set.hpp"

namespace vantage {

/// How readings travel from the sites, and which are lost on the way. The simulator's radio network
/// is one. Arrivals have a row for each round and a column for each site, and count its readings
/// that arrive. All calls are collective.
class Delivery {
 public:
  virtual ~Delivery() = default;

  /// For every position, the chance that a reading arrives while nothing else is sent.
  virtual const std::vector<double>& chances() const = 0;
  /// Whether any reading can be lost before a mote dies.
  virtual bool loses() const = 0;
  /// The resources, such as batteries, that a design must not exhaust.
  virtual Loads loads() const = 0;

  /// Independent rounds in which no mote has died: at least one, and at most that many.
  virtual RowMatrix sample(const SiteSet& sites, Index rounds) const = 0;
  /// So many rounds in turn, in which motes may die.
  virtual RowMatrix run(const SiteSet& sites, Index rounds) const = 0;

  /// Whether a site's delivery depends on the whole design.
  virtual bool contends() const = 0;
  /// If it does: the best design under that load, from some first ones. `solve` designs for the
  /// deliveries in a problem, with some effort.
  using Solve = std::function<std::optional<Design>(const Problem& problem, double effort)>;
  virtual Design redesign(const Problem& problem, const std::vector<Design>& starts, double effort,
                          const Solve& solve) const = 0;
};

/// One round in which nothing is lost.
RowMatrix all_arrive(const SiteSet& sites);

/// What one site reports of a column of true values: each is the mean of the readings that arrive,
/// with that noise variance in each, or NaN if none does. The `arrived` counts repeat.
void transmit(Eigen::Ref<Vector, 0, Eigen::InnerStride<>> values, double noise,
              const Vector& arrived, RandomStream random);

}  // namespace vantage
