#pragma once

#include <optional>
#include <string>

namespace vantage {

/// The meaning of a history's times.
enum class TimeKind {
  label,   ///< none: they only count the rows
  number,  ///< in any unit
  date,    ///< days since 1970
};

/// A length of time: a number of seconds, or of calendar months.
struct Step {
  double seconds = 0;
  int months = 0;

  bool is_none() const { return seconds == 0 && months == 0; }
  bool operator==(const Step&) const = default;
};

/// Equal bins of time, into which readings are averaged. Times are in the stamps' own unit.
struct StepGrid {
  Step step;
  double start = 0;  ///< of some bin
  double mark = 0;   ///< how far into a bin the time lies that stands for it
};

/// What the times of a history mean, so that later tables are read to match.
struct Timeline {
  enum class Zone {
    unknown,  ///< the model does not record it
    local,    ///< no time had an offset, so they are on some clock of their own
    utc,      ///< none had one, but the header or the format says that they are in UTC
    offsets,
  };

  TimeKind kind = TimeKind::label;
  Zone zone = Zone::unknown;
  double offset = 0;  ///< the commonest, in seconds east of UTC
  std::optional<StepGrid> grid = {};
};

/// What later readings must agree with.
struct ReadingsRecord {
  Timeline timeline;
  std::string unit = {};
};

}  // namespace vantage
