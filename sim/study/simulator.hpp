#pragma once

#include <map>

#include "vantage/core/study/cases/observer.hpp"
#include "vantage/sim/study/forecast.hpp"
#include "vantage/sim/study/results.hpp"
#include "vantage/sim/study/stages.hpp"

namespace vantage {

/// Follows a scenario's study: it shows the progress, charges the time to stages, and simulates
/// each design's acquisition and radio network. All calls are collective.
class Simulator final : public StudyObserver {
 public:
  /// The arguments must outlive this.
  Simulator(const Scenario& scenario, const Inputs& inputs, const std::optional<Truth>& truth,
            StageClock& clock, Log& log);

  void begin(const StudyStep& step) override;
  void scored(const ScoredCase& scored) override;

  /// What was simulated of a case. It warns of what the figures do not show at a glance.
  Simulation take(const Case& result);

 private:
  void show(const Case& result, std::string_view doing, double forecast);
  std::optional<TrialResults> trials_of(const ScoredCase& scored) const;
  double lossy_bound(const ScoredCase& scored, const Problem& lossy);

  const Scenario& scenario_;
  const Inputs& inputs_;
  const std::optional<Truth>& truth_;
  StageClock& clock_;
  Log& log_;
  Forecast forecast_;
  TrialPlan plan_;
  std::map<Index, Simulation> simulations_;                       ///< by case
  std::map<std::pair<double, NoiseLevel>, double> lossy_bounds_;  ///< by budget and noise
};

}  // namespace vantage
