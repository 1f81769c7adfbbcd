#pragma once

#include "vantage/core/data/reporting.hpp"
#include "vantage/core/learn/fit/sample_fit.hpp"
#include "vantage/core/learn/options.hpp"

namespace vantage {

/// The nodes that have a history, and what their graph says of them.
struct Stations {
  std::vector<Index> positions;  ///< of all ranks', ascending
  std::vector<Index> own;        ///< this rank's, as indices among its nodes
  StationSample sample;
  RowMatrix points = {};  ///< of this rank's stations, as in the sample
  /// If the sample is not all of them, one of these has a row for each of this rank's stations.
  std::shared_ptr<const RowMatrix> modes = {};
  std::optional<StationBand> band = {};
  std::optional<KernelOnModes> kernel = {};  ///< beside the modes, if there are coordinates
};

/// Collective.
Stations find_stations(const Dataset& data, const Variable& variable,
                       const VariableReporting& reporting, const LearnOptions& options);

/// How many stations the sample takes of a larger network.
Index sample_size(const LearnOptions& options);

/// The rank at which a low-rank fit truncates each fold's prior.
Index fold_width(Index max_sites);

}  // namespace vantage
