#include "vantage/core/base/buffer.hpp"

#include <malloc.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include <cstdlib>
#include <memory>

namespace vantage {

void reuse_freed_memory() {
#if defined(__GLIBC__) && defined(MADV_HUGEPAGE)
  for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
    if (rlimit limit{}; getrlimit(resource, &limit) != 0 || limit.rlim_cur != RLIM_INFINITY) return;
  }
  if (mallopt(M_MMAP_MAX, 0) != 1) return;  // another allocator is in use, such as a sanitizer's
  mallopt(M_TRIM_THRESHOLD, -1);
  // The heap grows once, by address space alone, and keeps the advice when the block is freed.
  constexpr std::size_t kHugePage = std::size_t{2} << 20;
  std::size_t bytes = static_cast<std::size_t>(sysconf(_SC_PHYS_PAGES)) * sysconf(_SC_PAGESIZE) / 2;
  void* const block = std::malloc(bytes);
  void* aligned = block;
  if (block != nullptr && std::align(kHugePage, kHugePage, aligned, bytes) != nullptr) {
    madvise(aligned, bytes / kHugePage * kHugePage, MADV_HUGEPAGE);
  }
  // A block that stays behind it keeps release_freed_memory from cutting the heap back, advice and
  // all.
  [[maybe_unused]] static void* const volatile kFence = std::malloc(kHugePage);
  std::free(block);
#endif
}

void release_freed_memory() {
#ifdef __GLIBC__
  constexpr long kMuchKilobytes = 200'000;
  if (rusage usage{}; getrusage(RUSAGE_SELF, &usage) == 0 && usage.ru_maxrss > kMuchKilobytes)
    malloc_trim(0);
#endif
}

}  // namespace vantage
