#pragma once

#include "vantage/core/model/model.hpp"
#include "vantage/core/store/files/output_folder.hpp"
#include "vantage/sim/output/case_figures.hpp"
#include "vantage/sim/output/case_tables.hpp"
#include "vantage/sim/output/report/report.hpp"
#include "vantage/sim/output/summary.hpp"
#include "vantage/sim/study/stages.hpp"

namespace vantage {

/// The top-level names that run and place may write.
std::vector<std::string> result_names();

/// Claims a folder for a scenario's results. Collective.
std::unique_ptr<OutputFolder> claim_results_folder(const Communicator& comm, const Path& path,
                                                   const Scenario& scenario);

/// Adds the cases of one variant to the tables, and returns what the other files need of them.
/// Ranks that have no `tables` return those rows too. `room` is what the report has left.
/// Collective.
Json write_cases(CaseTables* tables, const Scenario& whole, const Scenario& variant,
                 const Inputs& inputs, const FittedModel& model, const Results& results,
                 Index room);

/// The files that run and place write. All calls are collective.
class ResultsFolder {
 public:
  /// The scenario must outlive this. So must any `kept`, which gets the model that is written,
  /// whole.
  ResultsFolder(const Communicator& comm, std::unique_ptr<FileSink> folder,
                const Scenario& scenario, std::optional<Model>* kept = nullptr);

  /// Writes what has no case, such as the model, from the first variant.
  void start(const Scenario& variant, const Inputs& inputs, const FittedModel& model,
             const Results& results, bool basis_reused);
  CaseTables& tables() { return tables_; }
  Index report_room() const { return report_.value().room(); }
  /// Takes what write_cases has returned.
  void add(Json cases);
  /// Writes what needs all the cases, whose figures are on the first rank. Returns their means
  /// there, if there are several seeds.
  Json write_figures(std::vector<CaseFigures> figures, const Log& log);
  /// Writes summary.json with the run's costs, and puts it all in place.
  void publish(const StagesMade& made, const Json& costs);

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
