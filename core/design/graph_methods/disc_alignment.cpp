#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "vantage/core/base/random.hpp"
#include "vantage/core/design/graph_methods/disc_search.hpp"
#include "vantage/core/graph/set_cover.hpp"
#include "vantage/core/parallel/select.hpp"

namespace vantage {

namespace {

/// No threshold below this fraction of a disc's radius can be told from rounding errors.
constexpr double kMinThresholdFraction = 1e-13;
/// A trial that passes more edges than this is too costly for plain bisection.
constexpr double kCheapTrial = 1e7;

/// What the covers of a sample of the nodes foretell of a trial.
struct CoverForecast {
  double work;   ///< the edges that all covers would pass
  double sites;  ///< Σ 1 / size over all covers: as many as would do if none overlapped
};

/// The sites that cover the graph at one threshold.
struct Trial {
  double threshold = 0;
  std::vector<Ranked> taken = {};  ///< this rank's
  Index sites = 0;                 ///< on all ranks
  bool covers_all = false;
};

/// All calls are collective.
class Aligner {
 public:
  /// The arguments must outlive this.
  Aligner(const Problem& problem, const GraphOptions& options)
      : problem_(problem),
        options_(options),
        budget_(std::llround(problem.limits.budget)),
        nodes_(*options.graph, options.alignment.hops),
        search_(nodes_, options.laplacian, options.alignment) {
    constexpr Index kSampled = 600;
    double degrees = 0;
    for (Local i = 0; i < nodes_.owned(); ++i) {
      const Site& site = problem.candidates.sites[i];
      open_.push_back(static_cast<char>(site.cap > 0 && site.existing == 0));
      if (site.existing > 0) sites_.push_back(i);
      if (is_drawn(i, static_cast<double>(kSampled) / static_cast<double>(problem.nodes)))
        sample_.push_back(i);
      degrees = std::max(degrees, nodes_.degree(i));
    }
    const double degree = options.laplacian == Laplacian::normalized ? 1 : comm().max(degrees);
    min_threshold_ =
        kMinThresholdFraction * std::min(1.0, degree > 0 ? options.alignment.mu * degree : 1);
  }

  bool has_room() const { return comm().sum<Index>(std::ranges::count(open_, 1)) >= budget_; }
  const std::vector<Local>& sites() const { return sites_; }

  /// Takes the sites of the highest threshold that holds, or else those that cover most at the
  /// lowest, and returns it.
  double align();
  /// Spends the rest of the budget on the nodes that higher thresholds leave uncovered.
  void fill(double threshold);
  AlignedDiscs discs(double threshold) {
    return search_.aligned(*options_.graph, sites_, threshold);
  }

 private:
  const Communicator& comm() const { return problem_.comm; }
  const std::vector<Index>& positions() const { return options_.graph->nodes.positions; }
  bool is_drawn(Local i, double fraction) const {
    return probe_value(scramble(positions()[i]), 0) < 2 * fraction - 1;
  }
  bool holds(const Trial& trial) const { return trial.covers_all && trial.sites <= budget_; }

  CoverForecast forecast(double threshold);
  double threshold_for(double sites, double low, double high);
  Trial try_threshold(double threshold, double work);
  void take(Trial trial);

  const Problem& problem_;
  const GraphOptions& options_;
  Index budget_;  ///< what is left of it
  Neighborhood nodes_;
  DiscSearch search_;
  std::vector<char> open_;
  std::vector<Local> sites_;
  std::vector<Local> sample_;
  double min_threshold_ = 0;
};

CoverForecast Aligner::forecast(double threshold) {
  constexpr Index kWhole = Index{1} << 32;  // sums of whole numbers are the same in any order
  std::array<Index, 3> sums{count_of(sample_), 0, 0};
  for (const Local i : sample_) {
    sums[1] += kWhole / count_of(search_.cover(i, threshold));
    sums[2] += search_.work();
  }
  comm().sum_each(sums);
  const double each = static_cast<double>(problem_.nodes) / static_cast<double>(sums[0]);
  return {each * static_cast<double>(sums[2]), each * static_cast<double>(sums[1]) / kWhole};
}

/// The highest between two at which the forecast has no more than so many sites. It comes from
/// above, since low thresholds have large covers.
double Aligner::threshold_for(double sites, double low, double high) {
  constexpr double kPrecision = 1e-4;
  while (high > low * (1 + kPrecision)) {
    const double middle = std::max(high / 2, std::sqrt(low * high));
    (forecast(middle).sites <= sites ? low : high) = middle;
  }
  return low;
}

/// Every open node offers its cover, unless all of them would take far too much `work`. Then a
/// sample does, which has each node in dozens, and after it the nodes that are left uncovered.
Trial Aligner::try_threshold(double threshold, double work) {
  constexpr double kMaxWork = 1e8;
  constexpr double kMaxWorkPerNode = 400;
  const double allowed = std::max(kMaxWork, kMaxWorkPerNode * static_cast<double>(problem_.nodes));
  SetCover cover(nodes_, positions());
  const auto covers_of = [&](const auto& offers, double max_work) {
    NodeSets sets;
    for (Local i = 0; i < nodes_.owned(); ++i) {
      if (offers(i)) sets.add(i, search_.cover(i, threshold, std::llround(max_work)));
    }
    return sets;
  };
  NodeSets known;
  for (const Local site : sites_) known.add(site, search_.cover(site, threshold));
  cover.take_all(known);
  const double fraction = allowed / work;
  Trial trial{
      threshold,
      cover.take_greedily(covers_of(
          [&](Local i) { return open_[i] != 0 && (fraction >= 1 || is_drawn(i, fraction)); },
          allowed))};
  if (const Index left = cover.uncovered(); left > 0) {
    std::ranges::copy(cover.take_greedily(
                          covers_of([&](Local i) { return open_[i] != 0 && !cover.is_covered(i); },
                                    allowed / static_cast<double>(left))),
                      std::back_inserter(trial.taken));
  }
  trial.sites = comm().sum(count_of(trial.taken));
  trial.covers_all = cover.uncovered() == 0;
  return trial;
}

/// As many of its sites as the budget has room for.
void Aligner::take(Trial trial) {
  if (trial.sites > budget_) trial.taken = select_best(comm(), std::move(trial.taken), budget_);
  budget_ -= std::min(budget_, trial.sites);
  for (const Index i : local_indices(trial.taken)) {
    sites_.push_back(static_cast<Local>(i));
    open_[i] = 0;
  }
}

/// Bisects. Where a trial is costly, the forecast says which threshold to try, from the overlap
/// that the last one had, and the search ends once little of the budget is left over.
double Aligner::align() {
  constexpr double kCloseBracket = 1e-6;
  constexpr double kRoughBracket = 3e-3;
  constexpr double kSpareSites = 0.01;  // of the budget
  constexpr double kInside = 0.001;     // of the bracket, in logarithms
  constexpr double kUsualTrials = 3;
  Trial held;
  double high = 1;
  double overlap = 1.2;
  double margin = kSpareSites / 2;
  const auto budget = static_cast<double>(budget_);
  for (double costly_trials = 0; high - held.threshold > kCloseBracket * high;) {
    const double low = held.threshold;
    double threshold = std::max((low + high) / 2, min_threshold_);
    CoverForecast expected = forecast(threshold);
    const bool costly = expected.work > kCheapTrial;
    if (costly) {
      if (high - low < kRoughBracket * high ||
          (low > 0 && static_cast<double>(held.sites) >= (1 - kSpareSites) * budget))
        break;
      // A guess keeps from the ends, by more each time, so that the bracket shrinks.
      const double least = std::max(low, min_threshold_);
      const double inset =
          std::pow(high / least, std::min(0.5, kInside * std::pow(3, costly_trials)));
      threshold = threshold_for((1 - margin) * budget / overlap, low > 0 ? low * inset : least,
                                high / inset);
      expected = forecast(threshold);
    }
    Trial trial = try_threshold(threshold, expected.work);
    overlap = std::max(1.0, static_cast<double>(trial.sites)) / expected.sites;
    if (holds(trial)) {
      held = std::move(trial);
    } else if (threshold <= min_threshold_) {
      held = std::move(trial);
      break;
    } else {
      high = threshold;
      if (costly && low == 0 && costly_trials > 0) margin = std::min(2 * margin, 1.0);
    }
    costly_trials += costly ? 1 : 0;
    if (options_.progress) options_.progress(costly_trials / (kUsualTrials + costly_trials));
  }
  const double threshold = held.threshold;
  take(std::move(held));
  return threshold;
}

void Aligner::fill(double threshold) {
  for (double rise = 0.02; budget_ > 0; rise *= 2) {
    threshold *= 1 + rise;
    take(try_threshold(threshold, kInfinity));
  }
}

/// The least left end of the discs, less the rounding errors of each.
double least_left_end(const Graph& graph, const AlignedDiscs& discs) {
  constexpr double kRounding = std::numeric_limits<double>::epsilon();
  const auto& starts = graph.weights.starts;
  double least = kInfinity;
  for (Index i = 0; i < discs.centres.size(); ++i) {
    const auto terms = static_cast<double>(starts[i + 1] - starts[i] + 4);
    least = std::min(least, discs.centres[i] * (1 - terms * kRounding) - discs.aligned_radii[i]);
  }
  return std::max(0.0, graph.nodes.comm().min(least));
}

}  // namespace

std::optional<Design> disc_alignment_design(const Problem& problem, const GraphOptions& options,
                                            MethodFindings& findings) {
  Aligner aligner(problem, options);
  if (!aligner.has_room()) return std::nullopt;
  const Index existing = count_of(aligner.sites());
  const double threshold = aligner.align();
  aligner.fill(threshold);

  findings.discs = std::make_shared<AlignedDiscs>(aligner.discs(threshold));
  const double bound = least_left_end(*options.graph, *findings.discs);
  findings.figures.push_back({"alignment_bound", "alignment bound", bound});
  if (bound == 0) {
    findings.warnings.push_back(fmt::format(
        "disc_alignment cannot cover every node with a budget of {} and {} hops, so its "
        "alignment_bound is 0, and its sites only cover as many as they can; raise the budget or "
        "design.alignment.hops",
        problem.limits.budget, options.alignment.hops));
  }
  std::vector<Pick> picks;
  for (const Local site : std::span(aligner.sites()).subspan(existing)) picks.push_back({site, 1});
  return design_of(problem, picks);
}

}  // namespace vantage
