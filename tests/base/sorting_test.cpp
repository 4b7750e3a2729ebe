#include <relmc/base/sorting.hpp>

#include "support/support.hpp"

namespace tests {
namespace {

TEST_CASE("the shared sort orders as the standard stable one does, ties included") {
  Random<double> random(1);
  using Item = std::pair<std::uint64_t, std::string>;
  for (std::size_t count = 0; count < 100; ++count) {
    std::vector<Item> items;
    for (std::size_t i = 0; i < count; ++i) items.emplace_back(random.bits() % 7, std::to_string(i));
    std::vector<Item> expected = items;
    std::ranges::stable_sort(expected, std::greater{}, &Item::first);
    sort_stably(items, std::greater{}, &Item::first);
    CHECK(items == expected);
  }
}

TEST_CASE("the shared sort sorts a part of a list in its place") {
  std::vector<int> items{9, 3, 1, 2, 0};
  sort_stably(std::span(items).subspan(1, 3));
  CHECK(items == std::vector{9, 1, 2, 3, 0});
}

}  // namespace
}  // namespace tests
