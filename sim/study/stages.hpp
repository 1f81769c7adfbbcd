#pragma once

#include <chrono>
#include <map>
#include <string>

#include "vantage/core/parallel/communicator.hpp"

namespace vantage {

/// What one rank spent on one stage.
struct StageCost {
  double seconds = 0;
  double cpu_seconds = 0;  ///< of this thread, outside communication calls
  Traffic traffic;
};

/// How often a run has computed each stage that the variants of a sweep can share.
struct StagesMade {
  Index graphs = 0;
  Index bases = 0;
  Index priors = 0;
  bool basis_from_file = false;  ///< the last one
};

/// Charges time and traffic to the stage that is under way.
class StageClock {
 public:
  StageClock();

  /// Ends the current stage and starts, or resumes, another.
  void enter(const std::string& stage);
  double elapsed() const;
  /// Each stage's cost on every rank so far, in the order of the stages, with "total" last.
  /// Collective.
  std::vector<std::pair<std::string, std::vector<StageCost>>> gather(const Communicator& comm);

 private:
  StageCost so_far() const;

  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  std::vector<std::pair<std::string, StageCost>> stages_;
  std::vector<Index> shown_;  ///< for each stage, whether it has been entered or always counts
  std::size_t current_ = 0;
  StageCost entered_;
};

}  // namespace vantage
