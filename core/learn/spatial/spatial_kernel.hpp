#pragma once

#include <functional>

#include "vantage/core/learn/spatial/places.hpp"

namespace vantage {

/// The likelihood of more stations than this is a composite of several blocks.
constexpr Index kMaxInOneBlock = 160;

/// A covariance function of places: a short exponential, a long Matérn 3/2, an unknown constant and
/// a nugget, with geometric anisotropy. Each covariate adds a linear term whose slope has a
/// constant part, and one that varies as the Matérn does.
class SpatialKernel {
 public:
  /// The parameters are logarithms. Each covariate's two follow the last of these.
  enum Parameter : Index {
    kScale,  ///< on all the variances that follow
    kShortVariance,
    kLongVariance,
    kNuggetVariance,
    kShortRange,
    kLongRange,
    kStretch,   ///< of the first axis against the second
    kShear,     ///< the same along the diagonals
    kVertical,  ///< of the third axis, in a volume
    kSlopes,
  };

  /// `unit` is about the variance of the values over the stations.
  SpatialKernel(double unit, Vector parameters) : unit_(unit), parameters_(std::move(parameters)) {}

  double unit() const { return unit_; }
  const Vector& parameters() const { return parameters_; }

  /// Covariances and variances, without the nugget.
  Matrix between(const Places& a, const Places& b) const;
  Vector variances(const Places& places) const;
  double nugget() const { return variance(kNuggetVariance); }

 private:
  double variance(Index parameter) const;
  Matrix stretched(const Places& places) const;

  double unit_;
  Vector parameters_;
};

/// The mean of v vᵀ over some samples v of a field, at the given stations.
using SecondMoments = std::function<Matrix(const std::vector<Index>& stations)>;

/// Independent Gaussian priors on a kernel's parameters. A deviation of 0 fixes one.
struct Hyperprior {
  Vector centre;
  Vector deviations;
};

/// A weak prior, with a pull toward isotropy.
Hyperprior vague_hyperprior(const Places& stations);
/// For a field of which there is one sample, and which is shaped much like one that is known well.
Hyperprior hyperprior_near(const Places& stations, const SpatialKernel& known);

struct KernelFit {
  SpatialKernel kernel;
  double log_posterior = 0;  ///< up to a constant that depends on the values alone
};

/// The mode of the parameters' posterior under a Gaussian likelihood, by Fisher scoring. The
/// moments count as `samples` independent ones. Many stations are taken in a few blocks, as a
/// composite likelihood.
KernelFit fit_kernel(const Places& stations, const SecondMoments& moments, double samples,
                     const SpatialKernel& start, const Hyperprior& hyperprior);

}  // namespace vantage
