#include "vantage/core/study/case_discs.hpp"

#include <cmath>

namespace vantage {

namespace {

Vector at_all_nodes(const UnitDiscs& unit, const Vector& values, Index nodes) {
  Vector all = Vector::Zero(nodes);
  for (Index k = 0; k < values.size(); ++k) all[unit.nodes[k]] = values[k];
  return all;
}

Vector at_own_nodes(const UnitDiscs& unit, const Vector& all) {
  return Vector::NullaryExpr(count_of(unit.nodes), [&](Index k) { return all[unit.nodes[k]]; });
}

}  // namespace

bool wants_exact(DiscMode mode, Index nodes) {
  return mode == DiscMode::exact || (mode == DiscMode::automatic && nodes <= kExactDiscLimit);
}

CoherenceDiscs coherence_discs(const Nodes& nodes, const Prior& prior, DiscMode mode) {
  CoherenceDiscs discs{{}, {}, wants_exact(mode, nodes.total())};
  const Vector everywhere = Vector::Ones(prior.nodes());
  const Vector weights = prior.coherence_weights();
  discs.plain = gershgorin_discs(nodes.comm(), *prior.factor, Vector::Ones(prior.width()),
                                 everywhere, discs.exact);
  discs.bayesian =
      weights.isConstant(weights[0], 0)
          ? Discs{weights[0] * discs.plain.centres, weights[0] * discs.plain.radii}
          : gershgorin_discs(nodes.comm(), *prior.factor, weights, everywhere, discs.exact);
  if (mode == DiscMode::off) {
    discs.plain.radii.setConstant(std::nan(""));
    discs.bayesian.radii.setConstant(std::nan(""));
  }
  return discs;
}

std::shared_ptr<const UnitDiscs> UnitDiscMaker::discs_of(const Method& method,
                                                         const Vector& design_weights) {
  constexpr double kSameWeight = 1e-14;  // what scaling by another budget and back may change
  auto& last = last_[&method];
  if (last) {
    const Vector change =
        at_all_nodes(*last, last->design_weights, design_weights.size()) - design_weights;
    if (!comm_.any((change.array().abs() > kSameWeight * design_weights.array()).any()))
      return last;
  }
  UnitDiscs unit;
  for (Local i = 0; i < design_weights.size(); ++i) {
    if (design_weights[i] > 0) unit.nodes.push_back(i);
  }
  unit.exact = wants_exact(mode_, comm_.sum(count_of(unit.nodes)));
  const Vector weights =
      method.bayesian ? prior_.coherence_weights() : Vector::Ones(prior_.width());
  const Discs discs = gershgorin_discs(comm_, *prior_.factor, weights, design_weights, unit.exact);
  unit.design_weights = at_own_nodes(unit, design_weights);
  unit.discs = {at_own_nodes(unit, discs.centres), at_own_nodes(unit, discs.radii)};
  return last = std::make_shared<UnitDiscs>(std::move(unit));
}

CaseDiscs case_discs(const Case& result, const Vector& noise) {
  const UnitDiscs& unit = *result.discs;
  const Index nodes = noise.size();
  const auto readings = static_cast<double>(result.design.total_readings());
  CaseDiscs all{at_all_nodes(unit, unit.design_weights, nodes),
                {readings * at_all_nodes(unit, unit.discs.centres, nodes),
                 readings * at_all_nodes(unit, unit.discs.radii, nodes)},
                unit.exact};
  if (result.method->bayesian) all.discs.centres += noise;
  return all;
}

}  // namespace vantage
