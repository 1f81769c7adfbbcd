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
  Vector shared;   ///< the variance that the coefficients leave at each sensor's node
  Vector in_gaps;  ///< the same without the sensor's own reading
};

/// The sensors read `rows` times coefficients whose prior is I, or flat.
std::optional<MeanPosterior> mean_posterior(const PlannedSensors& sensors, const RowMatrix& rows,
                                            const Vector& residual, bool flat, double persistence) {
  constexpr double kMinRemainder = 1e-12;
  const Index width = rows.cols();
  const Index rounds = sensors.arrivals.rows();
  RowMatrix weights(rounds, rows.rows());
  RowMatrix kept = weights;  // of the variance that the coefficients leave at a sensor's node
  const Vector zeros = Vector::Zero(rows.rows());
  MeanPosterior mean{Matrix::Zero(width, width), zeros, zeros, zeros};
  if (width == 0) return mean;
  for (Index s = 0; s < rows.rows(); ++s) {
    const SiteModel site{sensors.noise[s], sensors.common_noise[s], residual[s], 1, 1};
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
    mean.shared += left;
    mean.at_sensors += kept.row(t).transpose().cwiseProduct(left);
    // Taking back a reading of weight w raises the variance q at its node to q / (1 - w q).
    mean.in_gaps +=
        (left.array() / (1 - weights.row(t).transpose().array() * left.array()).max(kMinRemainder))
            .matrix();
  }
  mean.covariance /= static_cast<double>(rounds);
  mean.at_sensors /= static_cast<double>(rounds);
  mean.shared /= static_cast<double>(rounds);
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
  if (!flat_ && dynamics.remembers() && dynamics.is_uniform())
    persistence_ = dynamics.persistence[0];
  for (Index g = 0; g < weights.cols(); ++g) {
    Index same = 0;
    while (same < g && comm.any(weights.col(same) != weights.col(g))) ++same;
    gram_of_.push_back(same < g ? gram_of_[same] : count_of(grams_));
    if (same == g) grams_.push_back(gram_with(comm, *prior.factor, weights.col(g)));
  }
}

/// With fewer sites than coefficients, a posterior differs from the prior only in the span B of the
/// sites' rows: it is Σ - B Bᵀ + B P Bᵀ, where P is the posterior of standard coefficients.
ExpectedError::Span::Span(const ExpectedError& whole, const Prior& sites, const Prior* nodes)
    : whole_(whole), is_whole_(sites.nodes() >= sites.width()) {
  const Vector deviations = whole.variances_.cwiseSqrt();
  const Matrix basis =
      deviations.asDiagonal() *
      (is_whole_ ? Matrix::Identity(sites.width(), sites.width())
                 : orthonormal_columns(deviations.asDiagonal() * sites.factor->transpose()));
  const auto project = [&](const Prior& some) {
    Projected projected{*some.factor * basis, Vector::Zero(some.nodes()), some.residual};
    if (!is_whole_) {
      projected.outside =
          weighted_squares(*some.factor, whole.variances_) - projected.rows.rowwise().squaredNorm();
    }
    return projected;
  };
  sites_ = project(sites);
  if (nodes != nullptr) nodes_ = project(*nodes);
  outside_sums_.setZero(count_of(whole.grams_));
  for (const Matrix& gram : whole.grams_) {
    const Index g = count_of(grams_);
    grams_.push_back(gram.size() == 0 ? gram : Matrix(basis.transpose() * (gram * basis)));
    if (!is_whole_ && gram.size() > 0)
      outside_sums_[g] = gram.diagonal().dot(whole.variances_) - grams_[g].trace();
  }
}

std::optional<ExpectedVariances> ExpectedError::Span::of(const PlannedSensors& sensors) const {
  constexpr double kRounding = 1e-13;  // of the terms of a sum
  if (whole_.flat_ && count_of(sensors.sites) < whole_.variances_.size()) return std::nullopt;
  const RowMatrix rows = sites_.rows(sensors.sites, Eigen::all);
  const Vector residual = sites_.residual(sensors.sites);
  auto mean = mean_posterior(sensors, rows, residual, whole_.flat_, whole_.persistence_);
  if (!mean) return std::nullopt;
  Vector shared = outside_sums_;
  Vector sizes = outside_sums_;
  for (Index g = 0; g < count_of(grams_); ++g) {
    if (grams_[g].size() == 0) continue;
    shared[g] += grams_[g].cwiseProduct(mean->covariance).sum();
    if (!is_whole_) sizes[g] += grams_[g].trace();
  }
  const Vector unread = whole_.residual_sums_ + shared(whole_.gram_of_);
  const Vector sums =
      unread + sensors.weights.transpose() * (mean->at_sensors - mean->shared - residual);
  ExpectedVariances found{
      (sums.array() > kRounding * (unread + sizes(whole_.gram_of_)).array()).select(sums, 0),
      std::move(mean->at_sensors), mean->in_gaps + residual};
  if (!nodes_) return found;
  const Matrix carried = nodes_->rows * mean->covariance;
  found.at_nodes =
      (nodes_->outside + carried.cwiseProduct(nodes_->rows).rowwise().sum()).cwiseMax(0) +
      nodes_->residual;
  // The rise at a node is that at the sensor, times the square of the node's regression on it.
  const Eigen::ArrayXd own = mean->shared;
  const Vector scales = (own > 0).select((mean->in_gaps.array() - own).max(0) / own / own, 0);
  found.rises = (carried * rows.transpose()).cwiseAbs2() * scales.asDiagonal();
  return found;
}

}  // namespace vantage
