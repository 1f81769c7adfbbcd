#pragma once

#include "vantage/sim/input/text/json.hpp"
#include "vantage/sim/study/fitted_model.hpp"
#include "vantage/sim/study/results.hpp"

namespace vantage {

/// Collects what report.html shows. The page stays small at any size: maps show a sample of the
/// nodes, and only as many cases as fit get maps.
class Report {
 public:
  static constexpr Index kCaseBytes = 2'000'000;

  /// The nodes and the patterns are those of the first variant. Collective.
  Report(const Scenario& scenario, const Inputs& inputs, const FittedModel& model,
         const Results& results);

  /// Takes as many of a variant's case_maps() as fit.
  void add(Json maps);
  /// The bytes that are left for the cases.
  Index room() const { return room_; }
  /// `means` are those of means_of().
  std::string html(Json summary, const Json& read, const Json& means) &&;

 private:
  Json data_;
  Index room_ = kCaseBytes;
};

}  // namespace vantage
