#pragma once

#include <optional>
#include <string>

#include "vantage/core/base/types.hpp"

// What a placement study tells a planner, beside the design.

namespace vantage {

/// The RMSE against the number of new sites.
struct ErrorCurve {
  struct Errors {
    std::optional<double> no_sensors;
    std::vector<double> chosen;  ///< greedily
    std::vector<double> random;
    std::vector<double> spread;  ///< evenly; empty without coordinates
  };
  bool unseen = false;  ///< cross-validated; otherwise under the prior
  std::vector<Index> sites;
  std::vector<Errors> variables;
};

/// Of one of a design's sites. The errors compare with CaseResult::planning_rmse.
struct SiteAdvice {
  struct Replacement {
    Index position;
    std::string id;
    std::string name;
    double rmse;
  };
  std::optional<double> rmse_if_lost = {};  ///< infinite if the field is then undetermined
  std::optional<Index> folds = {};          ///< of the cross-validation, that chose it too
  std::optional<Replacement> substitute = {};
};

/// Real readings beside their estimates, with a column for each node that the report shows, in the
/// order of position.
struct StationSeries {
  struct Values {
    RowMatrix readings;
    RowMatrix estimates;
    RowMatrix deviations;  ///< of a reading about its estimate
  };
  enum class Source {
    replay,
    held_out,  ///< the history's end, under a prior that was fitted without it
    history,   ///< the same, which the prior has seen
  };
  Source source = Source::replay;
  std::vector<std::string> times;
  std::vector<Index> positions;
  std::vector<Values> variables;
};

}  // namespace vantage
