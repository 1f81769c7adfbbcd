#pragma once

#include "vantage/core/design/search/best.hpp"

namespace vantage {

/// The design of least expected objective under packet loss that can be found. It first treats a
/// reading as its delivered fraction, and then exchanges readings by their mean gain over the
/// patterns of loss. Collective.
SearchResult search_under_loss(const Problem& problem, const Relaxation& relaxation,
                               const SearchOptions& options);

}  // namespace vantage
