#pragma once

#include <csignal>

namespace vantage {

/// Holds back signals from this thread for its lifetime: all, or a set.
class BlockedSignals {
 public:
  BlockedSignals() : BlockedSignals(all()) {}
  explicit BlockedSignals(const sigset_t& signals) {
    pthread_sigmask(SIG_BLOCK, &signals, &before_);
  }
  ~BlockedSignals() { pthread_sigmask(SIG_SETMASK, &before_, nullptr); }
  BlockedSignals(const BlockedSignals&) = delete;
  BlockedSignals& operator=(const BlockedSignals&) = delete;

  const sigset_t& before() const { return before_; }

 private:
  static sigset_t all() {
    sigset_t signals;
    sigfillset(&signals);
    return signals;
  }

  sigset_t before_{};
};

}  // namespace vantage
