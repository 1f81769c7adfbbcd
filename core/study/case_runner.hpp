#pragma once

#include <map>
#include <optional>

#include "vantage/core/study/case_discs.hpp"
#include "vantage/core/study/cases/observer.hpp"
#include "vantage/core/study/cases/solver.hpp"
#include "vantage/core/study/scoring/replay.hpp"

namespace vantage {

/// The evaluator for the conditions that the builder's options state. Collective.
Evaluator evaluator_for(const ProblemBuilder& builder, const Model& model);

/// Runs every case of a study: for each budget, each noise level, each method. All calls are
/// collective.
class CaseRunner {
 public:
  /// The arguments must outlive this.
  CaseRunner(const ProblemBuilder& builder, const Model& model, const ReportOptions& report,
             StudyObserver& observer);

  Study run() &&;

 private:
  /// What the cases of one budget and one noise level have in common, once their designs are
  /// chosen.
  struct Group {
    Solver& solver;
    double bound = -kInfinity;  ///< this and the next are only there for certificates
    std::optional<Advisor> advisor = {};
  };

  Case new_case(const Contender& contender, double budget, NoiseLevel noise, Index ahead = 0) const;
  void run_to_target(NoiseLevel noise);
  /// `found` is a design that is already in hand.
  void run_group(const std::vector<Contender>& contenders, double budget, NoiseLevel noise,
                 const std::optional<Design>& found = {});
  Solver::Solution choose(Solver& solver, const Contender& contender);
  void certify(const Group& group, Case& result) const;
  void score_under_prior(const Group& group, const Solver::Solution& solution, Case& result);
  void score_without_prior(const Problem& problem, Case& result);
  void require_tested_replay();
  void add_curves();

  const ProblemBuilder& builder_;
  const DesignOptions& options_;
  const Model& model_;
  const ReportOptions& report_;
  StudyObserver& observer_;
  Study study_;
  std::vector<VariablePrior> priors_;
  std::optional<Evaluator> evaluator_;  ///< this and the next two need a prior
  std::optional<UnitDiscMaker> disc_maker_;
  std::optional<Replay> replay_;
  /// By name and budget, the designs that no noise changes, and their smoothness estimates' errors.
  std::map<std::pair<std::string, double>, Solver::Solution> of_graph_;
  std::map<std::pair<std::string, double>, Case> at_unit_noise_;
};

}  // namespace vantage
