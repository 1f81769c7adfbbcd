#include "vantage/core/estimate/fusion.hpp"

#include <Eigen/LU>

#include <algorithm>

#include "vantage/core/linalg/dense.hpp"

namespace vantage {

Fusion::Fusion(const CrossCorrelation& cross) : cross_(cross) {
  const Matrix identity = Matrix::Identity(cross.correlation.rows(), cross.correlation.cols());
  for (const double strength : cross.strengths) {
    if (strength == 0 || std::ranges::count(levels_, strength, &Level::strength) > 0) continue;
    const Matrix shrunk = identity + strength * (cross.correlation - identity);
    levels_.push_back({strength, Cholesky::of_nearly_definite(shrunk).inverse() - identity});
  }
}

/// With the leading standardised coefficients' posterior N(m, P) and the added precision D, let
/// G = (I + D P)⁻¹ D. Anything with covariance C with them loses C G m of its mean and C G Cᵀ of
/// its covariance.
void Fusion::apply(std::span<Reconstructor> variables, bool with_covariances) const {
  if (levels_.empty()) return;
  const Index size = cross_.correlation.rows();
  Vector mean(size);
  Matrix covariance = Matrix::Zero(size, size);
  std::vector<Matrix> covariances;
  std::vector<Matrix> with_leading;
  std::vector<Index> starts{0};
  for (std::size_t v = 0; v < variables.size(); ++v) {
    const Index width = cross_.widths[v];
    const Index start = starts.back();
    const Vector scale = variables[v].prior().variance.head(width).cwiseSqrt().cwiseInverse();
    with_leading.emplace_back(covariances.emplace_back(variables[v].covariance()).leftCols(width) *
                              scale.asDiagonal());
    mean.segment(start, width) = variables[v].coefficients().head(width).cwiseProduct(scale);
    covariance.block(start, start, width, width) =
        scale.asDiagonal() * with_leading[v].topRows(width);
    starts.push_back(start + width);
  }
  for (const auto& [strength, added] : levels_) {
    const Eigen::PartialPivLU<Matrix> system(Matrix::Identity(size, size) + added * covariance);
    const Vector pull = system.solve(added * mean);
    for (std::size_t v = 0; v < variables.size(); ++v) {
      if (cross_.strengths[v] != strength) continue;
      const Index width = cross_.widths[v];
      const Matrix& cross = with_leading[v];
      Matrix revised = std::move(covariances[v]);
      if (with_covariances) {
        const Matrix gain = system.solve(added.middleCols(starts[v], width));
        revised -= cross * gain.middleRows(starts[v], width) * cross.transpose();
      }
      variables[v].revise(variables[v].coefficients() - cross * pull.segment(starts[v], width),
                          std::move(revised));
    }
  }
}

void Fusion::apply(std::span<const Rows> variables) const {
  const Index size = cross_.correlation.rows();
  Matrix means(size, variables.front().coefficients.rows());
  Matrix covariance = Matrix::Zero(size, size);
  for (Index start = 0; const auto& [coefficients, with_leading] : variables) {
    const Index width = with_leading.cols();
    means.middleRows(start, width) = coefficients.leftCols(width).transpose();
    covariance.block(start, start, width, width) = with_leading.topRows(width);
    start += width;
  }
  for (const auto& [strength, added] : levels_) {
    const Matrix gain =
        Eigen::PartialPivLU<Matrix>(Matrix::Identity(size, size) + added * covariance).solve(added);
    for (Index v = 0, start = 0; v < count_of(variables); start += cross_.widths[v++]) {
      if (cross_.strengths[v] != strength) continue;
      variables[v].coefficients -=
          (variables[v].with_leading * (gain.middleRows(start, cross_.widths[v]) * means))
              .transpose();
    }
  }
}

}  // namespace vantage
