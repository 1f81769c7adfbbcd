#pragma once

#include "vantage/sim/study/planner.hpp"
#include "vantage/sim/study/results.hpp"

namespace vantage {

/// Whether the error to plan with is the cross-validated one, where there is one. That covers only
/// the nodes that have a history, so they must be nearly all.
bool plans_by_folds(const Scenario& scenario, const Inputs& inputs);

/// Gives a scored case of a placement study its planning_rmse, the advice on each site, and the
/// RMSE after each addition. Collective.
void advise_on_sites(const Planner& planner, const Inputs& inputs, const Advisor& advisor,
                     CaseResult& result);

/// Gives the cases of a placement study their error curves, and the foremost their stations'
/// series. Collective.
void add_curves_and_series(const Planner& planner, const Inputs& inputs, const FittedModel& model,
                           Results& results);

}  // namespace vantage
