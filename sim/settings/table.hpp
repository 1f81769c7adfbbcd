#pragma once

#include "vantage/sim/settings/key.hpp"

namespace vantage::keys {

/// Every key, in the order in which they are read. A section comes before its keys.
const std::vector<Key>& table();

/// The keys for which a command, place, fill or reconstruct, has a flag.
std::vector<const Key*> flags_of(std::string_view command);

}  // namespace vantage::keys
