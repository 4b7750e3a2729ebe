// A stable sort that is compiled once. The standard one is compiled anew wherever it is called, which slows the first
// build. This one pays a call for each comparison instead, so it is not for the largest or busiest lists.
#pragma once

#include <functional>
#include <utility>
#include <vector>

namespace relmc {

/// The places below `count`, in the order that `before` gives them. Ties keep their order.
std::vector<std::size_t> sorted_places(std::size_t count, const std::function<bool(std::size_t, std::size_t)>& before);

/// As std::ranges::stable_sort.
template <class Items, class Before = std::less<>, class Key = std::identity>
void sort_stably(Items&& items, Before before = {}, Key key = {}) {
  std::vector<std::size_t> source = sorted_places(items.size(), [&](std::size_t i, std::size_t j) {
    return before(std::invoke(key, items[i]), std::invoke(key, items[j]));
  });
  for (std::size_t first = 0; first < source.size(); ++first) {
    std::size_t place = first;
    while (source[place] != first) {  // round one cycle of the permutation
      std::swap(items[place], items[source[place]]);
      place = std::exchange(source[place], place);
    }
    source[place] = place;
  }
}

}  // namespace relmc
