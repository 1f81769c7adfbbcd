#include "vantage/core/design/problem/candidates.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "vantage/core/base/arguments.hpp"
#include "vantage/core/base/indices.hpp"

namespace vantage {

namespace {

/// Each row with its residual and its common noise.
std::vector<double> packed(const VariableAtNodes& variable) {
  const Index width = variable.rows->cols();
  std::vector<double> values(variable.rows->rows() * (width + 2));
  auto rows = RowMatrix::Map(values.data(), variable.rows->rows(), width + 2);
  rows.leftCols(width) = *variable.rows;
  rows.col(width) = variable.residuals;
  rows.col(width + 1) = variable.common_noise;
  return values;
}

/// Sites in the order of position. values_of(v) gives their packed rows of a variable of `like`.
template <class Values>
Candidates unpacked(const std::vector<Site>& sites, const Candidates& like,
                    const Values& values_of) {
  auto order = first_indices(count_of(sites));
  std::ranges::sort(order, {}, [&](Index k) { return sites[k].position; });
  Candidates all{picked(sites, order)};
  for (Index v = 0; v < count_of(like.variables); ++v) {
    const Index width = like.rows(v).cols();
    const std::vector<double> values = values_of(v);
    const auto rows = RowMatrix::Map(values.data(), all.size(), width + 2);
    all.variables.push_back({std::make_shared<RowMatrix>(rows(order, Eigen::seqN(0, width))),
                             rows(order, width), rows(order, width + 1)});
  }
  return all;
}

/// What every rank has sent here of some part of its parcels, in rank order. Collective.
template <class Part>
auto exchange_part(const Communicator& comm, const std::vector<Candidates>& parcels,
                   const Part& part_of) {
  std::vector<std::invoke_result_t<Part, Candidates>> parts(parcels.size());
  std::ranges::transform(parcels, parts.begin(), part_of);
  parts = comm.exchange(std::move(parts));
  for (std::size_t r = 1; r < parts.size(); ++r)
    parts[0].insert(parts[0].end(), parts[r].begin(), parts[r].end());
  return std::move(parts[0]);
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
  const Candidates mine = subset(indices);
  return unpacked(comm.gather(mine.sites), mine,
                  [&](Index v) { return comm.gather(packed(mine.variables[v])); });
}

Candidates exchange_candidates(const Communicator& comm, const std::vector<Candidates>& parcels) {
  return unpacked(
      exchange_part(comm, parcels, [](const Candidates& parcel) { return parcel.sites; }),
      parcels.front(), [&](Index v) {
        return exchange_part(comm, parcels,
                             [v](const Candidates& parcel) { return packed(parcel.variables[v]); });
      });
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
