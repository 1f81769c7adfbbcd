#include "vantage/core/design/problem/candidates.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "vantage/core/base/arguments.hpp"
#include "vantage/core/base/indices.hpp"

namespace vantage {

namespace {

/// Every rank's rows of one variable, in rank order. Collective.
VariableAtNodes gather_variable(const Communicator& comm, const VariableAtNodes& mine) {
  const Index width = mine.rows->cols();
  std::vector<double> values(mine.rows->rows() * (width + 2));
  auto packed = RowMatrix::Map(values.data(), mine.rows->rows(), width + 2);
  packed.leftCols(width) = *mine.rows;
  packed.col(width) = mine.residuals;
  packed.col(width + 1) = mine.common_noise;
  values = comm.gather(values);
  const auto all = RowMatrix::Map(values.data(), count_of(values) / (width + 2), width + 2);
  return {std::make_shared<RowMatrix>(all.leftCols(width)), all.col(width), all.col(width + 1)};
}

}  // namespace

std::vector<Site> default_sites(const Nodes& nodes, double noise) {
  require_non_negative({"noise"}, noise);
  std::vector<Site> sites(nodes.owned(), Site{.noise = noise});
  for (Index i = 0; i < nodes.owned(); ++i) {
    sites[i].position = nodes.positions[i];
    sites[i].sequence = nodes.sequence(i);
    if (nodes.space != Space::none) sites[i].coordinates = nodes.coordinates[i];
  }
  return sites;
}

SiteTerms SiteModel::terms_under_loss(Index readings) const {
  const auto m = static_cast<double>(readings);
  const double reached = 1 - std::pow(1 - delivery, m);
  const SiteTerms none = terms_of_arrived(0);
  const SiteTerms all = terms_of_arrived(m);
  return {std::min(reached * all.weight, terms_of_arrived(delivery * m).weight),
          std::lerp(none.variance_weight, all.variance_weight, reached),
          std::lerp(none.residual_error, all.residual_error, reached)};
}

Candidates Candidates::subset(const std::vector<Index>& indices) const {
  Candidates some{picked(sites, indices)};
  for (const VariableAtNodes& variable : variables) {
    some.variables.push_back({std::make_shared<RowMatrix>((*variable.rows)(indices, Eigen::all)),
                              variable.residuals(indices), variable.common_noise(indices)});
  }
  return some;
}

Candidates Candidates::gather(const Communicator& comm, std::vector<Index> indices) const {
  std::ranges::sort(indices);
  indices.erase(std::unique(indices.begin(), indices.end()), indices.end());
  Candidates all = subset(indices);
  all.sites = comm.gather(all.sites);
  for (VariableAtNodes& variable : all.variables) variable = gather_variable(comm, variable);
  auto order = first_indices(all.size());
  std::ranges::sort(order, {}, [&](Index k) { return all.sites[k].position; });
  return all.subset(order);
}

Index Candidates::find(Index position) const {
  const auto at = std::ranges::lower_bound(sites, position, {}, &Site::position);
  return at != sites.end() && at->position == position ? at - sites.begin() : -1;
}

Index Design::total_readings() const {
  return std::accumulate(readings.begin(), readings.end(), Index{0});
}

double Design::cost() const {
  double sum = 0;
  for (Index k = 0; k < nodes.size(); ++k) {
    sum += nodes.sites[k].cost * static_cast<double>(readings[k] - nodes.sites[k].existing);
  }
  return sum;
}

std::vector<Index> locate(const Candidates& candidates, const Design& design) {
  std::vector<Index> indices(design.nodes.size(), -1);
  if (indices.empty()) return indices;
  std::vector<bool> chosen(design.nodes.sites.back().position + 1, false);
  for (const Site& site : design.nodes.sites) chosen[site.position] = true;
  for (Index i = 0; i < candidates.size(); ++i) {
    const Index position = candidates.sites[i].position;
    if (position < count_of(chosen) && chosen[position]) indices[design.nodes.find(position)] = i;
  }
  return indices;
}

}  // namespace vantage
