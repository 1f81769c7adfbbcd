#pragma once

#include <string_view>

#include "vantage/core/design/problem/problem.hpp"

namespace vantage {

/// A linear function of the sites' indicators x that no set's gain exceeds.
struct GainPlane {
  double constant = 0;
  Vector slopes;
  Vector curvatures;  ///< about how fast each slope falls with the logarithm of its x
  Vector ascent;      ///< the slopes as they are to be once the parameters have improved
};

/// A concave function of some sites' indicators that is nowhere below their gain in one variable's
/// objective. It may have parameters, of which any values give a true bound.
class GainMajorant {
 public:
  virtual ~GainMajorant() = default;

  /// With the existing readings alone, less what rounding errors may have added to it.
  virtual double objective() const = 0;
  /// About the gain that a design's last site brings.
  virtual double marginal_gain() const = 0;
  /// The tangent at some x between 0 and 1, after which the parameters improve. The `temperature`
  /// falls from 1 toward 0 over the calls.
  virtual GainPlane tangent(const Vector& x, double temperature) = 0;
};

/// The sites that a majorant is of.
struct OpenSites {
  std::vector<Index> indices;  ///< among the candidates
  Vector prices;               ///< their costs over the usual one
  Index usual = 0;             ///< about how many of them a design has
  Index max_count = 0;
};

/// One way to bound a gain by the sites' own covariance. A new one is a file, and an entry in
/// the table of site_bound.cpp.
struct SiteRelaxation {
  std::string_view name;
  Criterion criterion;
  /// For a problem that is whole on this rank. Null if it is too ill-conditioned.
  std::unique_ptr<GainMajorant> (*majorant)(const Problem& problem, Index variable,
                                            const OpenSites& sites);
  /// About the multiplications of a tangent, for a problem with so many open candidates.
  /// Collective.
  double (*step_work)(const Problem& problem, Index variable, double open);
  /// A smooth one is climbed until it settles, and from a known start if there is one. One with
  /// kinks is annealed, and starts afresh.
  bool smooth;
  /// Where fractional readings prove this efficiency, it has little to add.
  double useful_below;
};

extern const SiteRelaxation kVirtualNoise;
extern const SiteRelaxation kFactorization;
extern const SiteRelaxation kLinx;

/// About the multiplications of a tangent that takes a dense eigenproblem of that size.
constexpr double dense_step_work(double size) { return 1e5 + square(size) * (100 + 2 * size); }

/// Steps at a temperature, as a fraction of the first ones. They must fall with the smoothing of a
/// kink, or else overshoot.
double pace_at(double temperature);

}  // namespace vantage
