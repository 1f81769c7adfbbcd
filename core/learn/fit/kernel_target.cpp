#include "vantage/core/learn/fit/kernel_target.hpp"

#include <algorithm>
#include <cmath>

#include "vantage/core/base/numbers.hpp"
#include "vantage/core/linalg/dense.hpp"
#include "vantage/core/linalg/tall.hpp"

namespace vantage {

namespace {

constexpr Index kPointsAtOnce = 512;

Eigen::ArrayXXd distances_between(const RowMatrix& points, const RowMatrix& others) {
  const Eigen::ArrayXXd coordinates = points;
  Eigen::ArrayXXd squares = Eigen::ArrayXXd::Zero(points.rows(), others.rows());
  for (Index j = 0; j < others.rows(); ++j) {
    for (Index d = 0; d < points.cols(); ++d)
      squares.col(j) += (coordinates.col(d) - others(j, d)).square();
  }
  return squares.sqrt();
}

}  // namespace

ExponentialKernels::ExponentialKernels(const RowMatrix& points) {
  const Matrix distances = distances_between(points, points);
  weights_ = Matrix::Zero(points.rows(), points.rows());
  std::vector<double> apart;
  for (Index j = 0; j < distances.cols(); ++j)
    std::ranges::copy_if(distances.col(j).head(j), std::back_inserter(apart),
                         [](double d) { return d > 0; });
  if (apart.empty()) return;
  const auto quantile = [&](Index index) {
    std::nth_element(apart.begin(), apart.begin() + index, apart.end());
    return apart[index];
  };
  const double median = quantile(count_of(apart) / 2);
  weights_ = (distances.array() + quantile(count_of(apart) / 50)).inverse().square();
  weights_.diagonal().setZero();
  weights_ /= weights_.sum();
  // From eight times the median distance down, each range is half of the one before.
  constexpr int kRanges = 9;
  constexpr double kNegligible = 1e-100;  // smaller numbers would square to slow subnormal ones
  Eigen::ArrayXXd kernel = (-distances.array() / (8 * median)).exp();
  for (int r = 0; r < kRanges; ++r, kernel = kernel.max(kNegligible).square())
    ranges_.push_back({std::ldexp(8 * median, -r), kernel, (weights_.array() * kernel).sum(),
                       (weights_.array() * kernel.square()).sum()});
}

KernelTarget ExponentialKernels::fitted_to(const Matrix& correlation) const {
  constexpr double kLargestCorrelation = 0.99;
  // A kernel that varies less over the pairs, in squared correlation, has no slope to fit.
  constexpr double kMinKernelSpread = 1e-12;
  const Matrix weighted = weights_.cwiseProduct(correlation);
  const double mean = weighted.sum();
  double least = std::numeric_limits<double>::infinity();
  KernelTarget best;
  for (const Range& range : ranges_) {
    const double cross = weighted.cwiseProduct(range.kernel).sum();
    const double slope = (cross - range.mean * mean) /
                         std::max(kMinKernelSpread, range.mean_square - square(range.mean));
    double far = mean - slope * range.mean;
    double near = std::clamp(far < 0 ? cross / range.mean_square : slope, 0.0, 1.0);
    far = std::clamp(far, 0.0, 1.0);
    const double excess = std::max(1.0, (near + far) / kLargestCorrelation);
    near /= excess;
    far /= excess;
    const double misfit = near * (near * range.mean_square + 2 * far * range.mean - 2 * cross) +
                          far * (far - 2 * mean);
    if (!(misfit < least)) continue;
    least = misfit;
    best = {near, far, range.range};
  }
  return best;
}

Matrix ExponentialKernels::correlation(const KernelTarget& target) const {
  Matrix kernel = Matrix::Constant(weights_.rows(), weights_.cols(), target.far);
  if (target.near > 0)
    kernel += target.near * std::ranges::find(ranges_, target.range, &Range::range)->kernel;
  kernel.diagonal().setOnes();
  return kernel;
}

RowMatrix smooth_functions(const Communicator& comm, const RowMatrix& points,
                           const RowMatrix& landmarks, Index count) {
  constexpr double kRoundingShare = 1e-9;  // of the largest eigenvalue; such a function fades out
  const Eigen::ArrayXXd apart = distances_between(landmarks, landmarks);
  const double range = positive_or(apart.mean(), 1);
  const auto [values, vectors] = symmetric_eigenpairs((-apart / range).exp());
  const Vector scale =
      values.tail(count).cwiseMax(kRoundingShare * values.maxCoeff()).cwiseInverse();
  Matrix projection = (vectors.rightCols(count) * scale.asDiagonal()).rowwise().reverse();
  comm.broadcast(entries(projection));
  RowMatrix functions(points.rows(), count);
  for (Index first = 0; first < points.rows(); first += kPointsAtOnce) {
    const Index rows = std::min(kPointsAtOnce, points.rows() - first);
    functions.middleRows(first, rows) = tall_product(
        (-distances_between(landmarks, points.middleRows(first, rows)) / range).exp().transpose(),
        projection);
  }
  return functions;
}

Matrix KernelOnModes::of(const Communicator& comm, const KernelTarget& target) {
  constexpr double kJitter = 1e-6;  // for landmarks that share a place
  const RowMatrix& modes = *modes_;
  Vector sums = modes.colwise().sum();
  comm.sum_each(entries(sums));
  Matrix constant = target.far * sums * sums.transpose();
  if (target.near == 0) return constant;
  Matrix& projected = by_range_[target.range];
  if (projected.size() == 0) {
    const auto to_landmarks = [&](const RowMatrix& points) -> Matrix {
      return (-distances_between(landmarks_, points) / target.range).exp();
    };
    Matrix cross = Matrix::Zero(landmarks_.rows(), modes.cols());
    for (Index first = 0; first < modes.rows(); first += kPointsAtOnce) {
      const Index count = std::min(kPointsAtOnce, modes.rows() - first);
      cross.noalias() +=
          to_landmarks(points_.middleRows(first, count)) * modes.middleRows(first, count);
    }
    comm.sum_each(entries(cross));
    Matrix among = to_landmarks(landmarks_);
    among.diagonal().array() += kJitter;
    const Matrix half = Cholesky::of_nearly_definite(among).solve_lower(std::move(cross));
    projected = half.transpose() * half;
  }
  return target.near * projected + constant;
}

}  // namespace vantage
