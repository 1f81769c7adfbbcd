#pragma once

#include <cstdint>

// The world's outlines as tools/outlines packs them: a run of zigzag varints. Each line is its
// layer, its count of points, and each point's longitude and latitude less the previous point's.

namespace vantage {

/// Land is closed rings, filled by the even-odd rule so that lakes are holes.
enum class OutlineLayer : std::uint8_t { land, countries, provinces };

constexpr double kOutlineStepsPerDegree = 1000;

}  // namespace vantage
