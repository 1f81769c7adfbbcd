#pragma once

#include "vantage/sim/output/folder/output_folder.hpp"
#include "vantage/sim/study/results.hpp"
#include "vantage/sim/study/stages.hpp"

namespace vantage {

/// The folder that run and place write. All calls are collective.
class ResultsFolder {
 public:
  /// Claims the folder, as OutputFolder does. The arguments must outlive this.
  ResultsFolder(const Path& path, const Scenario& scenario, const Inputs& inputs);

  /// Writes the files, and puts them in place.
  void publish(const FittedModel& model, const Results& results, bool basis_reused,
               StageClock& clock, const Log& log);

 private:
  /// Writes model/, if the scenario asks for it.
  void add_model(const FittedModel& model);

  const Scenario& scenario_;
  const Inputs& inputs_;
  OutputFolder folder_;
};

}  // namespace vantage
