// The curve takes some hundred designs, so each works on a sample of the candidates, and is tested
// on a sample of the stations and of the rows.
#include "vantage/sim/study/advice/error_curve.hpp"

#include <set>

#include "vantage/core/design/layers.hpp"
#include "vantage/core/graph/subset.hpp"
#include "vantage/core/learn/cross_validation.hpp"
#include "vantage/core/linalg/tall.hpp"
#include "vantage/core/parallel/tasks.hpp"
#include "vantage/sim/study/advice/baselines.hpp"
#include "vantage/sim/study/advice/excerpt.hpp"
#include "vantage/sim/study/advice/planning.hpp"
#include "vantage/sim/study/placer.hpp"
#include "vantage/sim/study/shown.hpp"

namespace vantage {

namespace {

constexpr Index kMaxNewSites = 1000;
constexpr Index kMaxCandidates = 600;
constexpr Index kMaxScoredStations = 300;
/// The multiplications for all rows of all designs.
constexpr double kCurveWork = 3e9;

/// The kinds of design. The reference is a case's own if there are folds, and otherwise none. All
/// from `kRandom` on are draws.
enum Series : Index { kReference, kChosen, kSpread, kRandom };

struct SquaredErrors {
  double sum = 0;
  double cells = 0;

  /// A miss is NaN where there is no reading.
  void add(const Eigen::ArrayXd& misses) {
    sum += misses.isNaN().select(0, misses.square()).sum();
    cells += static_cast<double>((!misses.isNaN()).count());
  }
};

/// In ratios of about 1.7, with the cases' own if they are few.
std::vector<Index> counts_to_try(const std::set<Index>& own, Index open, bool has_existing) {
  constexpr Index kMaxBeyond = 200;
  constexpr std::size_t kMaxOwn = 6;
  const Index largest = *own.rbegin();
  const Index top = std::min(open, largest + std::clamp<Index>(2 * largest, 10, kMaxBeyond));
  std::set<Index> counts = own.size() <= kMaxOwn ? own : std::set{largest};
  counts.insert({0, 1, top});
  for (Index count = 2; count < top; count = count * 5 / 3) {
    const auto next = counts.lower_bound(count);
    if (5 * *next >= 6 * count && 5 * count >= 6 * *std::prev(next)) counts.insert(count);
  }
  std::erase_if(counts, [&](Index count) { return count > top || (count == 0 && !has_existing); });
  return {counts.begin(), counts.end()};
}

/// With no sensor, each held-out row's estimate is its prior's mean. Collective.
double rmse_of_means(const Communicator& comm, const std::vector<Fold>& folds) {
  SquaredErrors errors;
  for (const Fold& fold : folds) {
    const Prior& prior = fold.prior;
    const Vector shared = row_products(*prior.factor, prior.coefficient_mean);
    for (Index t = 0; t < count_of(fold.held_out.times); ++t) {
      const Vector mean = prior.mean_at(fold.held_out.times[t]) + shared;
      errors.add(fold.held_out.values.row(t).transpose() -
                 mean.cwiseMax(prior.limits.least).cwiseMin(prior.limits.most));
    }
  }
  return std::sqrt(comm.sum(errors.sum) / comm.sum(errors.cells));
}

/// A problem on a sample of the candidates, and the errors of designs in it. Nothing here
/// communicates.
struct Testbed {
  Problem scored;
  Problem searched;
  std::optional<Excerpt> held_out = {};  ///< without it the errors are the prior's
  const CrossCorrelation* cross = nullptr;

  std::vector<SquaredErrors> expected(const Design& design, double targets) const {
    const auto designs = on_layers(scored, design);
    std::vector<SquaredErrors> errors;
    for (const Problem* layer : layers_of(scored)) {
      const auto score = score_design(*layer, designs[errors.size()], layer->precision);
      errors.push_back({score ? score->weighted_error : kInfinity, targets});
    }
    return errors;
  }

  /// As in a replay, a sensor's own reading counts as exact.
  std::vector<SquaredErrors> replayed(const std::vector<Index>& sites) const {
    constexpr double kRoughTolerance = 0.05;
    const Excerpt& rows = held_out.value();
    const auto sensors = rows.among_shown(sites);
    std::vector<SquaredErrors> errors(layers_of(scored).size());
    const RebuildOptions options{cross, false, false,
                                 scored.width() > 50 ? kRoughTolerance : kSteadyStateTolerance};
    rows.rebuild_from(sites, options, [&](Index t, std::span<Reconstructor> fields) {
      for (Index v = 0; v < count_of(fields); ++v) {
        Eigen::ArrayXd misses = rows.truth(v).row(t).transpose() - fields[v].estimates();
        for (const Index i : sensors) {
          if (i >= 0) misses[i] *= 0;
        }
        errors[v].add(misses);
      }
    });
    return errors;
  }
};

class CurveMaker {
 public:
  CurveMaker(const Planner& planner, const Inputs& inputs, const FittedModel& model,
             const std::vector<const CaseResult*>& cases, const std::set<Index>& sizes)
      : planner_(planner),
        inputs_(inputs),
        model_(model),
        cases_(cases),
        sizes_(sizes),
        unseen_(model.has_folds() && plans_by_folds(planner.scenario(), inputs)) {
    const auto validated = std::ranges::find_if(
        cases, [](const CaseResult* one) { return one->cross_validated && !one->network; });
    if (unseen_ && validated != cases.end()) anchor_ = *validated;
  }

  std::optional<ErrorCurve> make() {
    for (Index fold = 0; fold < (unseen_ ? kFolds : 1); ++fold) {
      add_testbed(unseen_ ? std::optional(fold) : std::nullopt);
      if (counts_.empty()) return std::nullopt;
    }
    const Problem& first = testbeds_.front().scored;
    if (first.limits.spacing > 0 || first.limits.regions > 0) end_where_limits_do();
    for (const Index count : counts_) {
      if (first.limits.space != Space::none) spread_.push_back(spread_sites(first, count));
    }
    const Index kinds = kRandom + draws();
    const auto found = share_tasks(inputs_.comm(), kinds * count_of(testbeds_), [&](Index task) {
      return TaskResult<char, SquaredErrors>{0, errors_of(task / kinds, task % kinds)};
    });
    std::array<std::vector<SquaredErrors>, kRandom + 1> pooled;
    for (Index task = 0; task < count_of(found); ++task) {
      const auto& items = found[task].items;
      auto& sums = pooled[std::min<Index>(task % kinds, kRandom)];
      // Limits can end a greedy design early.
      sums.resize(task <= kRandom ? items.size() : std::min(sums.size(), items.size()));
      for (std::size_t k = 0; k < sums.size(); ++k)
        sums[k] = {sums[k].sum + items[k].sum, sums[k].cells + items[k].cells};
    }
    return curve_of(pooled);
  }

 private:
  /// For each testbed: more where they are quick to test.
  Index draws() const {
    const Index width = model_.prior().width() * count_of(model_.variables);
    return std::clamp<Index>(450 / width, 1, 4) * (unseen_ ? 1 : 3);
  }

  void add_testbed(std::optional<Index> fold) {
    const Nodes& nodes = inputs_.nodes();
    const CaseResult& largest = *std::ranges::max(cases_, {}, &CaseResult::budget);
    const VariablePriors priors = model_.priors(fold);
    Problem problem = planner_.pose(priors, largest.budget, largest.noise);
    if (fold) problem = planner_.among_stations(std::move(problem));
    const auto& sites = problem.candidates.sites;
    const auto is_open = [&](Index i) { return !sites[i].forbidden && sites[i].existing == 0; };
    if (testbeds_.empty()) {
      const Index open =
          nodes.comm().sum<Index>(std::ranges::count_if(first_indices(nodes.owned()), is_open));
      counts_ = counts_to_try(sizes_, open, problem.existing.nodes.size() > 0);
      if (open == 0) return counts_.clear();
      candidates_ = sample_of(nodes, open, std::max(kMaxCandidates, 3 * counts_.back()));
      std::erase_if(candidates_, std::not_fn(is_open));
    }
    Placer placer(planner_, problem, priors, 0);
    Testbed& testbed = testbeds_.emplace_back(
        Testbed{narrowed(problem, candidates_), narrowed(placer.searched(), candidates_)});
    if (!fold) return;
    std::vector<const History*> held_out;
    held_out.reserve(model_.variables.size());
    for (const Learned& variable : model_.variables)
      held_out.push_back(&variable.folds[*fold].held_out);
    auto others = positions_of({testbed.scored.candidates, {}});
    if (anchor_ != nullptr)
      std::ranges::copy(anchor_->fold_sites[*fold], std::back_inserter(others));
    testbed.cross = &model_.correlation.folds[*fold];
    testbed.held_out.emplace(nodes, priors, common_stretch(held_out, rows_to_test(), 0.5),
                             node_noise(inputs_, largest.noise),
                             all_positions(nodes, sample_of_stations(inputs_, kMaxScoredStations)),
                             others);
  }

  /// The last count becomes the most sites that fit in every testbed.
  void end_where_limits_do() {
    Index most = counts_.back();
    for (const Testbed& testbed : testbeds_) most = count_of(greedy_sites(testbed.searched, most));
    std::erase_if(counts_, [&](Index count) { return count >= most; });
    counts_.push_back(most);
  }

  /// In each fold. Gaps make the filter work out its gain anew in every row.
  Index rows_to_test() const {
    constexpr Index kMinRows = 12;
    double each = 0;
    for (std::size_t v = 0; v < model_.variables.size(); ++v) {
      const auto width = static_cast<double>(model_.variables[v].prior.width());
      const bool gaps =
          inputs_.comm().any(inputs_.variables[v].history.value().history.values.hasNaN());
      for (const Index count : counts_) {
        const auto sites =
            static_cast<double>(count + testbeds_.front().scored.existing.nodes.size());
        each += width * (5 * (kMaxScoredStations + sites) + (gaps ? width * (sites + 10) : 0));
      }
    }
    return std::max(kMinRows, static_cast<Index>(kCurveWork / each) / kFolds / (2 + draws()));
  }

  /// For each design of a series, each variable's.
  std::vector<SquaredErrors> errors_of(Index fold, Index series) const {
    const Testbed& testbed = testbeds_[fold];
    std::vector<SquaredErrors> errors;
    const auto score = [&](const Design& design) {
      const auto more = unseen_ ? testbed.replayed(positions_of(design))
                                : testbed.expected(design, planner_.target_total());
      errors.insert(errors.end(), more.begin(), more.end());
    };
    if (series == kReference) {
      if (anchor_ != nullptr) return testbed.replayed(anchor_->fold_sites[fold]);
      if (!unseen_) score({testbed.scored.candidates.gather({}, {}), {}});
      return errors;
    }
    if (series == kSpread && spread_.empty()) return errors;
    const RandomStream random(planner_.scenario().seed, Purpose::baselines, fold, series);
    const auto order = series == kChosen ? greedy_sites(testbed.searched, counts_.back())
                                         : random_sites(testbed.scored, counts_.back(), random);
    for (Index k = 0; k < count_of(counts_) && counts_[k] <= count_of(order); ++k) {
      std::vector<Pick> picks(counts_[k]);
      for (Index s = 0; s < counts_[k]; ++s)
        picks[s] = {(series == kSpread ? spread_[k] : order)[s], 1};
      score(design_of(testbed.scored, picks));
    }
    return errors;
  }

  /// A case's own designs show how the sample's errors compare with those of all rows and stations.
  ErrorCurve curve_of(const std::array<std::vector<SquaredErrors>, kRandom + 1>& pooled) const {
    const Index variables = count_of(model_.variables);
    ErrorCurve curve{unseen_, counts_, {}};
    curve.sites.resize(pooled[kChosen].size() / variables);
    for (Index v = 0; v < variables; ++v) {
      const auto rmse = [&](Index series, Index k) {
        const SquaredErrors& errors = pooled[series][k * variables + v];
        return std::sqrt(errors.sum / errors.cells);
      };
      double scale = 1;
      if (anchor_ != nullptr && rmse(kReference, 0) > 0)
        scale =
            anchor_->variables[v].cross_validated.value().rmse.value_or(0) / rmse(kReference, 0);
      ErrorCurve::Errors& errors = curve.variables.emplace_back();
      if (unseen_) {
        errors.no_sensors = rmse_of_means(inputs_.comm(), model_.variables[v].folds);
      } else if (model_.energy || inputs_.has_history()) {
        errors.no_sensors = rmse(kReference, 0);
      }
      for (Index k = 0; k < count_of(curve.sites); ++k) {
        errors.chosen.push_back(scale * rmse(kChosen, k));
        errors.random.push_back(scale * rmse(kRandom, k));
        if (!spread_.empty()) errors.spread.push_back(scale * rmse(kSpread, k));
      }
    }
    return curve;
  }

  const Planner& planner_;
  const Inputs& inputs_;
  const FittedModel& model_;
  const std::vector<const CaseResult*>& cases_;
  const std::set<Index>& sizes_;
  bool unseen_;
  const CaseResult* anchor_ = nullptr;
  std::vector<Index> counts_;
  std::vector<Index> candidates_;  ///< among this rank's nodes
  std::vector<std::vector<Index>> spread_;
  std::vector<Testbed> testbeds_;
};

}  // namespace

std::optional<ErrorCurve> error_curve(const Planner& planner, const Inputs& inputs,
                                      const FittedModel& model,
                                      const std::vector<const CaseResult*>& cases) {
  std::set<Index> sizes;
  for (const CaseResult* result : cases) sizes.insert(result->new_sites());
  if (model.prior().is_flat() || *sizes.rbegin() > kMaxNewSites) return std::nullopt;
  return CurveMaker(planner, inputs, model, cases, sizes).make();
}

}  // namespace vantage
