#pragma once

#include <optional>

#include "vantage/core/data/history.hpp"
#include "vantage/core/model/prior.hpp"

namespace vantage {

/// The mean and the root mean square of some readings, and what a prior expects of those.
struct UnitEvidence {
  double mean;
  double expected_mean;
  double size;
  double expected_size;
};

/// None unless the readings as a whole seem to be in another unit than the prior's history was.
std::optional<UnitEvidence> evidence_of_other_unit(const Prior& sensors, const History& readings);

}  // namespace vantage
