#include "vantage/sim/acquisition/trials.hpp"

#include <cmath>

#include "vantage/core/base/random.hpp"
#include "vantage/core/estimate/kalman.hpp"
#include "vantage/core/linalg/dense.hpp"
#include "vantage/core/linalg/tall.hpp"

namespace vantage {

namespace {

/// The mean noise of some readings. Many are drawn as their mean, which has the same distribution.
double mean_noise(RandomStream& random, double variance, Index readings) {
  constexpr Index kMaxDrawn = 64;
  const auto count = static_cast<double>(readings);
  if (readings > kMaxDrawn) return std::sqrt(variance / count) * random.normal();
  double sum = 0;
  for (Index m = 0; m < readings; ++m) sum += random.normal();
  return std::sqrt(variance) * sum / count;
}

/// One rank's trials of one design.
class Acquisition {
 public:
  Acquisition(const Problem& problem, Index variable, const Design& design, const Prior& prior,
              const Truth& truth, const TrialPlan& plan)
      : variable_(variable),
        design_(design),
        truth_(truth.signal),
        true_noise_(truth.noise),
        out_of_band_(truth.out_of_band),
        believed_(plan.least_squares ? flattened(prior) : prior),
        plan_(plan),
        residual_energy_(problem.variables[variable].residual_variance),
        out_of_band_energy_(out_of_band_ * static_cast<double>(problem.nodes - truth_.width())),
        filter_(believed_) {
    if (out_of_band_ == 0) return;
    const RowMatrix& rows = *truth_.factor;
    const auto pairs =
        symmetric_eigenpairs(Matrix::Identity(rows.cols(), rows.cols()) - rows.transpose() * rows);
    elsewhere_ = pairs.vectors * pairs.values.cwiseMax(0).cwiseSqrt().asDiagonal();
  }

  /// The squared error of one round, given how many readings arrive; NaN if it is undetermined.
  double round(Index trial, Index round, const std::vector<Index>& arrived) {
    draw_signal(trial, round);
    Vector field = row_products(*truth_.factor, coefficients_);
    if (out_of_band_ > 0) field += draw_out_of_band(trial, round);
    Observations observations;
    std::vector<double> residuals;
    for (Index k = 0; k < design_.nodes.size(); ++k) {
      if (arrived[k] == 0) continue;
      const SiteModel site = design_.nodes.model(variable_, k);
      RandomStream random(plan_.seed, Purpose::noise, trial, design_.nodes.sites[k].position,
                          round);
      residuals.push_back(site.residual > 0 ? std::sqrt(site.residual) * random.normal() : 0);
      observations.rows.push_back(k);
      observations.weights.push_back(site.terms_of_arrived(static_cast<double>(arrived[k])).weight);
      observations.values.push_back(
          field[k] + residuals.back() +
          mean_noise(random, true_noise_.value_or(site.noise), arrived[k]));
    }
    filter_.advance(round == 0 ? 0 : 1);
    if (!filter_.observe(observations)) return std::nan("");

    const Index width = believed_.width();
    double error = (coefficients_.head(width) - filter_.mean()).squaredNorm() +
                   coefficients_.tail(truth_.width() - width).squaredNorm() + out_of_band_energy_ +
                   residual_energy_;
    if (residual_energy_ == 0) return error;
    const Vector fitted = row_products(*truth_.factor, filter_.mean());
    for (Index o = 0; o < count_of(residuals); ++o) {
      const Index k = observations.rows[o];
      const double residual = design_.nodes.model(variable_, k).residual;
      const double estimate =
          fitted[k] + residual * observations.weights[o] * (observations.values[o] - fitted[k]);
      error += square(field[k] + residuals[o] - estimate) - square(field[k] - fitted[k]) - residual;
    }
    return std::max(error, 0.0);
  }

 private:
  /// Under a flat prior the error is the same for every signal, so the mean serves.
  void draw_signal(Index trial, Index round) {
    RandomStream random(plan_.seed, Purpose::signal, trial, round);
    const double kept = round == 0 ? 0 : plan_.persistence;
    if (round == 0) coefficients_ = truth_.coefficient_mean;
    for (Index k = 0; k < truth_.width() && !truth_.is_flat(); ++k) {
      const double mean = truth_.coefficient_mean[k];
      coefficients_[k] = mean + kept * (coefficients_[k] - mean) +
                         std::sqrt((1 - square(kept)) * truth_.variance[k]) * random.normal();
    }
  }

  /// White noise z on all nodes, less its part in the factor V, at the design's nodes S. The other
  /// nodes' part of Vᵀ z has the covariance I − V_Sᵀ V_S.
  Vector draw_out_of_band(Index trial, Index round) const {
    RandomStream random(plan_.seed, Purpose::signal, trial, round, 1);
    const auto normals = [&](Index count) {
      Vector values(count);
      for (double& value : values) value = random.normal();
      return values;
    };
    const RowMatrix& rows = *truth_.factor;
    const Vector white = normals(rows.rows());
    return std::sqrt(out_of_band_) *
           (white - rows * (rows.transpose() * white + elsewhere_ * normals(rows.cols())));
  }

  Index variable_;
  const Design& design_;
  const Prior& truth_;
  NoiseLevel true_noise_;
  double out_of_band_;
  Prior believed_;
  const TrialPlan& plan_;
  double residual_energy_;
  double out_of_band_energy_;
  Matrix elsewhere_;  ///< a root of that covariance
  KalmanFilter filter_;
  Vector coefficients_;
};

}  // namespace

TrialResults run_trials(const Problem& problem, Index variable, const Design& design, Prior sensors,
                        const TrialPlan& plan, const std::optional<Truth>& truth) {
  const auto& comm = problem.comm;
  sensors.dynamics = {
      Vector::Constant(plan.persistence != 0 ? sensors.width() : 0, plan.persistence), {}, 1};
  TrialResults results;
  results.error_by_round.assign(plan.rounds, 0.0);
  Tally tally;
  std::optional<Deployment> deployment;
  if (plan.network != nullptr) deployment.emplace(*plan.network, design, plan.seed, plan.rounds);
  const Index kept = deployment && !plan.network->is_independent() ? max_pilot_rounds(design) : 0;
  comm.agree([&] {
    const Truth drawn = truth.value_or(Truth{sensors});
    Acquisition acquisition(problem, variable, design, sensors, drawn, plan);
    constexpr Index kRoundsPerReport = 64;
    Index rounds_run = 0;
    for (Index trial = comm.rank(); trial < plan.trials; trial += comm.size()) {
      if (deployment) deployment->start(trial);
      double sum = 0;
      for (Index round = 0; round < plan.rounds; ++round) {
        const auto& arrived = deployment ? deployment->next_round() : design.readings;
        if (const Index number = trial * plan.rounds + round; number < kept)
          results.radio.arrivals[number] = arrived;
        const double error = acquisition.round(trial, round, arrived);
        results.undetermined_rounds += std::isnan(error) ? 1 : 0;
        results.error_by_round[round] += error / static_cast<double>(plan.trials);
        sum += error;
        if (plan.progress && ++rounds_run % kRoundsPerReport == 0) {
          const double trials_run =
              static_cast<double>(rounds_run) / static_cast<double>(plan.rounds);
          plan.progress(trials_run * comm.size() / static_cast<double>(plan.trials));
        }
      }
      tally.add(sum / static_cast<double>(plan.rounds));
    }
  });
  results.error = tally.estimate(comm);
  comm.sum_each(results.error_by_round);
  results.undetermined_rounds = comm.sum(results.undetermined_rounds);
  if (deployment) {
    results.radio.totals = deployment->totals();
    results.radio.totals.sum_over(plan.network->positions());
  }
  return results;
}

}  // namespace vantage
