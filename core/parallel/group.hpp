#pragma once

#include <boost/mpi/communicator.hpp>
#include <chrono>

#include "vantage/core/parallel/communicator.hpp"

namespace vantage {

/// The MPI communicator behind a Communicator of more than one rank. Private to core/parallel.
struct Communicator::Group {
  boost::mpi::communicator ranks;
};

/// Adds its own lifetime to the time spent waiting.
class WaitClock {
 public:
  WaitClock() = default;
  WaitClock(const WaitClock&) = delete;
  WaitClock& operator=(const WaitClock&) = delete;
  ~WaitClock();

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  double cpu_start_ = thread_cpu_seconds();
};

}  // namespace vantage
