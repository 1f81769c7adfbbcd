#include "vantage/core/evaluate/calibration.hpp"

#include <algorithm>
#include <cmath>

#include "vantage/core/base/indices.hpp"
#include "vantage/core/base/numbers.hpp"

namespace vantage {
namespace {

/// For a figure that no fold, or only one, has tested: its square is known to a factor of 2.7.
constexpr double kUntestedHalfWidth = 1;

/// From the spread among the folds. Their training rows overlap, so the variance of their mean is
/// (1 / k + 1 / (k - 1)) times that among k folds (Nadeau and Bengio, 2003).
double half_width_among_folds(const Validation& validation, Index variable, const ErrorSums& pooled,
                              const std::vector<Index>& stations, const Eigen::ArrayXd& weights) {
  constexpr std::array kStudent95{6.314, 2.920, 2.353, 2.132};  // for 1 to 4 degrees of freedom
  const Eigen::ArrayXd cells = pooled.cells()(stations);
  const Eigen::ArrayXd means = pooled.squares()(stations) / cells;
  const double total = positive_or((weights * means).sum());
  double squares = 0;
  Index folds = 0;
  for (const auto& fold : validation.folds) {
    const Eigen::ArrayXd own_cells = fold[variable].cells()(stations);
    const Eigen::ArrayXd own_squares = fold[variable].squares()(stations);
    folds += own_cells.any() ? 1 : 0;
    squares += square((weights * (own_squares - means * own_cells) / cells).sum() / total);
  }
  if (folds < 2) return kUntestedHalfWidth;
  const double spread = static_cast<double>(folds) / static_cast<double>(folds - 1);
  return kStudent95[folds - 2] * std::sqrt(squares * spread * (1 + spread));
}

/// The fraction of the squared error that is slow, among stations with successive rows.
double slow_fraction(const ErrorSums& pooled, std::vector<Index> stations,
                     const DriftCorrection& drift) {
  std::erase_if(stations, [&](Index i) { return pooled.pairs()[i] == 0; });
  const double squares = (pooled.squares() / pooled.cells()).eval()(stations).sum();
  const double changes = (pooled.changes() / pooled.pairs()).eval()(stations).sum();
  return drift.slow_part(squares, changes) / positive_or(squares);
}

}  // namespace

Calibration calibrate(const Validation& validation, Index variable, double rows,
                      const std::vector<Index>& read, const Vector& expected, const Vector& weights,
                      const DriftCorrection& drift) {
  constexpr double kMinCells = 5;
  constexpr double kSpreadOfCorrection = 0.6;
  const ErrorSums pooled = validation.pooled(variable);
  Calibration found{(pooled.cells() >= std::clamp(rows / 2, 1.0, kMinCells))
                        .select(pooled.squares() / pooled.cells(), std::nan(""))};
  found.determined = pooled.totals.undetermined_rows == 0;
  Eigen::ArrayXd unread_errors = found.errors;
  unread_errors(read) = std::nan("");
  auto unread = first_indices(found.errors.size());
  std::erase_if(unread, [&](Index i) { return std::isnan(unread_errors[i]); });
  if (unread.empty()) {
    if (count_of(read) < found.errors.size()) found.below = found.above = kUntestedHalfWidth;
    return found;
  }
  const double slow = drift.matters() ? slow_fraction(pooled, unread, drift) : 0;
  const double growth = 1 + drift.multiple * slow;
  for (const Index i : unread) found.errors[i] *= growth * drift.optimism;
  found.ratio = found.errors(unread).sum() / positive_or(expected(unread).sum());
  // The history cannot show the error at a site in its own gaps. It is taken to be a usual one.
  const double usual = found.errors(unread).mean();
  for (const Index i : read)
    found.errors[i] = std::lerp(usual, found.errors[i], pooled.cells()[i] / rows);
  const Eigen::ArrayXd own = weights(unread);
  const double among_folds = half_width_among_folds(validation, variable, pooled, unread,
                                                    own.any() ? own : Eigen::ArrayXd(own + 1));
  // How much a history flatters also differs from one to the next.
  const double by_chance = kSpreadOfCorrection * std::sqrt(std::log(growth * drift.optimism));
  found.below = std::hypot(among_folds, by_chance, std::log(growth / (1 + drift.low * slow)));
  found.above = std::hypot(among_folds, by_chance, std::log((1 + drift.high * slow) / growth));
  return found;
}

}  // namespace vantage
