#pragma once

#include <atomic>

namespace vantage {

/// What long work throws once it is asked to stop. It is no std::exception, so that nothing which
/// handles errors takes it for one.
struct Interrupted {};

/// While this lives, work on its thread stops soon after another thread sets the flag. Such work
/// must not communicate, as the other ranks would not know.
class InterruptScope {
 public:
  explicit InterruptScope(const std::atomic<bool>& flag);
  ~InterruptScope();
  InterruptScope(const InterruptScope&) = delete;
  InterruptScope& operator=(const InterruptScope&) = delete;

 private:
  const std::atomic<bool>* outer_;
};

/// Throws Interrupted if this thread is asked to stop. Every collective call does it too.
void check_interrupt();

}  // namespace vantage
