#include "vantage/core/learn/fit/time_scales.hpp"

#include <Eigen/LU>
#include <cmath>

#include "vantage/core/base/indices.hpp"
#include "vantage/core/base/numbers.hpp"
#include "vantage/core/learn/fit/cosine_bands.hpp"
#include "vantage/core/linalg/dense.hpp"
#include "vantage/core/linalg/tall.hpp"

namespace vantage {

namespace {

constexpr Index kProcesses = 5;

/// A slow first-order process, a slow smooth one, a quicker smooth one, a fast one, and white
/// noise. The three in the middle have no power at the highest frequency, as averages over a step
/// hardly have.
struct Processes {
  Vector poles = Eigen::Vector3d(0.99, 0.8, 0.6);
  Matrix autocorrelations;  ///< a row for each lag, and a column for each process
  Matrix weights;           ///< those at lags h ≥ 1 are Σ_k weights_k poles_k^h

  Processes() {
    constexpr Index kLags = 128;
    constexpr Index kFrequencies = 2000;  // of a midpoint rule, whose error is 0.99^4000
    const Eigen::ArrayXd angles =
        (Eigen::ArrayXd::LinSpaced(kFrequencies, 0, kFrequencies - 1) + 0.5) * std::numbers::pi /
        kFrequencies;
    const Eigen::ArrayXd cosines = angles.cos();
    const auto pole = [&](Index k) -> Eigen::ArrayXd {
      return (1 + square(poles[k]) - 2 * poles[k] * cosines).inverse();
    };
    Matrix spectra(kFrequencies, kProcesses);
    spectra << pole(0), (1 + cosines) * pole(0) * pole(1) * pole(2),
        (1 + cosines) * pole(1) * pole(2), (1 + cosines) * pole(2), Vector::Ones(kFrequencies);
    spectra *= spectra.colwise().sum().cwiseInverse().eval().asDiagonal();
    const Matrix powers = Matrix::NullaryExpr(
        kLags, poles.size(), [&](Index h, Index k) { return std::pow(poles[k], h); });
    Matrix first(poles.size(), kProcesses);
    for (Index h = 1; h <= poles.size(); ++h)
      first.row(h - 1) = (static_cast<double>(h) * angles).cos().matrix().transpose() * spectra;
    first.col(kProcesses - 1).setZero();
    weights = powers.middleRows(1, poles.size()).partialPivLu().solve(first);
    autocorrelations = powers * weights;
    autocorrelations.row(0).setOnes();
  }
};

const Processes& processes() {
  static const Processes kAll;
  return kAll;
}

/// Powers by band, with each column scaled to a mean of 1; one of zeros becomes white.
Matrix normalized(const CosineBands& bands, const Matrix& powers) {
  const Eigen::RowVectorXd means = bands.counts().transpose() * powers / bands.counts().sum();
  return Matrix::NullaryExpr(powers.rows(), powers.cols(), [&](Index b, Index i) {
    return means[i] > 0 ? powers(b, i) / means[i] : 1;
  });
}

/// For each column of powers, the fraction of its variance in each process, by multiplicative
/// updates on Whittle's likelihood.
Matrix fractions_of(const CosineBands& bands, const Matrix& powers) {
  constexpr int kSteps = 30;
  constexpr double kMinFraction = 1e-4;
  const Matrix weighted = bands.spectra().transpose() * bands.counts().asDiagonal();
  Matrix fractions = Matrix::Constant(kProcesses, powers.cols(), 1.0 / kProcesses);
  for (int step = 0; step < kSteps; ++step) {
    const Matrix inverse = (bands.spectra() * fractions).cwiseInverse();
    const Matrix found = weighted * powers.cwiseProduct(inverse.cwiseAbs2());
    fractions =
        fractions.cwiseProduct(found.cwiseQuotient(weighted * inverse)).cwiseMax(kMinFraction);
  }
  return fractions * fractions.colwise().sum().cwiseInverse().asDiagonal();
}

/// Coefficients of about the same rank behave alike, so their spectra are averaged.
Matrix pooled_by_rank(const Matrix& powers) {
  constexpr double kWidth = 0.3;  // in the logarithm of the rank
  const Index count = powers.cols();
  const Eigen::ArrayXd logs = Eigen::ArrayXd::LinSpaced(count, 1, static_cast<double>(count)).log();
  Matrix pooled(powers.rows(), count);
  for (Index k = 0; k < count; ++k) {
    const Vector weights = (-((logs - logs[k]) / kWidth).square() / 2).exp();
    pooled.col(k) = powers * weights / weights.sum();
  }
  return pooled;
}

/// Each with a row for each process.
struct Fractions {
  Matrix coefficients;
  Matrix residuals;
};

/// A residual is taken to behave as what the leading coefficients leave of its station's anomalies.
/// All of them would leave too little of the rows that they were fitted to. Collective.
Fractions separate_fractions(const Communicator& comm, const Prior& prior, const CosineBands& bands,
                             RowMatrix coefficients, const RowMatrix& projection) {
  constexpr Index kMaxLeading = 60;
  constexpr double kPooledCount = 5;  // what the other stations count for in each band
  const RowMatrix scores = summed_product(comm, coefficients, projection);
  const Index stations = comm.sum(prior.nodes());
  const Index leading = std::min({prior.width(), stations / 2, scores.rows() / 4, kMaxLeading});
  coefficients.noalias() -= scores.leftCols(leading) * prior.factor->leftCols(leading).transpose();
  Matrix own = normalized(bands, bands.powers(coefficients));
  Vector usual = own.rowwise().sum() / static_cast<double>(stations);
  comm.sum_each(entries(usual));
  const Vector pull = kPooledCount / (kPooledCount + bands.counts().array());
  own += pull.asDiagonal() * ((-own).colwise() + usual);
  return {fractions_of(bands, pooled_by_rank(normalized(bands, bands.powers(scores)))),
          fractions_of(bands, own)};
}

/// `covariances` are those of the standardised coefficients in each process.
Prior with_processes(Prior prior, const std::vector<Matrix>& covariances, const Matrix& residuals) {
  const Processes& all = processes();
  const Matrix zero = Matrix::Zero(covariances.front().rows(), covariances.front().cols());
  TimeScales scales{all.poles, zero, std::vector(all.poles.size(), zero)};
  for (Index j = 0; j < kProcesses; ++j) {
    scales.same_time += covariances[j];
    for (Index k = 0; k < all.poles.size(); ++k)
      scales.lagged[k] += all.weights(k, j) * covariances[j];
  }
  prior.dynamics.scales = std::make_shared<TimeScales>(std::move(scales));
  prior.residual_memory = (all.weights * residuals).transpose();
  return prior;
}

Matrix mixture(const std::vector<Matrix>& matrices, const Vector& weights) {
  Matrix sum = weights[0] * matrices[0];
  for (Index j = 1; j < weights.size(); ++j) sum += weights[j] * matrices[j];
  return sum;
}

/// A band's sample covariance of so many coefficients, with its correlations shrunk toward those of
/// the `expected` one and toward a function of distance.
Matrix shrunk(const Matrix& sample, double count, const Matrix& expected,
              const ExponentialKernels* kernels, double kernel_part) {
  constexpr double kCountPerStation = 2;  // what the target counts for
  const auto correlation_of = [](const Matrix& covariance) -> Matrix {
    const Vector scale = covariance.diagonal().cwiseSqrt().cwiseInverse();
    return scale.asDiagonal() * covariance * scale.asDiagonal();
  };
  const Matrix correlation = correlation_of(sample);
  Matrix target = correlation_of(expected);
  if (kernels != nullptr)
    target += kernel_part * (kernels->correlation(kernels->fitted_to(correlation)) - target);
  const auto stations = kCountPerStation * static_cast<double>(sample.rows());
  const Vector deviations = sample.diagonal().cwiseSqrt();
  return deviations.asDiagonal() *
         ((count * correlation + stations * target) / (count + stations)) * deviations.asDiagonal();
}

/// With band b's covariance S_b and sample P_b, process j has A = Σ_b n_b s_bj S_b⁻¹ and
/// R = Σ_b n_b s_bj S_b⁻¹ P_b S_b⁻¹, which are equal at the maximum. The step C ← T C Tᵀ, with
/// T = I + (A + R)⁻¹ (R - A) / 2, agrees to first order with that of majorisation-minimisation. It
/// needs no matrix square root, and changes no variance by more than a factor of 4.
void raise_likelihood(const CosineBands& bands, const std::vector<Matrix>& samples,
                      std::vector<Matrix>& covariances) {
  std::vector<Matrix> precisions;
  std::vector<Matrix> found;
  for (Index b = 0; b < bands.bands(); ++b) {
    const Matrix& precision = precisions.emplace_back(
        Cholesky::of_nearly_definite(mixture(covariances, bands.spectra().row(b))).inverse());
    found.emplace_back(precision * Matrix(samples[b] * precision));
  }
  for (Index j = 0; j < kProcesses; ++j) {
    const Vector weights = bands.counts().cwiseProduct(bands.spectra().col(j));
    const Matrix a = mixture(precisions, weights);
    Matrix step = -Cholesky::of_nearly_definite(a + mixture(found, weights)).solve(a);
    step.diagonal().array() += 1.5;
    covariances[j] = step * Matrix(covariances[j] * step.transpose());
  }
}

}  // namespace

Prior with_separate_memory(const Communicator& comm, Prior prior, const Anomalies& anomalies,
                           const std::vector<double>& times, const RowMatrix& projection) {
  const CosineBands bands(times, prior.dynamics.step, processes().autocorrelations);
  if (!bands.shows_memory()) return prior;
  const Fractions fractions = separate_fractions(
      comm, prior, bands, bands.coefficients(anomalies.history.anomalies), projection);
  std::vector<Matrix> covariances;
  for (const auto& process : fractions.coefficients.rowwise())
    covariances.emplace_back(process.transpose());
  return with_processes(std::move(prior), covariances, fractions.residuals);
}

bool allows_joint_memory(const Prior& prior, const Anomalies& anomalies) {
  return prior.width() > 1 && prior.width() + count_of(anomalies.history.constant) == prior.nodes();
}

/// The steps stop early, since the likelihood's maximum fits the sample too closely.
Prior with_joint_memory(Prior prior, const Anomalies& anomalies, const std::vector<double>& times,
                        const ExponentialKernels* kernels, double kernel_part) {
  constexpr int kSteps = 2;
  constexpr double kMinPower = 1e-3;  // of what the separate fit expects
  const CosineBands bands(times, prior.dynamics.step, processes().autocorrelations);
  if (!bands.shows_memory()) return prior;
  const Completed& history = anomalies.history;
  const RowMatrix coefficients = bands.coefficients(history.anomalies);
  const RowMatrix& factor = *prior.factor;
  const Fractions fractions = separate_fractions({}, prior, bands, coefficients, factor);
  const auto residuals_of = [&](Index j) -> Matrix {
    return prior.residual.cwiseProduct(fractions.residuals.row(j).transpose()).asDiagonal();
  };
  const RowMatrix loadings = prior.variance.cwiseSqrt().asDiagonal() * factor.transpose();
  std::vector<Matrix> covariances;
  covariances.reserve(kProcesses);
  for (Index j = 0; j < kProcesses; ++j)
    covariances.emplace_back(weighted_gram({}, loadings, fractions.coefficients.row(j)) +
                             residuals_of(j));

  std::vector<Matrix> samples;
  const Vector of_gaps = bands.spectra() * fractions.residuals.rowwise().mean() / anomalies.rows();
  for (Index b = 0; b < bands.bands(); ++b) {
    const RowMatrix rows = bands.band(coefficients, b);
    const Matrix expected = mixture(covariances, bands.spectra().row(b));
    Matrix sample = weighted_gram({}, rows, Vector::Constant(rows.rows(), 1 / bands.counts()[b])) +
                    of_gaps[b] * history.imputation_covariance.value();
    sample.diagonal() = sample.diagonal().cwiseMax(kMinPower * expected.diagonal());
    Matrix& kept =
        samples.emplace_back(shrunk(sample, bands.counts()[b], expected, kernels, kernel_part));
    kept(history.constant, Eigen::all) = expected(history.constant, Eigen::all);
    kept(Eigen::all, history.constant) = expected(Eigen::all, history.constant);
  }
  for (int step = 0; step < kSteps; ++step) raise_likelihood(bands, samples, covariances);

  const Matrix whitener = factor * prior.variance.cwiseSqrt().cwiseInverse().asDiagonal();
  for (Index j = 0; j < kProcesses; ++j)
    covariances[j] = whitener.transpose() * Matrix((covariances[j] - residuals_of(j)) * whitener);
  return with_processes(std::move(prior), covariances, fractions.residuals);
}

}  // namespace vantage
