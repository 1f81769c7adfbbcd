#include "vantage/core/learn/fit/kernel_target.hpp"

#include <algorithm>
#include <cmath>

#include "vantage/core/base/numbers.hpp"
#include "vantage/core/model/distances.hpp"
#include "vantage/core/model/nystrom.hpp"

namespace vantage {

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
  // From eight times the median distance down, each range is half of the one before, which squares
  // the kernel.
  constexpr int kRanges = 9;
  Eigen::ArrayXXd kernel = Kernel{.range = 8 * median}.between(points, points);
  for (int r = 0; r < kRanges; ++r, kernel = kernel.max(Kernel::kNegligible).square())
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
  const double range = positive_or(distances_between(landmarks, landmarks).mean(), 1);
  return Nystrom(comm, {.range = range}, landmarks).eigenfunctions(points, count);
}

Matrix KernelOnModes::of(const Communicator& comm, const KernelTarget& target) {
  const RowMatrix& modes = *modes_;
  Vector sums = modes.colwise().sum();
  comm.sum_each(entries(sums));
  Matrix constant = target.far * sums * sums.transpose();
  if (target.near == 0) return constant;
  Matrix& projected = by_range_[target.range];
  if (projected.size() == 0)
    projected = Nystrom(comm, {.range = target.range}, landmarks_).projected(points_, modes);
  return target.near * projected + constant;
}

}  // namespace vantage
