// Upper bounds on a variable's gain tr(K H), where H is C_SS⁻¹ padded with zeros. Every such H has
//
//   0 ⪯ H ⪯ (C - D + D / x)⁻¹,   (C H)_ii = x_i,   (H C H)_ii ≤ x_i H_ii.
//
// The first is the virtual noise of Pázman, Hainy and Müller, for a nugget D. The second says that
// a site is its own best predictor, and so that the design has only as many directions as sites.
// The third is a perspective inequality: H is 0 at a site that is not read. All are convex in x
// and H. The last two are priced, which leaves a generalised eigenproblem.
#include <algorithm>
#include <cmath>

#include "vantage/core/base/numbers.hpp"
#include "vantage/core/design/bounds/sites/site_space.hpp"
#include "vantage/core/linalg/dense.hpp"

namespace vantage {

namespace {

/// The eigenpairs of a pencil, with vectors that are orthonormal under its second matrix, from a
/// least value up.
Eigenpairs pencil_eigenpairs(const Matrix& matrix, const Matrix& metric, double least) {
  const auto factor = Cholesky::of_nearly_definite(metric);
  const auto all = symmetric_eigenpairs(factor.solve_lower(factor.solve_lower(matrix).transpose()));
  const Index kept = std::max<Index>(1, (all.values.array() > least).count());
  Eigenpairs pairs{all.values.tail(kept), all.vectors.rightCols(kept)};
  factor.lower().triangularView<Eigen::Lower>().transpose().solveInPlace(pairs.vectors);
  return pairs;
}

Vector limited(const Vector& values, double most) { return values.cwiseMax(-most).cwiseMin(most); }

/// The best H is V diag(fractions) Vᵀ, with a fraction of 1 for each positive value. Those near 0
/// count in part.
struct Directions {
  Vector values;
  Matrix vectors;
  Vector fractions;
};

class VirtualNoise final : public GainMajorant {
 public:
  VirtualNoise(SiteSpace space, Vector nugget, Vector prices, Index sites);

  double objective() const override { return (1 - kRoundingSlack) * space_.error; }
  double marginal_gain() const override { return marginal_gain_; }
  /// The prices move by steps that fall with the temperature, as does the smoothing of the
  /// eigenvalues' kink.
  GainPlane tangent(const Vector& x, double temperature) override;

 private:
  Directions directions_at(const Vector& x, double softness) const;
  void move_prices(const Directions& found, const Vector& x, double softness, double pace);

  SiteSpace space_;
  Vector nugget_;
  Vector prices_;
  double marginal_gain_ = 0;
  double rounding_ = 0;  ///< the most that rounding errors can hide of a gain
  Vector rank_prices_;
  Vector perspective_prices_;
  /// The third inequality enters by its tangents at these columns, which follow those of H / x.
  Matrix anchors_;
  Matrix anchor_images_;  ///< C times them
  int steps_ = 0;
};

VirtualNoise::VirtualNoise(SiteSpace space, Vector nugget, Vector prices, Index sites)
    : space_(std::move(space)),
      nugget_(std::move(nugget)),
      prices_(std::move(prices)),
      perspective_prices_(Vector::Zero(nugget_.size())),
      anchors_(Matrix::Zero(nugget_.size(), nugget_.size())),
      anchor_images_(anchors_) {
  constexpr double kMinFraction = 0.01;    // of the mean gain of the directions before it
  constexpr double kFirstRankPrice = 0.6;  // of the marginal gain
  constexpr double kRounding = 1e-14;
  const Vector gains =
      pencil_eigenpairs(space_.influence, space_.covariance, -kInfinity).values.reverse();
  const Index last = std::clamp<Index>(sites, 0, gains.size() - 1);
  marginal_gain_ = std::max(gains[last], kMinFraction * gains.head(last + 1).mean());
  rank_prices_ = kFirstRankPrice * marginal_gain_ * prices_;
  rounding_ =
      kRounding * static_cast<double>(last + 1) * space_.influence.trace() / nugget_.minCoeff();
}

Directions VirtualNoise::directions_at(const Vector& x, double softness) const {
  constexpr double kNegligible =
      -7;  // a value, over the softness, whose fraction is under a thousandth
  const Matrix half = anchor_images_ * perspective_prices_.asDiagonal() +
                      space_.covariance * (rank_prices_ / 2).asDiagonal();
  Matrix priced = space_.influence - half - half.transpose();
  priced.diagonal() += perspective_prices_;
  Matrix noisy = space_.covariance;
  noisy.diagonal().array() += nugget_.array() * (x.array().inverse() - 1);
  auto [values, vectors] = pencil_eigenpairs(priced, noisy, kNegligible * softness);
  Vector fractions = (1 + (-values.array() / softness).exp()).inverse();
  return {std::move(values), std::move(vectors), std::move(fractions)};
}

/// With M the priced matrix's positive part, the priced gain is at most tr(M (C - D + D / x)⁻¹),
/// which is concave in x.
GainPlane VirtualNoise::tangent(const Vector& x, double temperature) {
  constexpr double kFirstSoftness = 0.1;  // of the marginal gain
  const double softness = kFirstSoftness * temperature * marginal_gain_;
  const Directions found = directions_at(x, softness);
  const Vector positive = found.values.cwiseMax(0);
  const Vector of_noise =
      (found.vectors.cwiseAbs2() * positive).array() * nugget_.array() / x.array().square();
  const Vector of_perspective = perspective_prices_.cwiseProduct(
      anchors_.cwiseProduct(anchor_images_).colwise().sum().transpose());
  const Vector slopes = of_noise + of_perspective + rank_prices_;
  GainPlane plane{positive.sum() - of_noise.dot(x) + rounding_, slopes, of_noise + of_perspective,
                  slopes};
  move_prices(found, x, softness, pace_at(temperature));
  return plane;
}

void VirtualNoise::move_prices(const Directions& found, const Vector& x, double softness,
                               double pace) {
  constexpr double kLargestCommonStep = 0.15;     // of the marginal gain
  constexpr double kOwnStep = 0.25;               // of the softness
  constexpr double kFirstPerspectivePrice = 0.5;  // of the marginal gain, times the nugget
  constexpr double kPerspectiveStep = 0.3;
  const Matrix images = space_.covariance * found.vectors;
  const Matrix weighted = found.fractions.asDiagonal() * found.vectors.transpose();
  const Matrix h = found.vectors * weighted;
  const Matrix ch = images * weighted;

  // All rank prices move together by a Newton step, and then each by its own site's excess.
  const Vector excess = ch.diagonal() - x;
  const Eigen::ArrayXd lengths = images.cwiseProduct(found.vectors).colwise().sum();
  const double response =
      (found.fractions.array() * (1 - found.fractions.array()) * lengths.square()).sum() / softness;
  const double most = kLargestCommonStep * marginal_gain_;
  const double common = prices_.dot(excess);
  rank_prices_ += common / (1.5 * response + std::abs(common) / most + kMinPositive) * prices_;
  rank_prices_ +=
      kOwnStep * softness *
      limited((excess - excess.sum() / x.sum() * x).cwiseQuotient((x.mean() * x).cwiseSqrt()), 1);

  // The anchors need a step or two to be worth a price.
  const double follows = ++steps_ <= 2 ? 1 : kPerspectiveStep * pace;
  anchors_ += follows * (h * x.cwiseInverse().asDiagonal() - anchors_);
  anchor_images_ += follows * (ch * x.cwiseInverse().asDiagonal() - anchor_images_);
  if (steps_ == 2) perspective_prices_ = kFirstPerspectivePrice * marginal_gain_ * nugget_;
  if (steps_ <= 2) return;
  const Eigen::ArrayXd squares = h.cwiseProduct(ch).colwise().sum();
  const Vector violations =
      (squares.max(kMinPositive) / (x.array() * h.diagonal().array()).max(kMinPositive)).log();
  perspective_prices_.array() *= (follows * limited(violations, 1)).array().exp();
}

std::unique_ptr<GainMajorant> virtual_noise_of(const Problem& problem, Index variable,
                                               const OpenSites& sites) {
  auto space = site_space(problem, variable, sites.indices);
  auto nugget = space ? largest_nugget(space->covariance) : std::nullopt;
  if (!space || !nugget) return nullptr;
  return std::make_unique<VirtualNoise>(*std::move(space), *std::move(nugget), sites.prices,
                                        sites.usual);
}

}  // namespace

const SiteRelaxation kVirtualNoise{
    .name = "virtual noise",
    .criterion = Criterion::A,
    .majorant = virtual_noise_of,
    .step_work =
        [](const Problem& problem, Index /*variable*/, double open) {
          return dense_step_work(open + static_cast<double>(problem.existing.nodes.size()));
        },
    .smooth = false,
    .useful_below = 0.95};

}  // namespace vantage
