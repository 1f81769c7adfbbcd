// Anstreicher's linx bound for maximum-entropy sampling, with two scales for each site. For any a
// and b, and a set S with the indicators x,
//
//   2 log det M_SS = log det(M diag(x eᵃ) M + diag((1 - x) eᵇ)) - x · a - (1 - x) · b.
//
// The right side is concave in x, and convex in the scales.
#include <algorithm>
#include <cmath>

#include "vantage/core/design/bounds/sites/site_space.hpp"
#include "vantage/core/linalg/dense.hpp"

namespace vantage {

namespace {

class Linx final : public GainMajorant {
 public:
  Linx(const SiteInformation& information, Index usual) : objective_(information.objective) {
    const Matrix matrix = information.matrix();
    const Index size = matrix.rows();
    rows_.resize(2 * size, size);
    rows_ << matrix, Matrix::Identity(size, size);
    // The scales start by bringing the last direction that a design informs to 1.
    const double last = symmetric_eigenvalues(matrix)[std::clamp<Index>(size - usual, 0, size - 1)];
    scales_ = Vector::Zero(2 * size);
    scales_.head(size).setConstant(-2 * std::log(std::max(1.0, last)));
  }

  double objective() const override { return objective_; }
  double marginal_gain() const override { return 1; }

  GainPlane tangent(const Vector& x, double /*temperature*/) override {
    constexpr double kCurvature = 0.35;
    const Index size = x.size();
    Vector design_weights(2 * size);
    design_weights << x, 1 - x.array();
    const Matrix weighted =
        (design_weights.array() * scales_.array().exp()).sqrt().matrix().asDiagonal() * rows_;
    const auto factor = Cholesky::of_gram(weighted);
    if (!factor) return {kInfinity, x, x, x};
    const Matrix whitened = factor->solve_lower(weighted.transpose());
    const Matrix projector = whitened.transpose() * whitened;
    const Vector halves = (projector.diagonal().cwiseQuotient(design_weights) - scales_) / 2;
    const Vector slopes = halves.head(size) - halves.tail(size);
    const double value = (factor->log_determinant() - design_weights.dot(scales_)) / 2;
    move_scales(design_weights, projector);
    return {value - slopes.dot(x), slopes, Vector::Constant(size, kCurvature),
            (scales_.tail(size) - scales_.head(size)) / 2};
  }

 private:
  /// A damped Newton step toward the scales at which each row's leverage is its design weight.
  void move_scales(const Vector& design_weights, const Matrix& projector) {
    constexpr double kDamping = 0.05;  // of the variance of an indicator
    constexpr double kDampingOfMisfit = 0.5;
    constexpr double kLargestStep = 2;
    const Vector misfit = design_weights - projector.diagonal();
    Matrix hessian = -projector.cwiseAbs2();
    hessian.diagonal().array() += projector.diagonal().array() +
                                  kDamping * design_weights.array() * (1 - design_weights.array()) +
                                  kDampingOfMisfit * misfit.array().abs();
    scales_ += Vector(Cholesky::of_nearly_definite(hessian).solve(misfit))
                   .cwiseMax(-kLargestStep)
                   .cwiseMin(kLargestStep);
  }

  double objective_;
  Matrix rows_;    ///< M above I
  Vector scales_;  ///< a above b
};

std::unique_ptr<GainMajorant> linx_of(const Problem& problem, Index variable,
                                      const OpenSites& sites) {
  const auto information = site_information(problem, variable, sites.indices);
  return information ? std::make_unique<Linx>(*information, sites.usual) : nullptr;
}

}  // namespace

const SiteRelaxation kLinx{
    .name = "linx",
    .criterion = Criterion::D,
    .majorant = linx_of,
    .step_work = [](const Problem&, Index, double open) { return dense_step_work(open); },
    .smooth = true,
    .useful_below = 1};

}  // namespace vantage
