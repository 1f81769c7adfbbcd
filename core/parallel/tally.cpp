#include "vantage/core/parallel/tally.hpp"

#include <cmath>

namespace vantage {

void Tally::add(double value) {
  const double step = value - mean_;
  mean_ += step / ++count_;
  squares_ += step * (value - mean_);
}

Estimate Tally::estimate(const Communicator& comm) const {
  const double count = comm.sum(count_);
  const double mean = comm.sum(count_ * mean_) / count;
  const double squares = comm.sum(squares_ + count_ * square(mean_ - mean));
  return {mean, std::sqrt(squares / (count - 1) / count)};
}

}  // namespace vantage
