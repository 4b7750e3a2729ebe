#include <omp.h>

#include <algorithm>
#include <atomic>
#include <exception>
#include <mutex>
#include <relmc/base/parallel.hpp>

namespace relmc {

std::size_t thread_count(std::optional<std::size_t> asked) {
  return asked.value_or(static_cast<std::size_t>(omp_get_max_threads()));
}

void parallel_for(std::size_t count, std::size_t threads, const std::function<void(std::size_t)>& task) {
  const int team = static_cast<int>(std::min(count, threads));
  if (team <= 1) {
    for (std::size_t i = 0; i < count; ++i) task(i);
    return;
  }
  std::mutex mutex;
  std::exception_ptr failure;
  std::atomic<std::size_t> failed_at = count;
#pragma omp parallel for schedule(dynamic) num_threads(team)
  for (std::size_t i = 0; i < count; ++i) {
    if (i > failed_at) continue;
    try {
      task(i);
    } catch (...) {
      const std::scoped_lock lock(mutex);
      if (i < failed_at) {
        failed_at = i;
        failure = std::current_exception();
      }
    }
  }
  if (failure) std::rethrow_exception(failure);
}

}  // namespace relmc
