#pragma once

#include "vantage/core/design/bounds/site_space.hpp"

namespace vantage {

/// A linear function of the sites' indicators x that no set's gain exceeds.
struct GainPlane {
  double constant = 0;
  Vector slopes;
  Vector curvatures;  ///< about how fast each slope falls with the logarithm of its x
};

/// Upper bounds on a field's gain tr(K H), where H is C_SS⁻¹ padded with zeros. Every such H has
///
///   0 ⪯ H ⪯ (C - D + D / x)⁻¹,   (C H)_ii = x_i,   (H C H)_ii ≤ x_i H_ii.
///
/// The first is the virtual noise of Pázman, Hainy and Müller, for a nugget D. The second says that
/// a site is its own best predictor, and so that the design has only as many directions as sites.
/// The third is a perspective inequality: H is 0 at a site that is not read. All are convex in x
/// and H. The last two are priced, which leaves a generalised eigenproblem. Any prices give a true
/// bound, and each call improves them.
class GainMajorant {
 public:
  /// `prices` are the sites' costs over the usual one, and `sites` is about how many a design has.
  GainMajorant(SiteSpace space, Vector nugget, Vector prices, Index sites);

  double error() const { return space_.error; }
  /// The gain that the last of so many directions would bring.
  double marginal_gain() const { return marginal_gain_; }

  /// The tangent at some x between 0 and 1. The prices then move by steps that fall with the
  /// `temperature`, from 1 toward 0, as does the smoothing of the eigenvalues' kink.
  GainPlane tangent(const Vector& x, double temperature);

 private:
  struct Directions;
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

/// Steps at a temperature, as a share of the first ones. They must fall with the smoothing, or else
/// overshoot.
double pace_at(double temperature);

}  // namespace vantage
