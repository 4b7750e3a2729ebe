#include <malloc.h>
#include <sys/mman.h>

#include <cstdlib>
#include <relmc/base/buffer.hpp>
#include <relmc/cli/memory.hpp>

namespace relmc::cli {

void prepare_heap() {
#if defined(__GLIBC__) && defined(MADV_HUGEPAGE)
  constexpr int most_from_heap = 32 << 20;  // which is glibc's own limit; larger blocks are mapped singly
  constexpr std::size_t size = most_from_heap - 2 * huge_page;
  mallopt(M_MMAP_THRESHOLD, most_from_heap);
  mallopt(M_TRIM_THRESHOLD, 2 * most_from_heap);
  if (void* block = std::aligned_alloc(huge_page, size); block != nullptr) {
    madvise(block, size, MADV_HUGEPAGE);
    std::free(block);  // the advice stays with the addresses, which the heap keeps
  }
#endif
}

}  // namespace relmc::cli
