#pragma once

#include "vantage/sim/input/readings/layout/row_time.hpp"
#include "vantage/sim/input/tables/columns.hpp"
#include "vantage/sim/input/tables/id_matcher.hpp"
#include "vantage/sim/input/text/values/dates.hpp"

namespace vantage {

/// Whether the times are days, with no time of day.
bool is_daily(const Columns& columns, const TimeColumns& time);

/// By the user's word, by headers and by content. A column that is a known station's is none of
/// them. All are absent if nothing shows a time.
TimeColumns find_time_columns(const Columns& columns, const IdMatcher* known);

}  // namespace vantage
