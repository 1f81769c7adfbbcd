#pragma once

#include "vantage/sim/input/readings/layout/file_stations.hpp"
#include "vantage/sim/input/readings/layout/layout.hpp"

namespace vantage {

/// The layout of one table, but for its units and grades, and for the series of a tall table with
/// one column of values. `known` are the nodes' ids, unless the stations come from the readings.
ReadingsLayout find_shape(const Columns& columns, const IdMatcher* known, const FileStation& file);

/// The layout of a table whose source declares it wide, unless the options give one of its
/// stations' columns another role. No header is interpreted.
std::optional<ReadingsLayout> declared_layout(const InputOptions& options, const Table& table);

/// The date that a header is, as parse_date reads it; or nothing.
std::string date_of_header(const std::string& header);

}  // namespace vantage
