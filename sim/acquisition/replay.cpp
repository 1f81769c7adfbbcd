#include "vantage/sim/acquisition/replay.hpp"

#include <cmath>

namespace vantage {

namespace {

/// A deployment with the design that it refers to.
struct OwnDeployment {
  OwnDeployment(const Network& network, Design sites, std::uint64_t seed, Index rounds)
      : design(std::move(sites)), deployment(network, design, seed, rounds) {}
  Design design;
  Deployment deployment;
};

}  // namespace

Placement placement_of(const Problem& problem, const Design& design, const Prior& prior,
                       const TrialPlan& plan, Index trial, Index rows) {
  Sensors sensors{Prior(), Vector(design.nodes.size()), locate(problem.candidates, design)};
  sensors.prior = gather_prior(problem.comm, prior, sensors.indices);
  if (plan.least_squares) sensors.prior = flattened(sensors.prior);
  for (Index k = 0; k < design.nodes.size(); ++k) sensors.noise[k] = design.nodes.sites[k].noise;
  if (plan.network == nullptr) return {std::move(sensors)};

  const auto own = std::make_shared<OwnDeployment>(*plan.network, design, plan.seed, rows);
  own->deployment.start(trial);
  return {std::move(sensors), [own](Index, Vector& readings) {
            const auto& arrived = own->deployment.next_round();
            for (Index k = 0; k < readings.size(); ++k)
              readings[k] = arrived[k] > 0 ? readings[k] : std::nan("");
          }};
}

Vector reading_noise(const Problem& problem) {
  Vector noise(problem.candidates.size());
  for (Index i = 0; i < noise.size(); ++i) noise[i] = problem.candidates.sites[i].noise;
  return noise;
}

}  // namespace vantage
