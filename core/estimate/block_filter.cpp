#include "vantage/core/estimate/block_filter.hpp"

#include <cmath>

#include "vantage/core/base/numbers.hpp"
#include "vantage/core/estimate/sensor_blocks.hpp"
#include "vantage/core/estimate/smoothing.hpp"
#include "vantage/core/linalg/tall.hpp"

namespace vantage {

namespace {

struct FilledGap {
  Index row;
  Index sensor;
  double mean;
  double variance;
  double roughness;
};

std::vector<FilledGap> fill_block(const Sensors& all, const SensorBlock& block,
                                  const RowMatrix& anomalies, const std::vector<Index>& steps,
                                  FilterNeeds needs) {
  const Sensors sensors{gather_prior({}, all.prior, block.members), all.noise(block.members), {}};
  needs.coefficients = false;
  std::vector<FilledGap> gaps;
  const auto step = [&](FilterValue& filter, Index t) {
    filter->step(steps[t], anomalies.row(t)(block.members));
  };
  const auto keep = [&](FilterValue& filter, Index t, const FilterValue* next) {
    if (next != nullptr) filter->smooth(**next, steps[t + 1], needs.variances);
    const Vector readings = anomalies.row(t)(block.members).head(block.own);
    if (!readings.hasNaN()) return;
    const Vector means = filter->sensor_means();
    const Vector variances = needs.variances ? filter->sensor_variances() : Vector::Zero(block.own);
    for (Index k = 0; k < block.own; ++k) {
      if (std::isnan(readings[k]))
        gaps.push_back({t, block.members[k], means[k], variances[k], filter->roughness()});
    }
  };
  FilterValue filter(time_scale_filter(sensors, needs));
  if (needs.smoothing) visit_backwards(filter, anomalies.rows(), step, keep);
  for (Index t = 0; t < anomalies.rows() && !needs.smoothing; ++t) {
    step(filter, t);
    keep(filter, t, nullptr);
  }
  return gaps;
}

/// What all copies of one filter have in common.
struct FilledRows {
  Sensors sensors;  ///< without dynamics
  FilterNeeds needs;
  std::vector<std::vector<FilledGap>> gaps;  ///< of each row
};

class BlockFilter : public RowFilter {
 public:
  explicit BlockFilter(std::shared_ptr<const FilledRows> filled)
      : filled_(std::move(filled)),
        completed_(coefficient_filter(filled_->sensors)),
        as_read_(coefficient_filter(filled_->sensors)) {}

  std::unique_ptr<RowFilter> clone() const override { return std::make_unique<BlockFilter>(*this); }

  bool step(Index /*steps*/, const Vector& readings) override {
    ++row_;
    readings_ = readings;
    if (!filled_->needs.coefficients) return true;
    Vector completed = readings;
    for (const FilledGap& gap : gaps()) completed[gap.sensor] = gap.mean;
    return completed_->step(0, completed);
  }
  void smooth(const RowFilter& /*next*/, Index /*steps*/, bool /*with_variances*/) override {}

  Vector coefficients() const override { return completed_->coefficients(); }

  /// It lies between those of a full row and of the readings alone, as the gaps' variances do.
  Matrix covariance() const override {
    Matrix full = completed_->covariance();
    if (gaps().empty() || !filled_->needs.variances) return full;
    as_read_->step(0, readings_);
    const Matrix as_read = as_read_->covariance();
    std::vector<Index> missing;
    double left = 0;
    for (const FilledGap& gap : gaps()) {
      missing.push_back(gap.sensor);
      left += gap.variance;
    }
    const Prior prior = gather_prior({}, filled_->sensors.prior, missing);
    const double alone = quadratic_forms(*prior.factor, as_read).sum() + prior.residual.sum();
    return full + std::min(1.0, left / positive_or(alone)) * (as_read - full);
  }

  Index version() const override { return gaps().empty() ? completed_->version() : -1; }
  Misfit misfit() const override {
    return {completed_->misfit().squares, static_cast<double>(readings_.size() - count_of(gaps()))};
  }

  Vector sensor_means() const override { return at_gaps(&FilledGap::mean); }
  Vector sensor_variances() const override { return at_gaps(&FilledGap::variance); }
  Vector sensor_roughness() const override { return at_gaps(&FilledGap::roughness); }

 private:
  const std::vector<FilledGap>& gaps() const { return filled_->gaps[row_]; }

  Vector at_gaps(double FilledGap::*member) const {
    Vector values = Vector::Constant(readings_.size(), std::nan(""));
    for (const FilledGap& gap : gaps()) values[gap.sensor] = gap.*member;
    return values;
  }

  std::shared_ptr<const FilledRows> filled_;
  FilterValue completed_;
  mutable FilterValue as_read_;
  Index row_ = -1;
  Vector readings_;
};

}  // namespace

std::unique_ptr<RowFilter> block_filter(const Sensors& sensors, const RowMatrix& anomalies,
                                        const std::vector<Index>& steps, const FilterNeeds& needs) {
  auto filled = std::make_shared<FilledRows>(FilledRows{sensors, needs, {}});
  filled->sensors.prior.dynamics = {};
  filled->gaps.resize(anomalies.rows());
  std::vector<char> has_gaps(anomalies.cols());
  for (const auto& row : anomalies.rowwise()) {
    for (Index s = 0; s < row.size(); ++s) has_gaps[s] |= static_cast<char>(std::isnan(row[s]));
  }
  for (const SensorBlock& block : sensor_blocks(sensors, has_gaps)) {
    for (const FilledGap& gap : fill_block(sensors, block, anomalies, steps, needs))
      filled->gaps[gap.row].push_back(gap);
  }
  return std::make_unique<BlockFilter>(std::move(filled));
}

}  // namespace vantage
