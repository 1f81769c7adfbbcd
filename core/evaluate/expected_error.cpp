#include "vantage/core/evaluate/expected_error.hpp"

#include <cmath>

#include "vantage/core/base/indices.hpp"
#include "vantage/core/design/problem/candidates.hpp"
#include "vantage/core/linalg/tall.hpp"
#include "vantage/core/model/posterior.hpp"

namespace vantage {
namespace {

/// Σ weight u uᵀ. The factor is orthonormal, so weights that are mostly 1 need only the other rows.
/// Collective.
Matrix gram_with(const Communicator& comm, const RowMatrix& factor, const Vector& weights) {
  const auto others_than = [&](double usual) {
    return comm.sum<Index>((weights.array() != usual).count());
  };
  if (others_than(0) == 0) return {};
  const double usual = others_than(1) < others_than(0) ? 1 : 0;
  auto rows = first_indices(weights.size());
  std::erase_if(rows, [&](Index i) { return weights[i] == usual; });
  const Vector changes = weights(rows).array() - usual;
  const RowMatrix some = factor(rows, Eigen::all);
  Matrix gram = weighted_gram(comm, some, changes.cwiseMax(0));
  if (usual == 0) return gram;
  gram -= weighted_gram(comm, some, (-changes).cwiseMax(0));
  gram.diagonal().array() += 1;
  return gram;
}

/// The steady posterior covariance of coefficients with prior I and persistence φ, which gain that
/// information in each round. Along an eigenvector of information λ, the predicted variance p
/// solves λ p² + (1 - φ²)(1 - λ) p = 1 - φ².
Matrix steady_covariance(const Matrix& information, double persistence) {
  const auto [values, vectors] = symmetric_eigenpairs(information);
  const double fresh = 1 - square(persistence);
  const Vector variances = values.cwiseMax(0).unaryExpr([fresh](double value) {
    const double b = fresh * (1 - value);
    const double root = std::hypot(b, 2 * std::sqrt(value * fresh));
    const double predicted = b > 0 ? 2 * fresh / (b + root) : (root - b) / (2 * value);
    return predicted / (1 + value * predicted);
  });
  return vectors * variances.asDiagonal() * vectors.transpose();
}

/// Averages over the rounds.
struct MeanPosterior {
  Matrix covariance;
  Vector at_sensors;
  Vector in_gaps;  ///< without the residuals
};

/// The sensors read `rows` times coefficients whose prior is I, or flat.
std::optional<MeanPosterior> mean_posterior(const PlannedSensors& sensors, const RowMatrix& rows,
                                            bool flat, double persistence) {
  constexpr double kMinRemainder = 1e-12;
  const Index width = rows.cols();
  const Index rounds = sensors.arrivals.rows();
  RowMatrix weights(rounds, rows.rows());
  RowMatrix kept = weights;  // of the variance that the coefficients leave at a sensor's node
  MeanPosterior mean{Matrix::Zero(width, width), Vector::Zero(rows.rows()),
                     Vector::Zero(rows.rows())};
  for (Index s = 0; s < rows.rows(); ++s) {
    const SiteModel site{sensors.noise[s], sensors.common_noise[s], sensors.prior.residual[s], 1,
                         1};
    for (Index t = 0; t < rounds; ++t) {
      const SiteTerms terms = site.terms_of_arrived(sensors.arrivals(t, s));
      weights(t, s) = terms.weight;
      kept(t, s) = terms.variance_weight;
      mean.at_sensors[s] += terms.residual_error;
    }
  }
  const Matrix identity = Matrix::Identity(width, width);
  Matrix covariance;
  if (persistence != 0)
    covariance = steady_covariance(weighted_gram({}, rows, weights.colwise().mean()), persistence);
  for (Index t = 0; t < rounds; ++t) {
    if (persistence == 0) {
      const auto factor =
          factor_posterior(Vector::Constant(width, flat ? 0 : 1), rows, weights.row(t));
      if (!factor) return std::nullopt;
      covariance = factor->inverse();
    } else if (rounds > 1) {
      const Matrix predicted = identity + square(persistence) * (covariance - identity);
      covariance = Cholesky::of_nearly_definite(Cholesky::of_nearly_definite(predicted).inverse() +
                                                weighted_gram({}, rows, weights.row(t)))
                       .inverse();
    }
    mean.covariance += covariance;
    const Vector left = quadratic_forms(rows, covariance).cwiseMax(0);
    mean.at_sensors += kept.row(t).transpose().cwiseProduct(left);
    // Taking back a reading of weight w raises the variance q at its node to q / (1 - w q).
    mean.in_gaps +=
        (left.array() / (1 - weights.row(t).transpose().array() * left.array()).max(kMinRemainder))
            .matrix();
  }
  mean.covariance /= static_cast<double>(rounds);
  mean.at_sensors /= static_cast<double>(rounds);
  mean.in_gaps /= static_cast<double>(rounds);
  return mean;
}

}  // namespace

ExpectedError::ExpectedError(const Communicator& comm, const Prior& prior, const RowMatrix& weights,
                             bool least_squares)
    : flat_(least_squares || prior.is_flat()),
      variances_(flat_ ? Vector::Ones(prior.width()) : prior.variance),
      residual_sums_(weights.transpose() * prior.residual) {
  comm.sum_each(entries(residual_sums_));
  const Dynamics& dynamics = prior.dynamics;
  if (!flat_ && dynamics.remembers() && dynamics.coupling.size() == 0 &&
      dynamics.persistence.isConstant(dynamics.persistence[0], 0))
    persistence_ = dynamics.persistence[0];
  for (Index g = 0; g < weights.cols(); ++g) {
    Index same = 0;
    while (same < g && comm.any(weights.col(same) != weights.col(g))) ++same;
    gram_of_.push_back(same < g ? gram_of_[same] : count_of(grams_));
    if (same == g) grams_.push_back(gram_with(comm, *prior.factor, weights.col(g)));
  }
}

/// With fewer sensors than coefficients, the posterior differs from the prior only in the span B of
/// the sensors' rows: it is Σ - B Bᵀ + B P Bᵀ, where P is the posterior of standard coefficients.
std::optional<ExpectedVariances> ExpectedError::of(const PlannedSensors& sensors,
                                                   const Prior* nodes) const {
  constexpr double kRounding = 1e-13;  // of the terms of a sum
  const RowMatrix& factor = *sensors.prior.factor;
  const bool spans = factor.rows() >= factor.cols();
  if (flat_ && !spans) return std::nullopt;
  const Vector deviations = variances_.cwiseSqrt();
  Matrix basis(factor.cols(), 0);
  MeanPosterior mean;
  if (factor.rows() > 0) {
    basis = deviations.asDiagonal() *
            (spans ? Matrix::Identity(factor.cols(), factor.cols())
                   : orthonormal_columns(deviations.asDiagonal() * factor.transpose()));
    auto found = mean_posterior(sensors, factor * basis, flat_, persistence_);
    if (!found) return std::nullopt;
    mean = *std::move(found);
  }
  const Matrix form =
      mean.covariance - (spans ? 0.0 : 1.0) * Matrix::Identity(basis.cols(), basis.cols());
  const Vector outside = spans ? Vector::Zero(variances_.size()) : variances_;
  const auto unread_variances = [&](const Prior& some) -> Vector {
    const Matrix rows = *some.factor * basis;
    const Vector shared =
        weighted_squares(*some.factor, outside) + (rows * form).cwiseProduct(rows).rowwise().sum();
    return shared.cwiseMax(0) + some.residual;
  };
  Vector before = Vector::Zero(count_of(grams_));
  Vector change = before;
  for (Index g = 0; g < count_of(grams_); ++g) {
    if (grams_[g].size() == 0) continue;
    before[g] = grams_[g].diagonal().dot(outside);
    change[g] = (basis.transpose() * (grams_[g] * basis)).cwiseProduct(form).sum();
  }
  const Vector unread = residual_sums_ + before(gram_of_) + change(gram_of_);
  const Vector sums =
      unread + sensors.weights.transpose() * (mean.at_sensors - unread_variances(sensors.prior));
  ExpectedVariances found{
      (sums.array() > kRounding * (unread + before(gram_of_)).array()).select(sums, 0),
      std::move(mean.at_sensors), mean.in_gaps + sensors.prior.residual};
  if (nodes == nullptr) return found;
  found.at_nodes = unread_variances(*nodes);
  // The rise at a node is that at the sensor, times the square of the node's regression on it.
  const Matrix rows = factor * basis;
  const Matrix cross = mean.covariance * rows.transpose();
  const Eigen::ArrayXd own = rows.cwiseProduct(cross.transpose()).rowwise().sum();
  const Vector scales = (own > 0).select((mean.in_gaps.array() - own).max(0) / own / own, 0);
  found.rises = (*nodes->factor * (basis * cross)).cwiseAbs2() * scales.asDiagonal();
  return found;
}

}  // namespace vantage
