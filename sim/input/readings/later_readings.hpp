#pragma once

#include "vantage/core/model/variogram.hpp"
#include "vantage/sim/input/readings/readings.hpp"

namespace vantage {

/// The options for later tables: the same, with what reading the history has settled.
InputOptions options_after(InputOptions options, const Readings& history);

/// Each variable's readings of nodes that are known already, in the unit and on the clock and step
/// of its history, if `histories` are given. Directions are unwrapped about the field's `mean`.
/// Collective.
std::vector<Readings> read_later_readings(const InputContext& context,
                                          const std::vector<Path>& paths,
                                          const std::vector<std::string>& ids, ReadingsUse use,
                                          const std::vector<ReadingsRecord>& histories,
                                          double mean);

/// Warns if the readings are far from the mean that simple kriging is to assume.
void warn_of_wrong_mean(const Readings& readings, const Variogram& kernel, Log& log);
/// The same for any stated mean and variance. `remedy` is the other choice beside the field's mean.
void warn_of_wrong_mean(const Readings& readings, double stated, double variance,
                        std::string_view remedy, Log& log);

}  // namespace vantage
