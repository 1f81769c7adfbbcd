#include "vantage/core/model/prior.hpp"

#include <cmath>
#include <numbers>

#include "vantage/core/base/arguments.hpp"
#include "vantage/core/base/error.hpp"
#include "vantage/core/linalg/tall.hpp"

namespace vantage {

RowMatrix Prior::means_at(const std::vector<double>& times) const {
  const Vector constant = mean + row_products(*factor, coefficient_mean);
  RowMatrix means(count_of(times), nodes());
  for (auto row : means.rowwise()) row = constant.transpose();
  if (seasonal.cols() == 0) return means;
  RowMatrix cycles(count_of(times), seasonal.cols());
  for (Index t = 0; t < cycles.rows(); ++t)
    cycles.row(t) = harmonics(times[t], period, cycles.cols());
  means.noalias() += cycles * seasonal.transpose();
  return means;
}

Vector Prior::mean_at(double time) const {
  if (seasonal.cols() == 0) return mean;
  return mean + row_products(seasonal, harmonics(time, period, seasonal.cols()));
}

Vector Prior::deviation_scales(double student_t_scale) const {
  if (kriging_scale.size() == 0) return Vector::Constant(nodes(), deviation_scale);
  return deviation_scale * (kriging_scale.array() > 0).select(student_t_scale * kriging_scale, 1);
}

Prior flattened(Prior prior) {
  prior.variance.setConstant(std::numeric_limits<double>::infinity());
  prior.dynamics = {};
  return prior;
}

Prior admitting(Prior prior, const Communicator& comm, const RowMatrix& readings) {
  if (!prior.limits.inferred) return prior;
  const double least = prior.limits.min - kNoiseAboutZero * prior.intervals.spread;
  if (comm.any((readings.array() < least).any()) && prior.transform.is_identity())
    prior.limits = {.max = prior.limits.max};
  return prior;
}

Vector prior_variances(const Prior& prior) {
  return weighted_squares(*prior.factor, prior.variance) + prior.residual;
}

Vector harmonics(double time, double period, Index count) {
  Vector values(count);
  const double phase = 2 * std::numbers::pi * std::fmod(time, period) / period;
  for (Index k = 0; k < count / 2; ++k) {
    values[2 * k] = std::sin(static_cast<double>(k + 1) * phase);
    values[2 * k + 1] = std::cos(static_cast<double>(k + 1) * phase);
  }
  return values;
}

Prior spectral_prior(const Basis& basis, Vector coefficient_mean, Vector variance) {
  if (!basis.rows) throw InputError("basis.rows is null");
  const Index width = basis.rows->cols();
  require_length("coefficient_mean", coefficient_mean.size(), width, "vector of the basis");
  require_each("coefficient_mean", coefficient_mean, require_finite);
  require_length("variance", variance.size(), width, "vector of the basis");
  for (Index k = 0; k < width; ++k)
    require_that(variance[k] >= 0, {"variance", k}, variance[k], "at least 0");
  Prior prior;
  prior.factor = basis.rows;
  prior.variance = std::move(variance);
  prior.coefficient_mean = std::move(coefficient_mean);
  prior.mean = prior.residual = Vector::Zero(prior.nodes());
  prior.seasonal.resize(prior.nodes(), 0);
  return prior;
}

Vector heat_variances(const Vector& eigenvalues, double time) {
  require_non_negative({"time"}, time);
  return eigenvalues.unaryExpr([time](double value) { return std::exp(-time * value); });
}

Vector matern_variances(const Vector& eigenvalues, double range, double smoothness) {
  require_non_negative({"range"}, range);
  require_positive({"smoothness"}, smoothness);
  return eigenvalues.unaryExpr([=](double value) {
    return std::pow(1 + square(range) * value / (2 * smoothness), -smoothness);
  });
}

Prior gather_prior(const Communicator& comm, const Prior& prior, const std::vector<Index>& rows) {
  const auto gather = [&]<class Dense>(const Dense& source) {
    Dense gathered = Dense::Zero(count_of(rows), source.cols());
    for (Index k = 0; k < count_of(rows); ++k) {
      if (rows[k] >= 0) gathered.row(k) = source.row(rows[k]);
    }
    comm.sum_each(entries(gathered));
    return gathered;
  };
  return {std::make_shared<RowMatrix>(gather(*prior.factor)),
          prior.variance,
          prior.coefficient_mean,
          gather(prior.mean),
          gather(prior.residual),
          gather(prior.seasonal),
          prior.period,
          prior.dynamics,
          prior.deviation_scale,
          prior.limits,
          comm.any(prior.kriging_scale.size() > 0) ? gather(prior.kriging_scale) : Vector(),
          prior.dynamics.scales ? gather(prior.residual_memory) : RowMatrix(),
          prior.transform,
          prior.intervals};
}

Prior copy_prior(const Communicator& comm, int from, Prior prior) {
  if (comm.size() == 1) return prior;
  const auto copy = [&](auto& dense) {
    std::array<Index, 2> shape{dense.rows(), dense.cols()};
    comm.broadcast<Index>(shape, from);
    dense.resize(shape[0], shape[1]);
    comm.broadcast(entries(dense), from);
  };
  RowMatrix factor = comm.rank() == from ? *prior.factor : RowMatrix();
  for (RowMatrix* rows : {&factor, &prior.seasonal, &prior.residual_memory}) copy(*rows);
  for (Vector* values :
       {&prior.variance, &prior.coefficient_mean, &prior.mean, &prior.residual,
        &prior.dynamics.persistence, &prior.kriging_scale, &prior.intervals.weights})
    copy(*values);
  copy(prior.dynamics.coupling);
  for (double* value :
       {&prior.period, &prior.dynamics.step, &prior.deviation_scale, &prior.intervals.level,
        &prior.intervals.spread, &prior.intervals.degrees_of_freedom, &prior.intervals.skew_weight,
        &prior.intervals.max_factor})
    comm.broadcast(std::span(value, 1), from);
  comm.broadcast(std::span(&prior.limits, 1), from);
  comm.broadcast(std::span(&prior.transform, 1), from);
  TimeScales scales = prior.dynamics.scales ? *prior.dynamics.scales : TimeScales();
  copy(scales.poles);
  copy(scales.same_time);
  scales.lagged.resize(scales.poles.size());
  for (Matrix& lagged : scales.lagged) copy(lagged);
  prior.dynamics.scales =
      scales.lagged.empty() ? nullptr : std::make_shared<TimeScales>(std::move(scales));
  prior.factor = std::make_shared<RowMatrix>(std::move(factor));
  return prior;
}

Prior collect_prior(const Communicator& comm, const RankGroups& groups, Index task, Prior prior) {
  if (groups.count() == 1) return prior;
  if (!groups.has_task(task)) prior.factor = std::make_shared<RowMatrix>();
  Prior own = copy_prior(comm, groups.leader(task), gather_prior({}, prior, {}));
  own.factor = std::make_shared<RowMatrix>(groups.collect(task, *prior.factor));
  own.mean = groups.collect(task, prior.mean);
  own.residual = groups.collect(task, prior.residual);
  own.seasonal = groups.collect(task, prior.seasonal);
  own.residual_memory = groups.collect(task, prior.residual_memory);
  return own;
}

Prior with_rows_of(Prior prior, const std::vector<Index>& rows, const Prior& others) {
  auto factor = std::make_shared<RowMatrix>(*prior.factor);
  (*factor)(rows, Eigen::all) = *others.factor;
  prior.factor = std::move(factor);
  prior.mean(rows) = others.mean;
  prior.residual(rows) = others.residual;
  prior.seasonal(rows, Eigen::all) = others.seasonal;
  if (prior.dynamics.scales) prior.residual_memory(rows, Eigen::all) = others.residual_memory;
  return prior;
}

double expected_energy(const Communicator& comm, const Prior& prior) {
  const Vector centre = prior.mean + row_products(*prior.factor, prior.coefficient_mean);
  return comm.sum(centre.squaredNorm() + prior.seasonal.squaredNorm() / 2 + prior.residual.sum()) +
         prior.variance.sum();
}

}  // namespace vantage
