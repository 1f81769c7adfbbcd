#pragma once

#include "vantage/core/model/model.hpp"
#include "vantage/core/store/files/output_folder.hpp"
#include "vantage/sim/output/case_tables.hpp"
#include "vantage/sim/output/report/report.hpp"
#include "vantage/sim/study/stages.hpp"

namespace vantage {

/// The top-level names that run and place may write.
std::vector<std::string> result_names();

/// Claims a folder for a scenario's results. Collective.
std::unique_ptr<OutputFolder> claim_results_folder(const Communicator& comm, const Path& path,
                                                   const Scenario& scenario);

/// The files that run and place write. All calls are collective.
class ResultsFolder {
 public:
  /// The scenario must outlive this. So must any `kept`, which gets the model that is written,
  /// whole.
  ResultsFolder(const Communicator& comm, std::unique_ptr<FileSink> folder,
                const Scenario& scenario, std::optional<Model>* kept = nullptr);

  /// Writes the cases of one variant. What has no case, such as the model, is of the first.
  void add(const Scenario& variant, const Inputs& inputs, const FittedModel& model,
           const Results& results, const StagesMade& made);
  /// Writes the rest, and puts it all in place.
  void publish(const StagesMade& made, StageClock& clock, const Log& log);

 private:
  /// Writes model/, if the scenario asks for it.
  void add_model(const Scenario& variant, const Inputs& inputs, const FittedModel& model);

  Communicator comm_;
  const Scenario& scenario_;
  std::unique_ptr<FileSink> folder_;
  CaseTables tables_;
  std::optional<Model>* kept_;
  Json features_;
  Json summary_;
  Json read_;
  std::optional<Report> report_;
};

}  // namespace vantage
