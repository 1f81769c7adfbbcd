#pragma once

#include <optional>
#include <vector>

#include "vantage/core/evaluate/site_set.hpp"
#include "vantage/core/learn/training.hpp"
#include "vantage/core/validate/cross_validation.hpp"

namespace vantage {

/// Cross-validates any set of sites on the same held-out rows, so that it mimics a future in which
/// the sites work as they do now. Every rank holds the rows, at a sample of the stations.
class HeldOutRows {
 public:
  /// `scored` are each variable's stations to score, by ascending position. Of a history with more
  /// than `max_cells` at those, stretches of rows are sampled. The first two arguments must outlive
  /// this. Collective.
  HeldOutRows(const Dataset& data, const Training& training, std::vector<std::vector<Index>> scored,
              Index max_cells, bool least_squares, std::uint64_t seed);

  const std::vector<Index>& scored(Index variable) const { return scored_[variable].positions; }
  Index rows() const;

  /// One variable at some nodes, in each fold.
  struct Columns {
    std::vector<Index> positions;
    std::vector<Prior> priors = {};
    std::vector<RowMatrix> values = {};  ///< NaN throughout where the fold has not trained a node
    RowMatrix trained = {};  ///< 1 or 0, with a row for each node and a column for each fold
  };
  /// For each variable, at some ascending positions. Collective.
  std::vector<Columns> gather(const std::vector<Index>& positions) const;

  struct Result {
    /// For each variable, the sites whose readings were used, as indices in the set. The others
    /// have no history, or too few rows in service together with these.
    std::vector<std::vector<Index>> replayed;
    std::vector<double> rows;  ///< that were scored
    Validation validation;
  };
  /// `columns` include the sites. `noise` is that of one reading at each site, and `arrivals` are
  /// as a Delivery gives them. It does not communicate.
  Result validate(const SiteSet& sites, const std::vector<Columns>& columns, const Vector& noise,
                  const RowMatrix& arrivals, bool tests_intervals) const;

  /// About the multiplications that validate() takes for so many sites.
  double work(Index sites) const;

 private:
  /// A fold's test rows, with some rows before each stretch in which the filter settles.
  struct FoldRows {
    std::vector<Index> rows;  ///< among the common rows of all variables
    std::vector<double> times;
    std::vector<char> is_test;
  };
  /// For each fold, a flag for each of its rows.
  using RowFlags = std::vector<std::vector<char>>;

  void choose_rows(Index max_rows);
  Columns columns_of(Index variable, std::vector<Index> positions) const;
  RowFlags informative_rows(Index variable, const SiteSet& sites) const;
  std::vector<Index> choose_replayed(Index variable, const SiteSet& sites, const Columns& columns,
                                     RowFlags& flags) const;

  const Dataset& data_;
  const Training& training_;
  bool least_squares_;
  std::uint64_t seed_;
  CommonRows common_;
  std::vector<FoldRows> folds_;
  std::vector<RowMatrix> trained_;  ///< for each variable, as in Columns, at this rank's nodes
  std::vector<Columns> scored_;
  std::vector<std::vector<Vector>> present_;  ///< each variable's readings in each fold's rows
};

}  // namespace vantage
