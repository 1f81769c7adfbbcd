#pragma once

#include "vantage/sim/input/text/json.hpp"
#include "vantage/sim/study/fitted_model.hpp"
#include "vantage/sim/study/results.hpp"

namespace vantage {

/// Collects what report.html shows. The page stays small at any size: maps show a sample of the
/// nodes, and only as many cases as fit get maps. All calls but html() are collective.
class Report {
 public:
  /// The nodes and the patterns are those of the first variant.
  Report(const Scenario& scenario, const Inputs& inputs, const FittedModel& model,
         const Results& results);

  /// A variant's cases get maps if it has the first one's nodes.
  void add(const Scenario& scenario, const Inputs& inputs, const Results& results);
  std::string html(Json summary, const Json& read) const;

 private:
  void add_modes(const Inputs& inputs, const FittedModel& model, const std::vector<Index>& sample);
  Json location(Space space, const Point& coordinates, const double* factor_row) const;
  Json case_detail(const Scenario& scenario, const Inputs& inputs, const Results& results,
                   const CaseResult& result) const;
  void charge(const Communicator& comm, const Json& part);

  std::string settings_;          ///< on which the maps' nodes depend
  std::vector<Index> positions_;  ///< of all ranks' samples
  /// The factor's columns that lay out a graph without coordinates, if there is a prior.
  std::optional<std::array<Index, 2>> axes_;
  Json data_;
  Index room_;  ///< bytes left for the cases
};

}  // namespace vantage
