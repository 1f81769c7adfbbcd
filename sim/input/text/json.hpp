#pragma once

#include "vantage/core/store/json.hpp"
#include "vantage/sim/input/text/text.hpp"

namespace vantage {

inline Json parse_json(const Text& text) { return parse_json(text.source, text.part); }

}  // namespace vantage
