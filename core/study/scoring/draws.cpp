#include "vantage/core/study/scoring/draws.hpp"

#include <algorithm>
#include <cmath>

#include "vantage/core/design/score.hpp"
#include "vantage/core/design/search/rounding.hpp"
#include "vantage/core/study/scoring/truth.hpp"

namespace vantage {
namespace {

/// The designs of this rank's share of some draws. The rows of any `truth` are a last variable.
/// Collective.
std::vector<Design> drawn_designs(const Problem& problem, const std::optional<Truth>& truth,
                                  const Rounding& rounding, std::uint64_t seed, Index first,
                                  Index end) {
  struct Reading {
    Index draw;
    Index position;
    Index count;
  };
  const auto& comm = problem.comm;
  auto existing = locate(problem.candidates, problem.existing);
  std::erase(existing, -1);
  std::vector<std::vector<Index>> indices(comm.size(), existing);
  std::vector<std::vector<Reading>> readings(comm.size());
  for (Index draw = 0; draw < end - first; ++draw) {
    for (const Pick& pick : rounding.draw(seed, first + draw)) {
      indices[draw % comm.size()].push_back(pick.index);
      readings[draw % comm.size()].push_back(
          {draw / comm.size(), problem.candidates.sites[pick.index].position, pick.readings});
    }
  }
  std::vector<Candidates> parcels;
  std::vector<bool> is_taken(problem.candidates.size());
  for (auto& some : indices) {
    std::erase_if(some, [&](Index i) {
      const bool is_repeat = is_taken[i];
      is_taken[i] = true;
      return is_repeat;
    });
    for (const Index i : some) is_taken[i] = false;
    std::ranges::sort(some);
    Candidates& parcel = parcels.emplace_back(problem.candidates.subset(some));
    const Vector none = Vector::Zero(parcel.size());
    if (truth)
      parcel.variables.push_back(
          {std::make_shared<RowMatrix>((*truth->signal.factor)(some, Eigen::all)), none, none});
  }
  const Candidates nodes = exchange_candidates(comm, parcels);

  std::vector<std::vector<Pick>> picks((end - first + comm.size() - 1 - comm.rank()) / comm.size());
  for (const auto& parcel : comm.exchange(std::move(readings))) {
    for (const auto& [draw, position, count] : parcel)
      picks[draw].push_back({nodes.find(position), count});
  }
  std::vector<Design> designs;
  for (auto& own : picks) {
    for (const Site& site : problem.existing.nodes.sites)
      own.push_back({nodes.find(site.position), site.existing});
    std::ranges::sort(own, {}, &Pick::index);
    Design& design = designs.emplace_back();
    std::vector<Index> chosen;
    chosen.reserve(own.size());
    design.readings.reserve(own.size());
    for (const auto& [index, count] : own) {
      if (chosen.empty() || chosen.back() != index) {
        chosen.push_back(index);
        design.readings.push_back(0);
      }
      design.readings.back() += count;
    }
    design.nodes = nodes.subset(chosen);
  }
  return designs;
}

/// Where it has no closed form, as many of the first draws count as a fixed amount of work allows.
/// Collective.
double planning_rmse_of(const DrawSetting& setting, const Rounding& rounding, Index draws) {
  constexpr double kWork = 8e9;
  constexpr Index kMinDraws = 8;
  const Problem& problem = setting.problem;
  const double each = setting.evaluator.work(std::min<Index>(
      problem.nodes, std::llround(problem.limits.budget) + problem.existing.nodes.size()));
  draws = std::min(draws, std::max(kMinDraws, static_cast<Index>(kWork / (1 + each))));
  std::vector<SiteSet> sets(draws);
  for (Index draw = 0; draw < draws; ++draw)
    sets[draw] =
        SiteSet::of(design_of(problem, rounding.draw(setting.builder.options().search.seed, draw)));
  double squares = 0;
  for (const Evaluation& found :
       setting.evaluator.evaluate(sets, setting.builder.noise(setting.noise)))
    squares += square(found.rmse);
  return std::sqrt(squares / static_cast<double>(draws));
}

}  // namespace

OverDraws score_draws(const DrawSetting& setting, const ReportOptions& report,
                      const Vector& expected) {
  constexpr double kEntriesAtOnce = 1e6;
  const Problem& problem = setting.problem;
  const DesignOptions& options = setting.builder.options();
  const auto& comm = problem.comm;
  const auto rounding = Rounding::of(problem, expected, options.search.rounding);
  const double entries =
      (1 + std::min(static_cast<double>(problem.nodes), problem.limits.budget)) *
      static_cast<double>(20 + (report.truth ? report.truth->signal : setting.prior).width());
  const Index batch = comm.size() * (1 + static_cast<Index>(kEntriesAtOnce / entries));
  const bool is_error =
      problem.criterion == Criterion::A && problem.variable_count() == 1 && !options.least_squares;
  Tally errors;
  std::array<double, 3> sums{};  // of the weighted error, the objective and the true error
  for (Index first = 0; first < report.draws; first += batch) {
    for (Design& design : drawn_designs(problem, report.truth, *rounding, options.search.seed,
                                        first, std::min(first + batch, report.draws))) {
      if (report.truth) {
        const auto rows = design.nodes.variables.back().rows;
        design.nodes.variables.pop_back();
        sums[2] +=
            true_error(problem, setting.prior, design, *report.truth, *rows, options.least_squares)
                .value_or(std::nan(""));
      }
      const auto score = problem.variable_count() == 1
                             ? score_variable(problem, design, 0, options.least_squares)
                             : joint_score(problem, design);
      errors.add(score ? score->error : std::nan(""));
      const double weighted = score ? score->weighted_error : kInfinity;
      sums[0] += weighted;
      sums[1] += is_error ? weighted : exact_cost(problem, design);
    }
  }
  comm.sum_each(sums);
  for (double& sum : sums) sum /= static_cast<double>(report.draws);
  const bool closed = setting.evaluator.is_in_closed_form() &&
                      (options.delivery == nullptr || !options.delivery->loses());
  return {errors.estimate(comm),
          closed ? std::sqrt(sums[0] / setting.builder.target_total())
                 : planning_rmse_of(setting, *rounding, report.draws),
          sums[1], report.truth ? std::optional(sums[2]) : std::nullopt};
}

}  // namespace vantage
