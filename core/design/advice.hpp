#pragma once

#include <optional>

#include "vantage/core/design/problem/problem.hpp"

namespace vantage {

/// What a planner asks next of a design. Under every criterion, the errors are those of
/// joint_error(): weighted by the targets, and summed with the variables' error weights.
struct Advice {
  struct Addition {
    Index position;
    Point coordinates;
    double cost;
    double gain;  ///< the fall in error, after the additions before this one
  };

  /// For each of the design's nodes, what losing it adds to the error; infinite if a variable is
  /// then undetermined.
  std::vector<double> losses;
  /// The new sites that lower the error most for their cost, in turn, within every limit but the
  /// budget.
  std::vector<Addition> additions;
};

/// The node that would best take a lost site's place.
struct Substitute {
  Index position;
  /// To the design's error, once it has. Negative only if it is the better site in the searched
  /// problem too.
  double added;
};

/// Advises on any number of designs for one problem. All calls are collective.
class Advisor {
 public:
  /// Errors are those of `problem`, which must outlive this. New sites are ranked on `searched`,
  /// which has the same nodes.
  Advisor(const Problem& problem, Problem searched);

  /// The design must determine every variable.
  Advice advise(const Design& design, Index additions) const;
  /// For each of the design's nodes that is read once, within the limits. Those that `work`
  /// multiplications do not pay for get none, and existing sites get one only if all are cheap.
  std::vector<std::optional<Substitute>> substitutes(const Design& design, double work) const;

 private:
  const Problem& problem_;
  Problem searched_;  ///< for the error, without a budget, and regularized
};

}  // namespace vantage
