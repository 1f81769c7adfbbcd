#pragma once

#include <optional>

#include "vantage/core/spectral/basis.hpp"
#include "vantage/core/store/files/files.hpp"
#include "vantage/sim/common/log.hpp"

namespace vantage {

/// Identifies a graph, a Laplacian and a band. Collective.
std::uint64_t basis_key(const Graph& graph, Laplacian kind, const std::vector<Index>& band);

/// The stored basis, whatever the number of ranks that wrote it. Empty if there is no file, and,
/// with a warning, if it is stale or damaged. Collective.
std::optional<Basis> load_basis(const Path& path, const Nodes& nodes,
                                const std::vector<Index>& band, std::uint64_t key, Log& log);

/// A file that is not recognisably a stored basis is left alone. That, and a failure to
/// write, are warnings. Collective.
void store_basis(const Path& path, const Nodes& nodes, const Basis& basis, std::uint64_t key,
                 Log& log);

}  // namespace vantage
