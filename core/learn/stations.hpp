#pragma once

#include "vantage/core/learn/fit/sample_fit.hpp"
#include "vantage/core/learn/learn.hpp"

namespace vantage {

/// The nodes that have a history, and what their graph says of them.
struct Stations {
  std::vector<Index> positions;  ///< of all ranks', ascending
  std::vector<Index> own;        ///< this rank's, as indices among its nodes
  StationSample sample;
  /// If the sample is not all of them, one of these has a row for each of this rank's stations.
  std::shared_ptr<const RowMatrix> modes = {};
  std::optional<StationBand> band = {};
  std::optional<KernelOnModes> kernel = {};  ///< beside the modes, if there are coordinates

  bool are_all_in_sample() const { return sample.history.values.cols() == count_of(positions); }
};

/// The history has a column for each of this rank's nodes. Throws InputError if there is no
/// station. Collective.
Stations find_stations(const Graph& graph, const Components& components, const History& history,
                       const LearnOptions& options);

/// How many stations the sample takes for a design of so many sites.
Index sample_size(Index sites);

}  // namespace vantage
