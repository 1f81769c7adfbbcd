#include "vantage/core/spectral/ritz.hpp"

#include "vantage/core/linalg/dense.hpp"

namespace vantage {

RitzStep ritz_step(const Matrix& xax, const Projections& y, const std::vector<Index>& used,
                   double threshold) {
  const Index width = xax.rows();
  const Vector unit = y.yy.diagonal()(used).cwiseMax(1e-300).cwiseSqrt().cwiseInverse();
  const Matrix xy = y.xy(Eigen::all, used) * unit.asDiagonal();
  const Matrix xay = y.xay(Eigen::all, used) * unit.asDiagonal();
  const Matrix yy = unit.asDiagonal() * y.yy(used, used) * unit.asDiagonal();
  const Matrix yay = unit.asDiagonal() * y.yay(used, used) * unit.asDiagonal();

  // Z = (Y - X xy) T is orthonormal and orthogonal to X.
  const Matrix t = orthonormalizer(yy - xy.transpose() * xy, threshold);
  const Index extra = t.cols();
  const Matrix coupling = xay - xax * xy;
  Matrix projected = Matrix::Zero(width + extra, width + extra);
  projected.topLeftCorner(width, width) = xax;
  if (extra > 0) {
    const Matrix inner = yay - xy.transpose() * coupling - xay.transpose() * xy;
    projected.bottomLeftCorner(extra, width) = t.transpose() * coupling.transpose();
    projected.bottomRightCorner(extra, extra) = t.transpose() * inner * t;
  }
  const auto pairs = symmetric_eigenpairs(std::move(projected));

  const Matrix of_unit = t * pairs.vectors.bottomLeftCorner(extra, width);
  RitzStep step{pairs.values.head(width), pairs.vectors.topLeftCorner(width, width) - xy * of_unit,
                Matrix::Zero(y.yy.rows(), width)};
  step.of_y(used, Eigen::all) = unit.asDiagonal() * of_unit;
  return step;
}

Projections projections_of_step(const Projections& y, const RitzStep& step) {
  Projections p;
  p.yy = step.of_y.transpose() * (y.yy * step.of_y);
  p.yay = step.of_y.transpose() * (y.yay * step.of_y);
  p.xy = step.of_x.transpose() * (y.xy * step.of_y) + p.yy;
  p.xay = step.of_x.transpose() * (y.xay * step.of_y) + p.yay;
  return p;
}

}  // namespace vantage
