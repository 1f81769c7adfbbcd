#pragma once

#include "vantage/core/data/timeline.hpp"
#include "vantage/sim/input/readings/raw/observations.hpp"

namespace vantage {

/// The mean length of a calendar month.
constexpr double kSecondsPerMonth = 2629746;

/// Such as 90s, 15min, 1h, 7d, month or none. Empty for anything else.
std::optional<Step> parse_step(std::string_view text);
std::string step_text(const Step& step);

/// The grid that input.step asks for; or else the one that brings together stations which stamp one
/// step at different moments, if they do.
std::optional<StepGrid> find_grid(const InputContext& context, const RawReadings& observations,
                                  const Timeline& timeline);

/// Moves each stamp to the time that stands for its bin, and writes its label anew if it moves.
/// Returns how many have moved.
Index put_on_grid(const StepGrid& grid, const Timeline& timeline, std::vector<Stamp>& stamps);

/// Adds a stamp for each bin between those of some stamps on a grid. Returns false, and adds none,
/// if there would be more than `most` bins.
bool add_missing_steps(const StepGrid& grid, const Timeline& timeline, double most,
                       std::vector<Stamp>& stamps);

/// The usual seconds between sorted dates, as a round number if they are near one.
std::optional<double> usual_seconds(const std::vector<double>& seconds);

}  // namespace vantage
