// The factorization bound for maximum-entropy sampling (Nikolov; Chen, Fampa and Lee), augmented as
// by Li. Write M = t I + F Fᵀ, with t from 1 up to its least eigenvalue. For any Θ ≻ 0 whose s
// least eigenvalues are θ, every set S of up to s sites has
//
//   log det M_SS ≤ Σ (t θ - log θ - 1) + Σ_{i in S} f_iᵀ Θ f_i.
//
// The best Θ for design weights x follows from the trace and the leading eigenpairs of Fᵀ diag(x)
// F. Any orthonormal vectors in their place give a true bound.
#include <algorithm>
#include <cmath>

#include "vantage/core/design/bounds/sites/site_space.hpp"
#include "vantage/core/linalg/dense.hpp"

namespace vantage {

namespace {

/// Up to this many sites are worth the least eigenvalue of M, and all eigenpairs at each step. More
/// take t = 1, and a step of subspace iteration.
constexpr Index kMaxDenseSites = 200;
constexpr Index kGuardVectors = 8;

class Factorization final : public GainMajorant {
 public:
  Factorization(SiteInformation information, Index max_count)
      : objective_(information.objective),
        max_count_(std::clamp<Index>(max_count, 1, information.factor.rows())) {
    if (information.factor.rows() <= kMaxDenseSites) {
      const auto [values, vectors] = symmetric_eigenpairs(information.matrix());
      floor_ = std::max(1.0, values[0]);
      factor_ = vectors * (values.array() - floor_).max(0).sqrt().matrix().asDiagonal();
      images_ = factor_;
    } else {
      factor_ = std::move(information.factor);
      // A prior's first directions are mostly its largest.
      images_ = factor_.leftCols(std::min(factor_.cols(), max_count_ + kGuardVectors));
    }
    lengths_ = factor_.rowwise().squaredNorm();
  }

  double objective() const override { return objective_; }
  double marginal_gain() const override { return 1; }

  GainPlane tangent(const Vector& x, double /*temperature*/) override {
    constexpr double kCurvature = 0.02;
    if (images_.cols() < factor_.cols())
      images_ =
          factor_ * orthonormal_columns(factor_.transpose() * Matrix(x.asDiagonal() * images_));
    const auto [values, vectors] =
        symmetric_eigenpairs(images_.transpose() * Matrix(x.asDiagonal() * images_));
    // The largest eigenvalues count each by itself, and the others by their mean over the sites
    // that are left.
    double rest = lengths_.dot(x);
    Index own = 0;
    const auto mean = [&] { return std::max(0.0, rest) / static_cast<double>(max_count_ - own); };
    while (own < std::min(max_count_ - 1, values.size()) && values.reverse()[own] > mean())
      rest -= values.reverse()[own++];
    const double usual = 1 / (floor_ + mean());
    Eigen::ArrayXd least = Eigen::ArrayXd::Constant(max_count_, usual);
    least.head(own) = (floor_ + values.tail(own).array()).inverse().min(usual);
    Vector slopes = usual * lengths_;
    if (own > 0)
      slopes -=
          Matrix(images_ * vectors.rightCols(own)).cwiseAbs2() * (usual - least.head(own)).matrix();
    return {(floor_ * least - least.log() - 1).sum(), slopes,
            Vector::Constant(x.size(), kCurvature), slopes};
  }

 private:
  double objective_;
  Index max_count_;
  double floor_ = 1;  ///< t
  Matrix factor_;
  Vector lengths_;  ///< of its rows, squared
  Matrix images_;   ///< it times some orthonormal vectors
};

double factorization_work(const Problem& problem, Index variable, double open) {
  constexpr double kForEachSite = 2000;  // to move its design weight
  if (open <= kMaxDenseSites) return 0.8 * dense_step_work(open);
  const auto width = static_cast<double>(problem.variables[variable].width());
  const double sites = open_costs(problem).readings_for(problem.limits.budget);
  const double vectors = std::min(width, sites + kGuardVectors);
  return dense_step_work(vectors) + open * (kForEachSite + vectors * (width + vectors));
}

std::unique_ptr<GainMajorant> factorization_of(const Problem& problem, Index variable,
                                               const OpenSites& sites) {
  auto information = site_information(problem, variable, sites.indices);
  return information ? std::make_unique<Factorization>(*std::move(information), sites.max_count)
                     : nullptr;
}

}  // namespace

const SiteRelaxation kFactorization{.name = "factorization",
                                    .criterion = Criterion::D,
                                    .majorant = factorization_of,
                                    .step_work = factorization_work,
                                    .smooth = true,
                                    .useful_below = 1};

}  // namespace vantage
