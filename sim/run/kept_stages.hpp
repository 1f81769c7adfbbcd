#pragma once

#include "vantage/sim/study/fitted_model.hpp"
#include "vantage/sim/study/stages.hpp"

namespace vantage {

/// The stages before a study's cases, for one variant after another. Each is kept while what it
/// depends on stays the same. All calls are collective.
class KeptStages {
 public:
  /// The log must outlive this.
  KeptStages(const Communicator& comm, Log& log) : comm_(comm), log_(log), loader_(comm, log) {}

  /// The run is taken to last `times` as long as its reading, until that tells more.
  const Inputs& read(const Scenario& scenario, bool last, double times);
  const Inputs& read_and_check(const Scenario& scenario, bool last, double times);
  const FittedModel& fit(const Scenario& scenario, const Inputs& inputs, StageClock& clock);

  const StagesMade& made() const { return made_; }

 private:
  /// Through the file of output.basis, if there is one.
  Basis find_basis(const Scenario& scenario, const Inputs& inputs, const std::vector<Index>& band);

  Communicator comm_;
  Log& log_;
  InputLoader loader_;
  std::optional<Basis> basis_;
  std::optional<FittedModel> model_;
  std::string settings_;
  StagesMade made_;
};

}  // namespace vantage
