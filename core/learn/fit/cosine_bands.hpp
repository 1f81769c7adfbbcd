#pragma once

#include <map>

#include "vantage/core/base/types.hpp"

namespace vantage {

/// The spectra of series at some times, in a few bands of frequency. Each stretch of consecutive
/// rows has its own discrete cosine transform, so rows may be missing anywhere.
class CosineBands {
 public:
  /// `autocorrelations` has a row for each lag from 0, and a column for each process that the
  /// series may be made of, from the slowest to white noise. No stretch has more rows than it.
  CosineBands(const std::vector<double>& times, double step, const Matrix& autocorrelations);

  /// Whether enough rows follow each other to show any memory.
  bool shows_memory() const { return pairs_ >= kMinPairs; }
  Index bands() const { return counts_.size(); }
  /// How many cosine coefficients each band has.
  const Vector& counts() const { return counts_; }
  /// The variance that each process, in a column, gives the coefficients of each band.
  const Matrix& spectra() const { return spectra_; }

  /// The coefficients of series in columns, band after band.
  RowMatrix coefficients(const RowMatrix& series) const;
  /// One band's rows of those.
  auto band(const RowMatrix& coefficients, Index number) const {
    return coefficients.middleRows(edges_[number], edges_[number + 1] - edges_[number]);
  }
  /// The mean square of each column in each band.
  Matrix powers(const RowMatrix& coefficients) const;

 private:
  static constexpr Index kMinPairs = 8;

  struct Stretch {
    Index first;
    Index length;
  };

  std::vector<Stretch> stretches_;
  std::map<Index, Matrix> cosines_;  ///< by length
  Index pairs_ = 0;
  std::vector<Index> places_;  ///< where each stretch's coefficients go, in turn; -1 for nowhere
  Vector scales_;              ///< level the variances within each band
  std::vector<Index> edges_;
  Vector counts_;
  Matrix spectra_;
};

}  // namespace vantage
