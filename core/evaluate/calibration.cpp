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

/// The folds cannot show how far a station with a record much shorter than the others will differ
/// from it. Its mean square, from n independent rows, has the relative variance 2 / n.
double half_width_of_short_records(const ErrorSums& pooled, double rows,
                                   const std::vector<Index>& stations,
                                   const Eigen::ArrayXd& weights, const DriftCorrection& drift) {
  constexpr double kNormal95 = 1.645;
  const Eigen::ArrayXd cells = pooled.cells()(stations);
  const Eigen::ArrayXd parts = weights * pooled.squares()(stations) / cells;
  const Eigen::ArrayXd independent = (cells * drift.independent_rows / drift.training_rows).max(1);
  return kNormal95 *
         std::sqrt((cells < rows / 2).select(2 * parts.square() / independent, 0).sum()) /
         positive_or(parts.sum());
}

/// Mean squares of the errors and of their changes, summed over stations with successive rows.
struct SuccessiveErrors {
  SuccessiveErrors(const ErrorSums& pooled, std::vector<Index> stations) {
    std::erase_if(stations, [&](Index i) { return pooled.pairs()[i] == 0; });
    squares = (pooled.squares() / pooled.cells()).eval()(stations).sum();
    changes = (pooled.changes() / pooled.pairs()).eval()(stations).sum();
  }

  double correlation() const {
    return squares > 0 ? std::max(0.0, 1 - changes / (2 * squares)) : 0;
  }

  double squares;
  double changes;
};

/// The fraction of a site's error in its gaps that its last reading leaves. With errors whose
/// correlation from row to row is ρ, that is 1 - ρ^2k after k rows; each gap ends with the chance
/// h.
double left_by_last_reading(const ErrorSums& pooled, Index site, double rows, double correlation) {
  const double cells = pooled.cells()[site];
  const double h = std::min(1.0, (cells - pooled.pairs()[site]) / positive_or(rows - cells));
  return 1 - h * square(correlation) / positive_or(1 - (1 - h) * square(correlation));
}

/// The history cannot show the error at a site in its own gaps. The prior does, on the scale of the
/// errors at the `unread` stations, which those gaps have raised too.
void add_errors_in_gaps(const ErrorSums& pooled, double rows, const Expectation& expected,
                        const std::vector<Index>& unread, double correlation,
                        Eigen::ArrayXd& errors) {
  const std::vector<Index>& read = expected.read;
  const Eigen::ArrayXd present = pooled.cells()(read) / rows;
  const Vector gaps = Vector::NullaryExpr(count_of(read), [&](Index s) {
    return (1 - present[s]) * left_by_last_reading(pooled, read[s], rows, correlation);
  });
  const Vector with_gaps = expected.errors + expected.rises * gaps;
  const double scale =
      unread.empty() ? 1 : errors(unread).sum() / positive_or(with_gaps(unread).sum());
  errors(read) =
      Eigen::ArrayXd(present * errors(read) + scale * gaps.array() * expected.errors(read).array());
}

}  // namespace

Calibration calibrate(const Validation& validation, Index variable, double rows,
                      const Expectation& expected, const Vector& weights,
                      const DriftCorrection& drift) {
  constexpr double kMinCells = 5;
  constexpr double kSpreadOfCorrection = 0.6;
  const std::vector<Index>& read = expected.read;
  const ErrorSums pooled = validation.pooled(variable);
  Calibration found{(pooled.cells() >= std::clamp(rows / 2, 1.0, kMinCells))
                        .select(pooled.squares() / pooled.cells(), std::nan(""))};
  found.determined = pooled.totals.undetermined_rows == 0;
  Eigen::ArrayXd unread_errors = found.errors;
  unread_errors(read) = std::nan("");
  auto unread = first_indices(found.errors.size());
  std::erase_if(unread, [&](Index i) { return std::isnan(unread_errors[i]); });
  if (unread.empty()) {
    const bool all_are_read = count_of(read) == found.errors.size() && !found.errors.isNaN().any();
    add_errors_in_gaps(pooled, rows, expected, unread, 0, found.errors);
    found.below = found.above =
        all_are_read ? half_width_among_folds(validation, variable, pooled, read, weights(read))
                     : kUntestedHalfWidth;
    return found;
  }
  const SuccessiveErrors successive(pooled, unread);
  const double slow = drift.matters() ? drift.slow_part(successive.squares, successive.changes) /
                                            positive_or(successive.squares)
                                      : 0;
  const double growth = 1 + drift.multiple * slow;
  for (const Index i : unread) found.errors[i] *= growth * drift.optimism;
  found.ratio = found.errors(unread).sum() / positive_or(expected.errors(unread).sum());
  add_errors_in_gaps(pooled, rows, expected, unread,
                     expected.remembers ? successive.correlation() : 0, found.errors);
  const Eigen::ArrayXd own = weights(unread);
  const Eigen::ArrayXd counted = own.any() ? own : Eigen::ArrayXd(own + 1);
  const double among_folds = half_width_among_folds(validation, variable, pooled, unread, counted);
  // How much a history flatters also differs from one to the next.
  const double by_chance =
      std::hypot(kSpreadOfCorrection * std::sqrt(std::log(growth * drift.optimism)),
                 half_width_of_short_records(pooled, rows, unread, counted, drift));
  found.below = std::hypot(among_folds, by_chance, std::log(growth / (1 + drift.low * slow)));
  found.above = std::hypot(among_folds, by_chance, std::log((1 + drift.high * slow) / growth));
  return found;
}

}  // namespace vantage
