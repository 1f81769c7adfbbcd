#include "vantage/core/design/bounds/working_set.hpp"

#include <algorithm>
#include <cmath>

#include "vantage/core/design/bounds/interior_point.hpp"
#include "vantage/core/parallel/select.hpp"

namespace vantage {

namespace {

/// Up to this many candidates are all in the working set from the start.
constexpr Index kSmallSet = 400;
constexpr Index kMaxCuts = 600;
/// The relative gaps to reach: below kOptimalityGap while rounds are cheap, and otherwise below
/// what an efficiency is printed to.
constexpr Index kCheapRoundCandidates = 5000;
constexpr double kCloseGap = 1e-7;
constexpr double kLooseGap = 2e-4;
/// The interior point's tolerance starts loose, since the first sets are wrong anyway, and follows
/// the gap down to what double precision gives.
constexpr double kFirstTolerance = 1e-3;
constexpr double kLastTolerance = 1e-8;

/// How many directions the working set should serve. A learned prior has hundreds, most of which
/// matter little, and its relaxation is too weak to be worth a large set or many rounds.
Index directions_to_serve(const ProblemVariable& variable) {
  return variable.residual_variance > 0 ? std::min<Index>(variable.width(), 40) : variable.width();
}

/// Members that the first working set needs: variety, room for the budget, and each region's
/// minimum.
std::vector<Index> first_members(const Problem& problem, const RelaxedModel& model, Index min_sites,
                                 const std::function<Relaxation()>& start) {
  const auto& sites = problem.candidates.sites;
  std::vector<Index> members;
  for (Index i = 0; i < count_of(sites); ++i) {
    if (model.upper[i] > 0) members.push_back(i);
  }
  if (problem.comm.sum(count_of(members)) <= kSmallSet) return members;
  const Vector gradient = start().reduced_gradient;
  std::vector<Ranked> ranked;
  ranked.reserve(members.size());
  for (const Index i : members) ranked.push_back(Ranked::of(gradient[i], sites[i].position, i));
  auto chosen = best_per_stretch(
      problem, gradient,
      std::max<Index>({200, 4 * directions_to_serve(model.variable), 3 * min_sites / 2}));
  const auto add = [&](const std::vector<Ranked>& more) {
    chosen.insert(chosen.end(), more.begin(), more.end());
  };
  if (count_of(chosen) <= min_sites) add(select_best(problem.comm, ranked, min_sites + 1));
  for (const Cut& cut : minimum_cuts(problem)) {
    std::vector<Ranked> inside;
    for (const Ranked& node : ranked) {
      const Site& site = sites[node.index];
      if (site.region == cut.region && site.existing == 0)
        inside.push_back({-site.cost, node.position, node.index});
    }
    add(select_best(problem.comm, std::move(inside), 1 - std::llround(cut.limit)));
  }
  return local_indices(chosen);
}

ConvexProgram program_on(const Problem& problem, const RelaxedModel& model, const Candidates& set,
                         const std::vector<Index>& located, const std::vector<Cut>& cuts) {
  Matrix terms = Matrix::Zero(set.size(), 3);
  for (Index k = 0; k < set.size(); ++k) {
    const Index i = located[k];
    if (i >= 0) terms.row(k) << model.weights[i], model.credits[i], model.upper[i];
  }
  problem.comm.sum_each(entries(terms));
  ConvexProgram program{model.base,
                        terms.col(0).cwiseSqrt().asDiagonal() * set.rows(model.index),
                        terms.col(1),
                        terms.col(2),
                        Matrix(1 + count_of(cuts), set.size()),
                        Vector(1 + count_of(cuts))};
  for (Index k = 0; k < set.size(); ++k) program.constraints(0, k) = set.sites[k].cost;
  program.constraints.bottomRows(count_of(cuts)) = cut_matrix(problem.limits, cuts, set);
  // If all are free, any limit above 0 leaves an interior.
  program.limits[0] = program.constraints.row(0).any() ? problem.limits.budget : 1;
  for (Index c = 0; c < count_of(cuts); ++c) program.limits[1 + c] = cuts[c].limit;
  return program;
}

/// The candidates that the relaxation is solved on, and the cuts that it has been found to need.
class WorkingSet {
 public:
  /// The problem and the model must outlive this.
  WorkingSet(const Problem& problem, const RelaxedModel& model, std::vector<Index> members)
      : problem_(problem),
        model_(model),
        members_(std::move(members)),
        cuts_(minimum_cuts(problem)) {}

  /// The size of the set that was last solved on.
  Index size() const { return set_.nodes.size(); }

  /// Solves on the members, and certifies the solution on all candidates.
  Relaxation solve(double tolerance, double known_bound) {
    set_ = {problem_.candidates.gather(problem_.comm, members_), {}};
    const auto located = locate(problem_.candidates, set_);
    solution_ = solve_convex(model_.objective, model_.variable,
                             program_on(problem_, model_, set_.nodes, located, cuts_), tolerance);
    problem_.comm.broadcast(entries(solution_.x));
    problem_.comm.broadcast(entries(solution_.multipliers));
    problem_.comm.broadcast(entries(solution_.dual));
    Vector readings = Vector::Zero(model_.upper.size());
    for (Index k = 0; k < size(); ++k) {
      if (located[k] >= 0) readings[located[k]] = solution_.x[k];
    }
    return certify(problem_, model_, std::move(readings), cuts_,
                   solution_.multipliers.tail(count_of(cuts_)), known_bound, solution_.dual);
  }

  /// Adds the cuts that the last solution violates, and returns whether there were any.
  bool add_violated_cuts() {
    if (count_of(cuts_) >= kMaxCuts) return false;
    const auto violated = violated_cuts(problem_, set_.nodes, solution_.x);
    cuts_.insert(cuts_.end(), violated.begin(), violated.end());
    return !violated.empty();
  }

  /// Members that hold next to nothing and are not near to paying the budget's price leave, and the
  /// candidates that would pay it best join.
  void exchange_members(const Relaxation& relaxation, int round) {
    constexpr double kIdleFraction = 0.02;  // of a typical member's readings
    constexpr double kWidestMargin = 0.01;  // below the price, within which a member stays
    const Vector& gradient = relaxation.reduced_gradient;
    const double price = solution_.multipliers[0];
    const double margin = std::min(relative_gap(model_, relaxation) / 4, kWidestMargin);
    const double typical = solution_.x.size() > 0 ? solution_.x.mean() : 0;
    Vector excess = gradient.array() - price;
    for (const Index i : members_) excess[i] = 0;
    std::erase_if(members_, [&](Index i) {
      return relaxation.readings[i] < kIdleFraction * typical && gradient[i] < price * (1 - margin);
    });
    const Index joiners = std::max<Index>(120, 3 * directions_to_serve(model_.variable));
    auto joining =
        best_per_stretch(problem_, excess, std::min(problem_.nodes, 4 * joiners + round));
    joining.resize(std::min(count_of(joining), joiners));
    for (const Index i : local_indices(joining)) members_.push_back(i);
  }

 private:
  const Problem& problem_;
  const RelaxedModel& model_;
  std::vector<Index> members_;
  std::vector<Cut> cuts_;
  Design set_;
  ConvexSolution solution_;
};

int max_rounds(const Problem& problem, const ProblemVariable& variable) {
  if (directions_to_serve(variable) < variable.width()) return 4;
  return problem.limits.spacing > 0 ? 20 : 60;
}

}  // namespace

Relaxation solve_on_working_set(const Problem& problem, const RelaxedModel& model, Index min_sites,
                                const std::function<Relaxation()>& start) {
  const Index candidates = problem.comm.sum<Index>((model.upper.array() > 0).count());
  const double goal = candidates <= kCheapRoundCandidates ? kCloseGap : kLooseGap;
  WorkingSet set(problem, model, first_members(problem, model, min_sites, start));
  Relaxation relaxation;
  double tolerance = candidates <= kSmallSet ? kLastTolerance : kFirstTolerance;
  for (int round = 0;; ++round) {
    relaxation = set.solve(tolerance, relaxation.bound);
    const double gap = relative_gap(model, relaxation);
    const bool infeasible = gap < -1;
    if (round == max_rounds(problem, model.variable) || infeasible) return relaxation;
    const bool exhausted = set.size() == candidates && tolerance <= kLastTolerance;
    if (!set.add_violated_cuts() && (gap <= goal || exhausted)) return relaxation;
    tolerance = std::clamp(gap / 100, kLastTolerance, tolerance);
    if (candidates > kSmallSet) set.exchange_members(relaxation, round);
  }
}

std::vector<Ranked> best_per_stretch(const Problem& problem, const Vector& scores,
                                     Index stretches) {
  std::vector<Ranked> best(stretches);
  for (Index i = 0; i < scores.size(); ++i) {
    if (!(scores[i] > 0)) continue;
    const Site& site = problem.candidates.sites[i];
    Ranked& slot = best[site.sequence * stretches / problem.nodes];
    slot = std::min(slot, Ranked::of(scores[i], site.position, i));
  }
  best = best_per_slot(problem.comm, std::move(best));
  std::erase_if(best, [](const Ranked& slot) { return !slot.found(); });
  std::sort(best.begin(), best.end());
  return best;
}

}  // namespace vantage
