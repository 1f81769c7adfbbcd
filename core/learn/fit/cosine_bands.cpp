#include "vantage/core/learn/fit/cosine_bands.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "vantage/core/base/indices.hpp"
#include "vantage/core/base/ranking.hpp"

namespace vantage {

namespace {

/// The orthonormal DCT-II, with a row for each frequency.
Matrix cosine_matrix(Index length) {
  const auto count = static_cast<double>(length);
  const Vector cosines = Vector::NullaryExpr(4 * length, [&](Index k) {
    return std::cos(std::numbers::pi * static_cast<double>(k) / (2 * count));
  });
  return Matrix::NullaryExpr(length, length, [&](Index k, Index t) {
    return std::sqrt((k == 0 ? 1 : 2) / count) * cosines[k * (2 * t + 1) % (4 * length)];
  });
}

/// The variance of each coefficient under each autocorrelation.
Matrix coefficient_variances(const Matrix& cosines, const Matrix& autocorrelations) {
  const Index length = cosines.rows();
  Matrix by_lag(length, length);
  for (Index lag = 0; lag < length; ++lag) {
    by_lag.col(lag) = (lag == 0 ? 1 : 2) * cosines.leftCols(length - lag)
                                               .cwiseProduct(cosines.rightCols(length - lag))
                                               .rowwise()
                                               .sum();
  }
  return by_lag * autocorrelations.topRows(length);
}

/// Bands that grow geometrically.
std::vector<Index> band_edges(Index coefficients) {
  constexpr int kBands = 8;
  const auto all = static_cast<double>(coefficients);
  const double first = std::min(all, std::max(4.0, all / 200));
  std::vector<Index> edges{0};
  for (int b = 0; b < kBands; ++b) {
    const Index edge = std::llround(first * std::pow(all / first, b / (kBands - 1.0)));
    if (edge > edges.back()) edges.push_back(edge);
  }
  return edges;
}

}  // namespace

CosineBands::CosineBands(const std::vector<double>& times, double step,
                         const Matrix& autocorrelations) {
  constexpr double kStepTolerance = 0.2;  // rows this near to one step apart follow each other
  constexpr Index kMaxRows = 16'384;      // of a longer history, some stretches are enough
  const Index rows = count_of(times);
  for (Index first = 0, end = 1; end <= rows; ++end) {
    if (end < rows && std::abs(times[end] - times[end - 1] - step) <= kStepTolerance * step)
      continue;
    for (Index parts = (end - first - 1) / autocorrelations.rows() + 1; parts > 0; --parts)
      first += stretches_.emplace_back(Stretch{first, (end - first) / parts}).length;
  }
  stretches_ = picked(stretches_,
                      even_steps(count_of(stretches_), 1 + count_of(stretches_) * kMaxRows / rows));
  Index count = 0;
  for (const Stretch& stretch : stretches_) count += stretch.length;
  pairs_ = count - count_of(stretches_);
  if (!shows_memory()) return;

  std::map<Index, Matrix> of_length;
  Matrix variances(count, autocorrelations.cols());
  for (Index at = 0; const auto& [first, length] : stretches_) {
    if (!cosines_.contains(length))
      of_length[length] =
          coefficient_variances(cosines_[length] = cosine_matrix(length), autocorrelations);
    variances.middleRows(std::exchange(at, at + length), length) = of_length[length];
  }
  auto order = first_indices(count);
  if (stretches_.size() == 1) order.erase(order.begin());  // the series' mean, which is 0
  std::ranges::stable_sort(order, std::greater(),
                           [&](Index k) { return tie_rounded(variances(k, 0)); });
  places_.assign(count, -1);
  for (Index place = 0; const Index k : order) places_[k] = place++;
  edges_ = band_edges(count_of(order));
  const Matrix sorted = variances(order, Eigen::all);
  scales_ = sorted.rowwise().sum().cwiseInverse();
  counts_.resize(count_of(edges_) - 1);
  spectra_.resize(bands(), sorted.cols());
  for (Index b = 0; b < bands(); ++b) {
    const Index size = edges_[b + 1] - edges_[b];
    auto scales = scales_.segment(edges_[b], size);
    scales /= scales.mean();
    counts_[b] = static_cast<double>(size);
    spectra_.row(b) = scales.transpose() * sorted.middleRows(edges_[b], size) / counts_[b];
  }
  scales_ = scales_.cwiseSqrt();
}

RowMatrix CosineBands::coefficients(const RowMatrix& series) const {
  RowMatrix sorted(edges_.back(), series.cols());
  auto place = places_.begin();
  for (const auto& [first, length] : stretches_) {
    const RowMatrix found = cosines_.at(length) * series.middleRows(first, length);
    for (Index k = 0; k < length; ++k, ++place) {
      if (*place >= 0) sorted.row(*place) = scales_[*place] * found.row(k);
    }
  }
  return sorted;
}

Matrix CosineBands::powers(const RowMatrix& coefficients) const {
  RowMatrix powers = RowMatrix::Zero(bands(), coefficients.cols());
  for (Index b = 0; b < bands(); ++b) {
    for (Index k = edges_[b]; k < edges_[b + 1]; ++k)
      powers.row(b) += coefficients.row(k).cwiseAbs2() / counts_[b];
  }
  return powers;
}

}  // namespace vantage
