#include "vantage/core/study/case_runner.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "vantage/core/design/score.hpp"
#include "vantage/core/graph/subset.hpp"
#include "vantage/core/study/advice/caveats.hpp"
#include "vantage/core/study/advice/error_curve.hpp"
#include "vantage/core/study/advice/site_advice.hpp"
#include "vantage/core/study/advice/station_series.hpp"
#include "vantage/core/study/scoring/draws.hpp"
#include "vantage/core/study/scoring/prior_errors.hpp"
#include "vantage/core/study/scoring/smoothness_errors.hpp"
#include "vantage/core/study/scoring/truth.hpp"

namespace vantage {
namespace {

using Kind = StudyStep::Kind;

constexpr Index kAdditions = 5;

/// Each of this rank's nodes' fraction of the readings before rounding, existing ones included.
Vector design_weights_of(const Problem& problem, const Proposal& proposal) {
  const Design& design = proposal.design.value();
  Vector readings = proposal.expected.value_or(Vector::Zero(problem.candidates.size()));
  const Design& fixed = proposal.expected ? problem.existing : design;
  const auto indices = locate(problem.candidates, fixed);
  for (Index k = 0; k < count_of(indices); ++k) {
    if (indices[k] >= 0) readings[indices[k]] += static_cast<double>(fixed.readings[k]);
  }
  return readings / std::max(static_cast<double>(design.total_readings()), 1.0);
}

bool tests_anything(const Nodes& nodes, const std::vector<Variable>& later, const Design& design) {
  return std::ranges::any_of(later, [&](const Variable& variable) {
    return std::ranges::count(testing_rows(nodes, variable.history, design), 1) > 0;
  });
}

}  // namespace

Evaluator evaluator_for(const ProblemBuilder& builder, const Model& model) {
  const DesignOptions& options = builder.options();
  return {builder.data(),
          model,
          {options.sites.targets, builder.grows(), options.least_squares, options.assumed,
           options.delivery, options.search.seed}};
}

CaseRunner::CaseRunner(const ProblemBuilder& builder, const Model& model,
                       const ReportOptions& report, StudyObserver& observer)
    : builder_(builder),
      options_(builder.options()),
      model_(model),
      report_(report),
      observer_(observer) {
  constexpr Index kMaxShownNodes = 4000;
  const Nodes& nodes = builder.data().nodes();
  study_.warnings = check_limits(builder);
  study_.nodes = nodes.total();
  study_.grows = builder.grows();
  if (report.advice && !report.certificates)
    throw InputError("report.advice needs report.certificates");
  study_.shown_nodes = local_sample(nodes, nodes.total(), kMaxShownNodes);
  for (const Variable& later : report.replay)
    study_.shown_rows.push_back(fullest_row(nodes.comm(), later.history));
  if (model.variables.empty()) {
    const Vector unknown = Vector::Constant(nodes.owned(), std::nan(""));
    study_.coherence = {{unknown, unknown}, {unknown, unknown}};
    return;
  }
  observer.begin({Kind::validation});
  evaluator_.emplace(evaluator_for(builder, model));
  study_.error_weights = evaluator_->weights();
  study_.over_area = evaluator_->is_over_area();
  priors_ = priors_of(model, study_.error_weights);
  if (!report.replay.empty()) replay_.emplace(builder, model, report.replay, study_);
  observer.begin({Kind::discs});
  study_.coherence = coherence_discs(nodes, priors_.front().prior, report.discs);
  if (report.discs != DiscMode::off)
    disc_maker_.emplace(nodes.comm(), priors_.front().prior, report.discs);
}

Study CaseRunner::run() && {
  for (const double budget : builder_.budgets()) {
    for (const NoiseLevel& noise : options_.noise)
      run_group(contenders_at(builder_, budget), budget, noise);
  }
  if (options_.seeks_target()) {
    for (const NoiseLevel& noise : options_.noise) run_to_target(noise);
  }
  if (!report_.replay.empty()) require_tested_replay();
  if (evaluator_ && report_.advice) {
    observer_.begin({Kind::curve});
    if (report_.error_curve) add_curves();
    if (report_.series) add_station_series(builder_, model_, replay_ ? &*replay_ : nullptr, study_);
  }
  warn_of_caveats(builder_, model_, report_, study_);
  return std::move(study_);
}

Case CaseRunner::new_case(const Contender& contender, double budget, NoiseLevel noise,
                          Index ahead) const {
  Case result;
  result.number = report_.first_case + count_of(study_.cases) + ahead;
  result.name = contender.name();
  result.method = contender.method;
  result.budget = budget;
  result.noise = noise;
  return result;
}

void CaseRunner::run_to_target(NoiseLevel noise) {
  for (const Contender& contender : contenders_at(builder_, std::nullopt)) {
    if (contender.given != nullptr) {
      run_group({contender}, builder_.cost_of(*contender.given), noise);
      continue;
    }
    const Case pending = new_case(contender, std::nan(""), noise);
    observer_.begin({Kind::design, &pending});
    const Design design =
        reach_target(builder_, evaluator_.value(), priors_, *contender.method, noise);
    run_group({contender}, design.cost(), noise, design);
  }
}

void CaseRunner::run_group(const std::vector<Contender>& contenders, double budget,
                           NoiseLevel noise, const std::optional<Design>& found) {
  std::optional<Solver> solver;
  std::vector<Case> cases;
  std::vector<Solver::Solution> solutions;
  for (const Contender& contender : contenders) {
    Case& result = cases.emplace_back(new_case(contender, budget, noise, count_of(cases)));
    observer_.begin({Kind::design, &result});
    if (!solver)
      solver.emplace(builder_, builder_.pose(priors_, budget, noise), priors_,
                     options_.search.effort);
    Solver::Solution& solution =
        solutions.emplace_back(found ? solver->solve(contender) : choose(*solver, contender));
    if (found) {  // the search at its budget has only added to the bound
      solution = {{transferred(solver->problem(), *found), std::nullopt}};
      verify(builder_, contender, solver->problem(), solution.design.value());
    }
    result.design = solution.design.value();
    result.findings = solution.findings;
  }
  std::optional<Group> group;
  if (evaluator_ && solver) group.emplace(Group{*solver});
  if (group && report_.certificates) {
    group->bound = group->solver.context().bound(builder_.certifies());
    group->advisor.emplace(group->solver.problem(), group->solver.searched());
  }
  for (std::size_t m = 0; m < cases.size(); ++m) {
    if (group) {
      score_under_prior(*group, solutions[m], cases[m]);
    } else {
      score_without_prior(solver.value().problem(), cases[m]);
    }
    study_.cases.push_back(std::move(cases[m]));
  }
}

Solver::Solution CaseRunner::choose(Solver& solver, const Contender& contender) {
  const std::pair key(contender.name(), solver.problem().limits.budget);
  if (const auto known = of_graph_.find(key); known != of_graph_.end())
    return {{transferred(solver.problem(), known->second.design.value()), std::nullopt},
            known->second.findings};
  Solver::Solution solution = solver.solve_or_throw(contender);
  if (contender.method->abilities.needs_graph) of_graph_.emplace(key, solution);
  return solution;
}

/// The design's objective and its bound, and the sites to add to it.
void CaseRunner::certify(const Group& group, Case& result) const {
  const Problem& problem = group.solver.problem();
  result.relaxation_efficiency = group.solver.context().relaxation_efficiency();
  const auto score = joint_score(problem, result.design);
  if (!score) {
    if (group.advisor && result.design.total_readings() >= problem.variables.front().width())
      result.bound = group.bound;
    return;
  }
  const double objective = exact_cost(problem, result.design);
  result.posterior = {score->logdet, objective};
  if (!group.advisor) return;
  if (const auto certificate = certificate_of(problem, objective, group.bound)) {
    result.bound = certificate->bound;
    result.efficiency = certificate->efficiency;
  }
  result.advice = group.advisor->advise(result.design, kAdditions);
}

void CaseRunner::score_under_prior(const Group& group, const Solver::Solution& solution,
                                   Case& result) {
  const Evaluator& evaluator = evaluator_.value();
  const Problem& searched = group.solver.problem();
  observer_.begin({Kind::errors, &result});
  certify(group, result);
  const Prior& believed = priors_.front().prior;
  if (solution.expected && report_.draws > 0)
    result.over_draws = score_draws({builder_, searched, believed, evaluator, result.noise},
                                    report_, *solution.expected);
  if (result.over_draws && result.bound)
    result.over_draws->efficiency =
        std::min(1.0, efficiency(searched, result.over_draws->objective, *result.bound));
  if (const auto& truth = report_.truth) {
    const Prior at_sites =
        gather_prior(searched.comm, truth->signal, locate(searched.candidates, result.design));
    result.true_error = true_error(searched, believed, result.design, *truth, *at_sites.factor,
                                   options_.least_squares);
  }

  // The search has seen a stated kernel only in part, so the errors come from dense kriging.
  std::vector<VariablePrior> kriged;
  std::optional<Problem> exact;
  if (model_.kernel) {
    SiteSet sites = SiteSet::of(result.design);
    for (const auto& addition : result.advice.additions) sites = sites.with(addition.position);
    kriged.push_back({prior_exact_at(model_, 0, sites.positions), {}, 1});
    exact = builder_.pose(kriged, result.budget, result.noise);
    if (result.posterior && group.advisor)
      result.advice = Advisor(*exact, group.solver.searched())
                          .advise(transferred(*exact, result.design), kAdditions);
  }
  const auto& priors = exact ? kriged : priors_;
  const Problem& problem = exact ? *exact : searched;
  result.variables = prior_errors(builder_, problem, priors, transferred(problem, result.design),
                                  study_.shown_nodes);
  observer_.begin({Kind::replay, &result});
  if (replay_) replay_->score(priors, result);
  static_cast<ErrorFigures&>(result) = combined(result.variables, study_.error_weights);

  observer_.begin({Kind::validation, &result});
  const Vector noise = builder_.noise(result.noise);
  result.evaluation = evaluator.evaluate({SiteSet::of(result.design)}, noise, true).front();
  if (study_.grows)
    result.before = evaluator.evaluate({SiteSet::of(searched.existing)}, noise).front();
  observer_.scored({builder_, searched, problem, priors, group.bound, result});
  if (report_.advice) {
    observer_.begin({Kind::advice, &result});
    advise_on_sites(builder_, evaluator, group.advisor.value(), result);
    if (model_.training) count_folds(builder_, model_, study_.error_weights, result);
  }
  if (!disc_maker_) return;
  observer_.begin({Kind::discs, &result});
  result.discs = disc_maker_->discs_of(*result.method, design_weights_of(searched, solution));
}

void CaseRunner::score_without_prior(const Problem& problem, Case& result) {
  const auto [known, is_new] = at_unit_noise_.try_emplace({result.name, result.budget}, result);
  if (is_new) {
    observer_.begin({Kind::simulation, &result});
    score_by_smoothness(builder_, problem, report_, study_, known->second);
  }
  const std::pair own(result.number, result.noise);
  result = known->second;
  std::tie(result.number, result.noise) = own;
  scale_to_noise(study_, result);
}

void CaseRunner::require_tested_replay() {
  std::vector<Case*> untested;
  for (Case& result : study_.cases) {
    if (!tests_anything(builder_.data().nodes(), report_.replay, result.design))
      untested.push_back(&result);
  }
  if (untested.size() == study_.cases.size()) {
    throw OptionError(
        "simulation.replay",
        "tests nothing: it needs readings both at the design's sites and at other stations");
  }
  for (Case* result : untested) {
    study_.warnings.push_back(
        fmt::format("simulation.replay lacks readings at the sites of case {} or at other "
                    "stations, so that case has no replay RMSE",
                    result->number));
    for (ErrorFigures& variable : result->variables) variable.replay.reset();
    result->replay.reset();
  }
}

void CaseRunner::add_curves() {
  std::map<NoiseLevel, std::vector<Case*>> alike;
  for (Case& result : study_.cases) alike[result.noise].push_back(&result);
  for (const auto& [noise, cases] : alike) {
    auto curve = error_curve(builder_, evaluator_.value(), model_, cases);
    if (!curve) continue;
    const auto shared = std::make_shared<const ErrorCurve>(*std::move(curve));
    for (Case* result : cases) result->curve = shared;
  }
}

}  // namespace vantage
