#include "vantage/core/learn/training.hpp"

namespace vantage {

Prior VariableTraining::fold_prior(const Communicator& comm, Index fold,
                                   std::vector<Index> nodes) const {
  for (Index& node : nodes) node = node < 0 ? node : station_rows[node];
  Prior prior = gather_prior(comm, folds[fold].prior, nodes);
  // Every station has a residual, so a row without one is of another node.
  prior.residual = (prior.residual.array() > 0).select(prior.residual, prior.variance.minCoeff());
  return prior;
}

std::vector<double> fingerprint_of(const Dataset& data) {
  std::vector<double> sums;
  for (const Variable& variable : data.variables) {
    const auto values = variable.history.values.array();
    sums.push_back(static_cast<double>(values.rows()));
    sums.push_back(values.isNaN().select(0, values).sum());
  }
  return sums;
}

}  // namespace vantage
