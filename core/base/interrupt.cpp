#include "vantage/core/base/interrupt.hpp"

#include <utility>

namespace vantage {

namespace {

thread_local const std::atomic<bool>* stop_flag = nullptr;

}  // namespace

InterruptScope::InterruptScope(const std::atomic<bool>& flag)
    : outer_(std::exchange(stop_flag, &flag)) {}

InterruptScope::~InterruptScope() { stop_flag = outer_; }

void check_interrupt() {
  if (stop_flag != nullptr && stop_flag->load(std::memory_order_relaxed)) throw Interrupted();
}

}  // namespace vantage
