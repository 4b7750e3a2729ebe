#include <atomic>
#include <relmc/base/parallel.hpp>
#include <thread>

#include "support/support.hpp"

namespace tests {
namespace {

TEST_CASE("each task runs once, whoever calls and however calls nest") {
  std::vector<std::atomic<int>> runs(60);
  const auto all = [&] {
    for (int round = 0; round < 200; ++round)
      parallel_for(20, 5, [&](std::size_t i) { parallel_for(3, 2, [&](std::size_t j) { ++runs[3 * i + j]; }); });
  };
  std::thread other(all);
  all();
  other.join();
  CHECK(std::ranges::all_of(runs, [](const std::atomic<int>& count) { return count == 400; }));
}

TEST_CASE("tasks run side by side, and the first that fails is the one reported") {
  std::atomic<int> begun = 0;
  expect_error(
      [&] {
        parallel_for(50, 3, [&](std::size_t i) {
          for (++begun; begun < 3;) std::this_thread::yield();
          throw InputError(fmt::format("task {}.", i));
        });
      },
      {"task 0."});
}

}  // namespace
}  // namespace tests
