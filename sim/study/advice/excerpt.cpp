#include "vantage/sim/study/advice/excerpt.hpp"

#include <set>

#include "vantage/core/graph/subset.hpp"

namespace vantage {

Excerpt::Excerpt(const Nodes& nodes, const VariablePriors& priors,
                 const std::vector<History>& truths, const Vector& noise,
                 const std::vector<Index>& shown, const std::vector<Index>& others)
    : times_(truths.front().times) {
  std::set<Index> all(shown.begin(), shown.end());
  all.insert(others.begin(), others.end());
  positions_.assign(all.begin(), all.end());
  shown_ = indices_of(shown);
  noise_ = gather_rows(nodes, noise, positions_);
  const auto own = own_indices(nodes, positions_);
  for (std::size_t v = 0; v < priors.size(); ++v) {
    Field& field = fields_.emplace_back();
    field.prior = gather_prior(nodes.comm(), priors[v].prior, own);
    field.values = gather_columns(nodes.comm(), truths[v].values, own);
    field.shown_prior = gather_prior({}, field.prior, shown_);
    field.truth = field.values(Eigen::all, shown_);
  }
}

std::vector<Index> Excerpt::indices_of(const std::vector<Index>& positions) const {
  std::vector<Index> indices(positions.size());
  std::ranges::transform(positions, indices.begin(), [&](Index position) {
    return std::ranges::lower_bound(positions_, position) - positions_.begin();
  });
  return indices;
}

std::vector<Index> Excerpt::among_shown(const std::vector<Index>& sites) const {
  auto indices = indices_of(sites);
  for (Index& index : indices) {
    const auto found = std::ranges::lower_bound(shown_, index);
    index = found != shown_.end() && *found == index ? found - shown_.begin() : -1;
  }
  return indices;
}

void Excerpt::rebuild_from(const std::vector<Index>& sites, const RebuildOptions& options,
                           const RowUse& use) const {
  const auto indices = indices_of(sites);
  std::vector<Sensors> sensors(fields_.size());
  std::vector<RowMatrix> readings(fields_.size());
  std::vector<FieldReadings> fields;
  for (std::size_t v = 0; v < fields_.size(); ++v) {
    sensors[v] = {gather_prior({}, fields_[v].prior, indices), noise_(indices), among_shown(sites)};
    readings[v] = fields_[v].values(Eigen::all, indices);
    fields.push_back({fields_[v].shown_prior, sensors[v], readings[v]});
  }
  rebuild(fields, times_, first_indices(count_of(times_)), options, use);
}

std::vector<History> common_stretch(const std::vector<const History*>& histories, Index most,
                                    double start) {
  const CommonRows common = common_rows(histories);
  const Index rows = std::min(most, count_of(common.times));
  const auto first = static_cast<Index>(start * static_cast<double>(count_of(common.times) - rows));
  std::vector<History> stretches;
  for (std::size_t v = 0; v < histories.size(); ++v) {
    const RowMatrix& values = histories[v]->values;
    History& stretch = stretches.emplace_back(
        History{{common.times.begin() + first, common.times.begin() + first + rows},
                RowMatrix::Constant(rows, values.cols(), std::nan(""))});
    for (Index t = 0; t < values.rows(); ++t) {
      if (const Index row = common.rows_of[v][t] - first; row >= 0 && row < rows)
        stretch.values.row(row) = values.row(t);
    }
  }
  return stretches;
}

std::vector<Index> all_positions(const Nodes& nodes, const std::vector<Index>& indices) {
  auto positions = nodes.comm().gather(picked(nodes.positions, indices));
  std::ranges::sort(positions);
  return positions;
}

std::vector<Index> positions_of(const Design& design) {
  std::vector<Index> positions(design.nodes.sites.size());
  std::ranges::transform(design.nodes.sites, positions.begin(), &Site::position);
  return positions;
}

}  // namespace vantage
