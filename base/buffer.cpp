#include <sys/mman.h>

#include <cstdlib>
#include <relmc/base/buffer.hpp>

namespace relmc {

// The first use of a page costs more than filling it with draws, and under some virtual machines fifty times more.
// A huge page pays that once for 512 small ones, so it is worth taking even if half of it goes unused.
void* allocate_bulk(std::size_t bytes) {
  constexpr std::size_t cache_line = 64;
  const std::size_t alignment = bytes >= huge_page / 2 ? huge_page : cache_line;
  const std::size_t rounded = (bytes / alignment + 1) * alignment;
  void* memory = std::aligned_alloc(alignment, rounded);
  if (memory == nullptr) throw std::bad_alloc();
#ifdef MADV_HUGEPAGE
  if (alignment == huge_page) madvise(memory, rounded, MADV_HUGEPAGE);
#endif
  return memory;
}

}  // namespace relmc
