#pragma once

#include <limits>
#include <memory>

#include "vantage/core/data/value_range.hpp"
#include "vantage/core/model/dynamics.hpp"
#include "vantage/core/model/interval_model.hpp"
#include "vantage/core/model/transform.hpp"
#include "vantage/core/parallel/communicator.hpp"
#include "vantage/core/parallel/rank_groups.hpp"
#include "vantage/core/spectral/basis.hpp"

namespace vantage {

/// What is believed of the field before any reading, on the scale of its transform:
///   f_i = mean_i + seasonal_i · harmonics(time) + factor_i · c + e_i,
/// with independent Gaussian coefficients c and residuals e. Over all nodes, the factor's columns
/// are orthonormal. An object holds the rows of some nodes: one rank's, a design's, or all.
struct Prior {
  std::shared_ptr<const RowMatrix> factor;
  Vector variance;  ///< of the coefficients; infinite for a flat prior
  Vector coefficient_mean;
  Vector mean;
  Vector residual;  ///< the variance of e_i
  RowMatrix seasonal;
  double period = 0;
  Dynamics dynamics;
  double deviation_scale = 1;  ///< makes reported standard deviations hold on unseen data
  ValueRange limits = {};
  /// A further factor on the deviations of each node that has no history, and 0 for the others. It
  /// is empty if all have one.
  Vector kriging_scale = {};
  /// With time scales, the autocorrelation of e_i at a lag h ≥ 1 is Σ_k memory_ik poles_k^h.
  RowMatrix residual_memory = {};
  Transform transform = {};
  IntervalModel intervals = {};

  Index nodes() const { return factor->rows(); }
  Index width() const { return factor->cols(); }
  bool is_flat() const { return !variance.allFinite(); }
  /// The weights of Bayesian coherence: the variances, or 1 for a flat prior.
  Vector coherence_weights() const { return is_flat() ? Vector::Ones(width()) : variance; }
  Vector mean_at(double time) const;
  /// The expected values, with a row for each time.
  RowMatrix means_at(const std::vector<double>& times) const;
  /// The factor on each node's deviation. Those with no history take a row's `student_t_scale` too.
  Vector deviation_scales(double student_t_scale = 1) const;
};

/// The prior with no knowledge of the coefficients, under which the posterior mean is least
/// squares.
Prior flattened(Prior prior);

/// The prior without inferred limits, if some readings lie clearly beyond them.
Prior admitting(Prior prior, const Communicator& comm, const RowMatrix& readings);

/// The variance at each of the prior's nodes.
Vector prior_variances(const Prior& prior);

/// sin and cos of the first `count` / 2 multiples of 2π time / period, in turn.
Vector harmonics(double time, double period, Index count);

/// The paper's model: a band of eigenvectors with independent coefficients, and no residual.
Prior spectral_prior(const Basis& basis, Vector coefficient_mean, Vector variance);

/// exp(-time λ).
Vector heat_variances(const Vector& eigenvalues, double time);
/// (1 + range² λ / (2 smoothness)) ^ -smoothness.
Vector matern_variances(const Vector& eigenvalues, double range, double smoothness);

/// The prior of some nodes, on every rank. rows[k] is the k-th node's row on the rank that holds
/// it, and -1 on the others. Collective.
Prior gather_prior(const Communicator& comm, const Prior& prior, const std::vector<Index>& rows);

/// One rank's prior, on every rank. Collective.
Prior copy_prior(const Communicator& comm, int from, Prior prior);

/// The prior that a task's group has fitted, at the nodes that this rank held at first. Collective.
Prior collect_prior(const Communicator& comm, const RankGroups& groups, Index task, Prior prior);

/// The prior with those of `others`, which has the same coefficients, in the place of some rows.
Prior with_rows_of(Prior prior, const std::vector<Index>& rows, const Prior& others);

/// E‖f‖² over the nodes of all ranks. Collective.
double expected_energy(const Communicator& comm, const Prior& prior);

}  // namespace vantage
