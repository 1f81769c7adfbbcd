#pragma once

#include <cstddef>
#include <new>
#include <vector>

namespace vantage {

template <class T>
struct LineAllocator {
  using value_type = T;
  static constexpr std::align_val_t kCacheLine{64};

  LineAllocator() = default;
  template <class U>
  explicit LineAllocator(const LineAllocator<U>& /*other*/) {}

  T* allocate(std::size_t count) {
    return static_cast<T*>(::operator new(count * sizeof(T), kCacheLine));
  }
  void deallocate(T* memory, std::size_t /*count*/) { ::operator delete(memory, kCacheLine); }
  template <class U>
  void construct(U* place) {
    ::new (static_cast<void*>(place)) U;
  }
  bool operator==(const LineAllocator& /*other*/) const = default;
};

/// A vector for arrays that grow with the graph. It is aligned to a cache line, and resizing leaves
/// numbers uninitialised.
template <class T>
using Buffer = std::vector<T, LineAllocator<T>>;

/// Has the C library keep freed memory for reuse, on huge pages. The first touch of fresh memory
/// costs more than most kernels that use it, above all on virtual machines. A program calls this at
/// its start.
void reuse_freed_memory();

/// Hands the freed memory back to the system, if there is much of it: around the peak, so that
/// holes in the heap do not add to it, and before large files are written, whose cache then takes
/// it.
void release_freed_memory();

}  // namespace vantage
