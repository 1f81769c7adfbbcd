#include "vantage/core/design/bounds/sites/site_space.hpp"

#include <algorithm>

#include "vantage/core/base/indices.hpp"
#include "vantage/core/design/objective/design_posterior.hpp"
#include "vantage/core/linalg/dense.hpp"
#include "vantage/core/model/posterior.hpp"

namespace vantage {

namespace {

/// Beyond this condition number, products of a matrix with its inverse keep too few digits.
constexpr double kWorstCondition = 1e9;

/// Empty unless the matrix is well conditioned.
std::optional<Matrix> safe_inverse(const Matrix& matrix) {
  const auto factor = Cholesky::of(matrix);
  if (!factor) return std::nullopt;
  Matrix inverse = factor->inverse();
  if (!(matrix.trace() * inverse.diagonal().maxCoeff() < kWorstCondition)) return std::nullopt;
  return inverse;
}

/// A site with the mean of some readings.
struct ReadSite {
  Index position;
  Index readings;
  SiteModel model;
};

/// The space before any reading. A node may come twice.
SiteSpace prior_space(const ProblemVariable& variable, const std::vector<ReadSite>& sites,
                      const RowMatrix& rows) {
  const Matrix images = rows * variable.precision.cwiseInverse().asDiagonal();
  SiteSpace space{images * rows.transpose(), images * variable.target_gram * images.transpose(),
                  variable.prior_error()};
  for (Index j = 0; j < count_of(sites); ++j) {
    const SiteModel& b = sites[j].model;
    for (Index i = 0; i < count_of(sites); ++i) {
      const SiteModel& a = sites[i].model;
      space.influence(i, j) +=
          (a.target * a.residual + b.target * b.residual) * space.covariance(i, j);
      if (sites[i].position != sites[j].position) continue;
      space.influence(i, j) += a.target * square(a.residual);
      space.covariance(i, j) += a.residual + a.common_noise;
    }
    space.covariance(j, j) += b.noise / static_cast<double>(sites[j].readings);
  }
  return space;
}

}  // namespace

std::vector<Index> informative_sites(const Problem& problem) {
  std::vector<Index> indices = first_indices(problem.candidates.size());
  std::erase_if(indices, [&](Index i) {
    const Site& site = problem.candidates.sites[i];
    return site.cap == 0 || (site.existing > 0 && site.noise == 0);
  });
  return indices;
}

std::optional<SiteSpace> site_space(const Problem& problem, Index variable,
                                    const std::vector<Index>& indices) {
  const Candidates& existing = problem.existing.nodes;
  const Index open = count_of(indices);
  const Index known = existing.size();
  std::vector<ReadSite> sites;
  for (const Index i : indices) {
    const Site& site = problem.candidates.sites[i];
    sites.push_back({site.position, site.cap, problem.candidates.model(variable, i)});
  }
  for (Index k = 0; k < known; ++k) {
    const Site& site = existing.sites[k];
    sites.push_back({site.position, site.existing, existing.model(variable, k)});
  }
  RowMatrix rows(open + known, problem.variables[variable].width());
  rows.topRows(open) = problem.candidates.rows(variable)(indices, Eigen::all);
  rows.bottomRows(known) = existing.rows(variable);
  SiteSpace joint = prior_space(problem.variables[variable], sites, rows);
  if (known == 0) return joint;

  // The new readings less their kriging from the existing ones are independent of those.
  const auto inverse = safe_inverse(joint.covariance.bottomRightCorner(known, known));
  if (!inverse) return std::nullopt;
  Matrix innovations(open, open + known);
  innovations << Matrix::Identity(open, open),
      -joint.covariance.topRightCorner(open, known) * *inverse;
  return SiteSpace{
      innovations * joint.covariance * innovations.transpose(),
      innovations * joint.influence * innovations.transpose(),
      joint.error - inverse->cwiseProduct(joint.influence.bottomRightCorner(known, known)).sum()};
}

std::optional<SiteInformation> site_information(const Problem& problem, Index variable,
                                                const std::vector<Index>& indices) {
  constexpr double kRounding = 1e-15;
  const Vector& precision = problem.variables[variable].precision;
  Matrix columns = problem.candidates.rows(variable)(indices, Eigen::all).transpose();
  for (Index k = 0; k < columns.cols(); ++k) {
    const Site& site = problem.candidates.sites[indices[k]];
    const SiteTerms added = problem.candidates.model(variable, indices[k])
                                .change(site.existing, site.existing + site.cap);
    columns.col(k) *= std::sqrt(std::max(0.0, added.weight));
  }
  double before = -precision.array().log().sum();
  if (const Design& known = problem.existing; known.nodes.size() == 0) {
    columns = precision.cwiseSqrt().cwiseInverse().asDiagonal() * columns;
  } else {
    const auto posterior =
        factor_posterior(precision, known.nodes.rows(variable),
                         weights_of(known.nodes, variable, known.readings).weights);
    if (!posterior) return std::nullopt;
    columns = posterior->solve_lower(std::move(columns));
    before = -posterior->log_determinant();
  }
  const double hidden = kRounding * columns.squaredNorm() + kRoundingSlack * (1 + std::abs(before));
  if (!std::isfinite(hidden)) return std::nullopt;
  return SiteInformation{columns.transpose(), before - hidden};
}

Matrix SiteInformation::matrix() const {
  return factor * factor.transpose() + Matrix::Identity(factor.rows(), factor.rows());
}

/// Newton steps on Σ log D + barrier × log det(C - D), as the barrier falls.
std::optional<Vector> largest_nugget(const Matrix& covariance) {
  constexpr int kSteps = 9;
  constexpr double kMinBarrier = 0.01;
  constexpr double kInside = 0.8;  // a step goes at most this fraction of the way to the boundary
  const auto precision = safe_inverse(covariance);
  if (!precision) return std::nullopt;
  const auto less = [&](const Vector& nugget) {
    return Cholesky::of(covariance - Matrix(nugget.asDiagonal()));
  };
  // It starts in proportion to each site's variance given all the others.
  const Vector deviations = precision->diagonal().cwiseSqrt().cwiseInverse();
  Vector nugget =
      kInside * deviations.cwiseAbs2() /
      symmetric_eigenvalues(deviations.asDiagonal() * *precision * deviations.asDiagonal())
          .maxCoeff();
  for (int step = 0;; ++step) {
    const auto rest = less(nugget);
    if (!rest) return std::nullopt;
    if (step == kSteps) return nugget;
    const double barrier = std::max(kMinBarrier, std::pow(0.5, step));
    const Matrix scaled =
        nugget.cwiseSqrt().asDiagonal() * rest->inverse() * nugget.cwiseSqrt().asDiagonal();
    Matrix hessian = barrier * scaled.cwiseAbs2();
    hessian.diagonal().array() += 1;
    Vector change = nugget.cwiseProduct(Vector(Cholesky::of_nearly_definite(hessian).solve(
        Vector(1 - barrier * scaled.diagonal().array()))));
    if (!change.allFinite()) return nugget;
    while (!((nugget + change / kInside).minCoeff() > 0 && less(nugget + change / kInside)))
      change /= 2;
    nugget += change;
  }
}

}  // namespace vantage
